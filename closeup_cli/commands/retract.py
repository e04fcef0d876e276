import click

from closeup_cli import options


@click.command("retract")
@options.statement_file
@options.inline
@options.encoding
@options.timeout
def command(file: str | None, inline: tuple[str, ...], encoding: str | None, timeout: float | None) -> None:
    """Take back statements that were told: all of them or none.

    FILE holds one statement a line; - is standard input.
    """
    statements = options.statements(file, inline, encoding)
    options.collection().retract(statements, timeout=timeout)
