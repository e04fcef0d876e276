import contextlib
import os
import signal
import sys

import click

import webui
from closeup_cli import options, output


@click.command("serve")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=webui.DEFAULT_PORT, show_default=True, help="0 picks a free one."
)
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="Any address but loopback needs a password: $CLOSEUP_PASSWORD, or else it is asked for.",
)
def command(port: int, host: str) -> None:
    """Serve the browser interface, and print its address."""
    password = os.environ.get("CLOSEUP_PASSWORD") or None
    if password is None and not webui.is_loopback(host) and sys.stdin.isatty():
        password = click.prompt("Password for visitors", hide_input=True, confirmation_prompt=True, err=True)
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt):
        webui.serve(options.collection(create=True), host, port, _announce, password=password)


def _announce(url: str) -> None:
    output.lines([url])
    output.say("Open this address in a browser. Ctrl+C stops the server.")
