"""A hook for MkDocs that puts the help of every command into the manual, so that the two cannot differ."""

from collections.abc import Iterator

import click

from closeup_cli.main import cli

MARK = "<!-- every command's help -->"


def on_page_markdown(markdown: str, **_context: object) -> str:
    if MARK not in markdown:
        return markdown
    sections = _sections(click.Context(cli, info_name="closeup", terminal_width=100))
    return markdown.replace(MARK, "\n\n".join(["## All options", *sections]))


def _sections(context: click.Context) -> Iterator[str]:
    command = context.command
    yield f"### `{context.command_path}`\n\n```text\n{command.get_help(context)}\n```"
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            yield from _sections(click.Context(command.get_command(context, name), context, name))
