"""`closeup`: finds the command, and turns failures into one line and an exit status."""

import importlib
import io
import os
import pkgutil
import re
import sys
from pathlib import Path
from typing import Any

import click
import platformdirs

from closeup_cli import commands

_PASSWORD = re.compile(r"(?<=://)\S*(?=@)|(?<=password=)[^&\s]*")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        # A trailing underscore sets a module apart from a keyword of Python.
        return sorted(module.name.rstrip("_") for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for module in pkgutil.iter_modules(commands.__path__):
            if module.name.rstrip("_") == cmd_name:
                found: click.Command = importlib.import_module(f"{commands.__name__}.{module.name}").command
                return found
        return None

    def invoke(self, ctx: click.Context) -> Any:
        import closeup
        from closeup_cli.output import printable

        try:
            return super().invoke(ctx)
        except closeup.Error as error:
            raise click.ClickException(printable(str(error))) from None
        except click.UsageError as error:
            # It may repeat an argument that was out of place.
            if _PASSWORD.search(message := error.format_message()):
                raise click.UsageError(_PASSWORD.sub("***", message), error.ctx) from None
            raise
        except BrokenPipeError:
            # The reader has seen enough, as `head` does. Python would complain when it flushes on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return None
        except OSError as error:
            raise click.ClickException(printable(f"{error.filename or 'output'}: {error.strerror}")) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.option(
    "-C",
    "--collection",
    envvar="CLOSEUP_COLLECTION",
    metavar="FOLDER|URL",
    help="The collection. Default: $CLOSEUP_COLLECTION, or else one in your data folder.",
)
@click.version_option(package_name="closeup")
@click.pass_context
def cli(ctx: click.Context, collection: str | None) -> None:
    """Picture search that knows what it does not know."""
    ctx.obj = collection or str(Path(platformdirs.user_data_dir("closeup")) / "collection")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    cli(prog_name="closeup")
