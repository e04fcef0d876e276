from collections import defaultdict

import click

from closeup_cli import options, output


@click.group("view")
def command() -> None:
    """Save, list and drop named views."""


@command.command()
@click.argument("name")
@click.argument("expression")
@options.timeout
def save(name: str, expression: str, timeout: float | None) -> None:
    """Keep a query's answer under a name."""
    options.collection().save_view(name, expression, timeout=timeout)


@command.command("list")
@options.timeout
def list_(timeout: float | None) -> None:
    """List the views, each indented under one that contains it."""
    views = options.collection().view_taxonomy(timeout=timeout)
    children = defaultdict(list)
    for view in reversed(views):
        children[view.within[0] if view.within else None].append(view)
    rows, stack = [], [(view, 0) for view in children[None]]
    while stack:
        view, depth = stack.pop()
        also = f"  (also within {', '.join(view.within[1:])})" if view.within[1:] else ""
        sizes = output.counted(view.counts)
        rows.append(["  " * min(depth, 20) + view.name, sizes, f"{view.hits:,} hits", view.query + also])
        stack += [(child, depth + 1) for child in children[view.name]]
    output.lines(output.columns(rows, right=(2,)))


@command.command()
@click.argument("name")
def drop(name: str) -> None:
    """Remove a named view."""
    options.collection().drop_view(name)
