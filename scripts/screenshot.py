"""Retakes docs/screenshot.png: the search page on a fresh sample. Needs Playwright, and `chromium` on the PATH."""

import contextlib
import io
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlencode

from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
TARGET = ROOT / "docs" / "screenshot.png"
QUERY = "depicts some Animal and depicts no Person"
MOST_BYTES = 400_000
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@contextlib.contextmanager
def demo() -> Iterator[str]:
    """Gives its address."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "closeup_cli", "-C", folder, "demo", "--port", "0", "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as server:
            try:
                yield (server.stdout and server.stdout.readline().strip()) or sys.exit("the demo did not start")
            finally:
                server.terminate()


def capture(chromium: str, address: str) -> Image.Image:
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium, args=FLAGS) as browser:
        page = browser.new_page(viewport={"width": 1360, "height": 850}, color_scheme="light")
        page.goto(f"{address}?{urlencode({'q': QUERY})}")
        page.wait_for_selector(".results img")
        page.wait_for_load_state("networkidle")
        return Image.open(io.BytesIO(page.screenshot(animations="disabled"))).convert("RGB")


def save(image: Image.Image) -> None:
    """Drops low bits until it fits, which shows less than a palette would."""
    for step in (1, 2, 3, 4, 5, 6, 8):
        levels = [min(255, round(value / step) * step) if value < 250 else value for value in range(256)]
        image.point(levels * 3).save(TARGET, optimize=True)
        if TARGET.stat().st_size <= MOST_BYTES:
            return
    image.quantize(256).save(TARGET, optimize=True)


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("chromium is not on the PATH; install it")
    with demo() as address:
        save(capture(chromium, address))
    print(f"{TARGET}: {TARGET.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
