"""Retakes the pictures in docs/pictures, on a fresh sample. Needs Playwright, and `chromium` on the PATH.

It takes the steps of the tutorial, so it fails if they can no longer be followed.
"""

import contextlib
import io
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator, Page, expect, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
TARGET = ROOT / "docs" / "pictures"
MOST_BYTES = 250_000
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


def follow_the_tutorial(page: Page) -> None:
    def take(name: str, part: Locator | None = None) -> None:
        page.mouse.move(0, 0)
        page.wait_for_timeout(1500)  # For thumbnails, and for the sentence under the query.
        picture = Image.open(io.BytesIO((part or page).screenshot(animations="disabled")))
        save(picture.convert("RGB"), TARGET / f"{name}.png")

    page.goto("/?words=a dog and no people")
    expect(page.get_by_role("tab", name="Unknown")).not_to_have_text("Unknown 0")
    take("search")

    page.get_by_role("tab", name="Unknown").click()
    moonlit = page.locator(".tile", has_text="moonlit-park")
    moonlit.hover()
    moonlit.get_by_role("button", name="Why?").click()
    page.wait_for_selector(".ways")
    take("why", page.locator("dialog"))

    page.get_by_role("link", name="Open the picture").click()
    page.get_by_label("Everything in this picture is tagged").click()
    expect(page.locator("#notices")).to_contain_text("Mark complete")
    take("picture")

    page.goto("/")
    page.get_by_role("button", name="Builder").click()
    for label, typed in (("Has", "Cat"), ("Has no", "Person")):
        page.get_by_role("button", name=label, exact=True).click()
        page.get_by_role("combobox", name="What").last.fill(typed)
        page.keyboard.press("Tab")
        expect(page.locator(".chips")).to_contain_text(typed)
    take("builder")

    page.get_by_role("link", name="Review unknowns").click()
    page.wait_for_selector(".review[aria-busy=false]")
    take("review")


def save(image: Image.Image, file: Path) -> None:
    """Drops low bits until it fits, which shows less than a palette would."""
    for step in (1, 2, 3, 4, 5, 6, 8):
        levels = [min(255, round(value / step) * step) if value < 250 else value for value in range(256)]
        image.point(levels * 3).save(file, optimize=True)
        if file.stat().st_size <= MOST_BYTES:
            return
    image.quantize(256).save(file, optimize=True)


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("chromium is not on the PATH; install it")
    with (
        demo() as address,
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium, args=FLAGS) as browser,
    ):
        page = browser.new_page(base_url=address, viewport={"width": 1280, "height": 800}, color_scheme="light")
        follow_the_tutorial(page)


if __name__ == "__main__":
    main()
