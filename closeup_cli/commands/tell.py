import warnings

import click

from closeup_cli import options, output


@click.command("tell")
@options.statement_file
@options.inline
@options.encoding
@options.timeout
def command(file: str | None, inline: tuple[str, ...], encoding: str | None, timeout: float | None) -> None:
    """Add statements: all of them, or none if they would contradict each other.

    FILE holds one statement a line; - is standard input.
    """
    statements = options.statements(file, inline, encoding)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        options.collection(create=True).tell(statements, timeout=timeout)
    for warning in caught:
        output.say(f"Warning: {warning.message}")
