"""What several commands take."""

from pathlib import Path

import click

import closeup

MAX_STATEMENT_FILE = 1_000_000_000

timeout = click.option(
    "--timeout", type=click.FloatRange(0), metavar="SECONDS", help="The reasoner's time budget. Default: 10."
)
encoding = click.option("--encoding", metavar="NAME", help="The file's encoding, if it is not recognised.")
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Do the work on the Dask cluster with this scheduler.")
inline = click.option("-e", "inline", multiple=True, metavar="TEXT", help="A statement, in place of a file.")
statement_file = click.argument("file", required=False)


def collection(create: bool = False) -> closeup.Collection:
    """The one that the command line names. It is closed when the command ends."""
    context = click.get_current_context()
    return context.with_resource(closeup.open(context.obj, create=create))


def statements(file: str | None, inline: tuple[str, ...], encoding: str | None) -> str:
    if file is None and not inline:
        raise click.UsageError("Name a file (- for standard input), or give a statement with -e.")
    if file is None:
        return "\n".join(inline)
    return "\n".join([closeup.decode_text(_content(file), encoding), *inline])


def _content(file: str) -> bytes:
    if file == "-" or Path(file).stat().st_size <= MAX_STATEMENT_FILE:
        with click.open_file(file, "rb") as source:
            content: bytes = source.read(MAX_STATEMENT_FILE + 1)
        if len(content) <= MAX_STATEMENT_FILE:
            return content
    raise closeup.Error("a file of statements may take at most 1 GB; split it")
