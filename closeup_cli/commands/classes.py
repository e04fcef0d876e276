from collections import defaultdict

import click

from closeup_cli import options, output


@click.command("classes")
@options.timeout
def command(timeout: float | None) -> None:
    """Show the class hierarchy that the schema implies."""
    hierarchy = options.collection().hierarchy(timeout=timeout)
    children = defaultdict(list)
    for name, info in reversed(hierarchy.items()):
        for parent in info.parents or [""]:
            children[parent].append(name)
    stack, shown = [(name, 0) for name in children[""]], set()
    while stack:
        name, depth = stack.pop()
        info = hierarchy[name]
        note = " (can have no member)" if info.empty else "".join(f" = {other}" for other in info.equivalents)
        output.lines(["  " * min(depth, 40) + name + note])
        stack += [] if name in shown else [(child, depth + 1) for child in children[name]]
        shown.add(name)
