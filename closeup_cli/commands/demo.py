import contextlib
import os
import signal
import sys
import threading
import webbrowser
from pathlib import Path
from urllib.parse import urlencode

import click
import platformdirs

import closeup
import sample_collection
import webui
from closeup_cli import output

_FIRST_SEARCH = "a dog and no people"


@click.command("demo")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=webui.DEFAULT_PORT, show_default=True, help="0 picks a free one."
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.pass_context
def command(context: click.Context, port: int, no_browser: bool) -> None:
    """Build the sample collection and serve it.

    It is built once and keeps your edits. Without -C it has a folder of its own, apart from your collection.
    """
    folder = _folder(context)
    sample_collection.build(folder, lambda: output.say("Building the sample collection; this takes a few seconds."))
    output.say(f"The sample collection is in {folder}")

    def announce(url: str) -> None:
        output.lines([url])
        first_search = f"{url}?{urlencode({'words': _FIRST_SEARCH})}"
        output.say(f"Open {first_search} in a browser; more examples are under Views. Ctrl+C stops the server.")
        if not no_browser and _has_display():
            # Some browsers return only when they are closed, and the server has to answer before that.
            threading.Thread(target=webbrowser.open, args=[first_search], daemon=True).start()

    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt), closeup.open(folder) as collection:
        webui.serve(collection, port=port, ready=announce)


def _folder(context: click.Context) -> Path:
    if not context.find_root().params["collection"]:
        return Path(platformdirs.user_data_dir("closeup")) / "sample"
    if "://" in context.obj:
        raise closeup.Error("the sample is built in a folder; name one with -C, not an address")
    return Path(context.obj)


def _has_display() -> bool:
    """Without one, `webbrowser` would start a text browser in this terminal."""
    return sys.platform in ("darwin", "win32") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
