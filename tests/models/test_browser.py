import re

import pytest

from featurelayer.models import loading, matching
from tests.models.test_words import Fruit
from tests.webui.album import A, B, D
from tests.webui.conftest import browser, client, serving, tab, visit  # noqa: F401


@pytest.fixture(autouse=True)
def suggested(album, detector):
    album.suggest()


def test_a_suggestion_that_was_decided_elsewhere_is_refused(album, client):  # noqa: F811
    address = f"/api/v1/pictures/{album.item(A).id}/suggestions"
    (one,) = client.get(address).json["suggestions"]
    assert client.post(address, json={"numbers": [one["number"]], "accept": False}).json["revision"]
    assert client.post(address, json={"numbers": [one["number"]], "accept": True}).status_code == 404
    assert client.get(address, query_string={"above": 7}).status_code == 400


def test_accepting_rejecting_and_reviewing(album, tab):  # noqa: F811
    from playwright.sync_api import expect

    album.mark_complete([D])
    page = tab(B)
    expect(page.locator(".suggested-box")).to_have_count(2)
    page.get_by_role("button", name="Reject traffic light").click()
    expect(page.locator(".suggested-box")).to_have_count(1)
    page.get_by_role("button", name="Accept Cat").click()
    expect(page.get_by_role("list", name="Tags")).to_contain_text("model-labelled")
    assert list(album.query("depicts some Thing").yes) == [B]

    page.goto("/review?q=depicts some Cat")
    expect(page.locator(".review footer a")).to_have_text("e.png")
    page.goto("/review")
    page.get_by_role("region", name="Likely mistakes").get_by_role("link").click()
    page.get_by_role("button", name="Accept Dog").click()
    expect(page.get_by_role("list", name="Tags")).to_contain_text("Dog")
    assert list(album.query("depicts some Dog").yes) == [D]


def test_words_are_switched_on_with_one_button_and_order_the_guesses_and_review(tab, monkeypatch):  # noqa: F811
    from playwright.sync_api import expect

    monkeypatch.setattr(loading, "is_installed", lambda: False)
    page = tab("/?words=plum")
    expect(page.locator(".seeing")).to_contain_text("closeup[models]")
    expect(page.locator(".guess").first).to_contain_text("a.png")

    monkeypatch.setattr(loading, "is_installed", lambda: True)
    monkeypatch.setattr(loading, "downloaded_bytes", lambda name: 0)
    monkeypatch.setattr(matching, "matcher", lambda name, expected=None: Fruit(name, []))
    page.reload()
    expect(page.locator(".seeing")).to_contain_text(f"about {matching.DEFAULT_MODEL_BYTES // 10**6} MB")
    page.get_by_role("button", name="Switch it on").click()
    blue = re.compile(r"[be]\.png")
    expect(page.locator(".guess").first).to_contain_text(blue)
    expect(page.locator(".seeing")).to_have_count(0)
    expect(page.get_by_role("tab").first).to_have_text("Yes 0")
    page.get_by_role("link", name="Review unknowns").click()
    expect(page.locator(".review footer a")).to_have_text(blue)
