"""A new user's first hour, through the command line and a browser, on real photographs."""

import contextlib
import shutil
import signal
import socket
import subprocess
import sys
import urllib.request

import pytest
from playwright.sync_api import expect

import closeup
from tests.support import shared
from tests.webui.acting import add_tag, expect_counts, expect_notice, expect_results, search

QUERY = "Document and depicts some Animal and depicts no Person"


def command(folder, *arguments):
    return [sys.executable, "-m", "closeup_cli", "-C", str(folder), *arguments]


@contextlib.contextmanager
def served(folder):
    with subprocess.Popen(command(folder, "serve", "--port", "0"), stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.terminate()


def test_index_annotate_ask_and_reuse(tmp_path, visit):
    (tmp_path / "photos").mkdir()
    names = [f"photos/{number:012}.jpg" for number in (25, 34, 74)] + ["photos/zebra-again.jpg"]
    for name, number in zip(names, (25, 34, 74, 154), strict=True):
        shutil.copy(shared(f"data/coco/images/{number:012}.jpg"), tmp_path / name)
    giraffe, zebra, street, other = names
    subprocess.run(command(tmp_path / "c", "index", str(tmp_path / "photos")), check=True, capture_output=True)
    with served(tmp_path / "c") as (_, address):
        page = visit(address)
        page.locator(".tile a").first.click()
        for name, tags in ((giraffe, ["Animal"]), (zebra, ["Animal"]), (street, ["Animal", "Person"])):
            expect(page.get_by_role("heading", level=1)).to_have_text(name.partition("/")[2])
            for tag in tags:
                add_tag(page, tag)
            expect(page.locator(".thing .entry")).to_contain_text(tags)
            if name == giraffe:
                page.get_by_label("Everything in this picture is tagged").click()
                expect_notice(page, "Mark complete")
            page.keyboard.press("n")
        page.get_by_role("link", name="Search").click()
        search(page, QUERY)
        expect_counts(page, 1, 2, 1)
        for outcome, expected in (("Yes", [giraffe]), ("Unknown", [zebra, other]), ("No", [street])):
            page.locator(f".tabs .{outcome.lower()}").click()
            expect_results(page, *expected)

        narrower = f"{QUERY} and like {closeup.quote(giraffe)} by look within 0.01"
        search(page, narrower)
        expect_counts(page, 1, 0, 3)
        expect(page.get_by_text("Served from an earlier search")).to_be_visible()

        page.locator(".tile a").first.click()
        add_tag(page, "Person")
        page.go_back()
        expect_counts(page, 0, 0, 4)
        search(page, QUERY)
        expect_counts(page, 0, 2, 2)
        page.close()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_serve_makes_a_collection_and_stops_cleanly(tmp_path, stop):
    with served(tmp_path / "new") as (process, address):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert address.startswith("http://127.0.0.1:")
        assert b"Closeup" in direct.open(address).read()
        process.send_signal(stop)
        assert process.wait(60) == 0
    assert not (tmp_path / "new" / "closeup.sqlite3-wal").exists()


def test_a_busy_port_is_one_clear_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = str(busy.getsockname()[1])
        done = subprocess.run(command(tmp_path / "c", "serve", "--port", port), capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert f"port {port} is in use" in done.stderr
