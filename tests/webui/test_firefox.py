"""The main paths in a second browser."""

import shutil

import pytest

from tests.support import unavailable
from tests.webui.album import COPY, A, B, C
from tests.webui.firefox import ENTER, ESCAPE, RIGHT, started

TABS = "[role=tab] .count"


@pytest.fixture
def firefox(tmp_path):
    executable = shutil.which("firefox-esr") or shutil.which("firefox") or unavailable("Firefox is not on the PATH")
    with started(executable, tmp_path / "profile") as browser:
        yield browser
        assert browser.errors == []


def test_searching_building_sketching_tagging_reviewing_and_undoing(album, serving, firefox):
    address = serving(album)
    firefox.open(address)
    firefox.expect(TABS, "6", "0", "0")
    firefox.type(f"/dogs{ENTER}")
    firefox.expect(".guess .caption", "a.png", "b.png", "c.png", "d.png", "e.png", "z-copy.png")
    firefox.type(f"{ESCAPE}{RIGHT}y")
    firefox.expect(TABS, "1", "5", "0")
    assert [thing.classes for thing in album.picture(A).things] == [["Dog"]]

    firefox.click("button", "Builder")
    firefox.click(".adders button", "Has no")
    firefox.type("person")
    firefox.click("[role=tab]", "Unknown")
    firefox.expect(TABS, "0", "6", "0")
    firefox.open(firefox.evaluate("location.href"))
    firefox.expect(".conditions strong", "Has", "Has no")
    firefox.expect("[aria-selected=true] .count", "6")

    firefox.click("a", "Review unknowns")
    firefox.expect(".review[aria-busy=false] .tally > span", "0 yes · 0 no · 6 to go")
    firefox.type("n")
    firefox.expect(".review[aria-busy=false] .tally > span", "0 yes · 1 no · 5 to go")

    firefox.open(f"{address}/picture/{album.item(B).id}")
    firefox.click("button[value=box]")
    firefox.drag(".sheet", (0.2, 0.2), (0.4, 0.4), (0.6, 0.7))
    firefox.expect("dialog > h2", "What is this?")
    firefox.type(f"Cat{ENTER}")
    firefox.expect(".thing .entry > span", "Cat")
    assert album.picture(B).things[0].box == pytest.approx((0.2, 0.2, 0.4, 0.5), abs=0.01)

    firefox.click("nav a", "History")
    firefox.click(".lines li:not([hidden]) button", "Undo")
    firefox.expect(".lines s", f"Tag Cat in {B}")
    assert album.picture(B).things == []

    firefox.open(address)
    firefox.click("button", "Sketch")
    firefox.click("[aria-label=Green]")
    firefox.drag("canvas", (0.2, 0.5), (0.8, 0.5))
    firefox.expect(".results[aria-busy=false] .chips span", "like your sketch")
    assert firefox.evaluate("document.querySelector('.tile a').title") in (C, COPY)
