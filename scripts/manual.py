"""What MkDocs needs to make parts of the manual from the code, so that the two cannot differ."""

from collections.abc import Iterator

import click
import griffe

from closeup_cli.main import cli

MARK = "<!-- every command's help -->"


class Examples(griffe.Extension):
    """Griffe shows a doctest as code only under the heading "Examples", and a docstring here has just one."""

    def on_instance(self, *, obj: griffe.Object, **_context: object) -> None:
        if obj.docstring:
            obj.docstring.value = obj.docstring.value.replace("\nExample:\n", "\nExamples:\n")


def on_page_markdown(markdown: str, **_context: object) -> str:
    """Puts the help of every command where a page asks for it."""
    if MARK not in markdown:
        return markdown
    sections = _sections(click.Context(cli, info_name="closeup", terminal_width=80))
    return markdown.replace(MARK, "\n\n".join(["## All options", *sections]))


def _sections(context: click.Context) -> Iterator[str]:
    command = context.command
    yield f"### `{context.command_path}`\n\n```text\n{command.get_help(context)}\n```"
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            yield from _sections(click.Context(command.get_command(context, name), context, name))
