"""What a page counts or promises is what a click on it gives."""

import threading

import pytest
from playwright.sync_api import expect

import closeup
import webui
from closeup.assist import grouping
from tests.webui.acting import answer_dialog, expect_counts, expect_results, press, search
from tests.webui.album import COPY, NAMES, A, B, C
from webui import limits


def test_a_class_in_the_tree_finds_as_many_as_it_says(album, tab):
    album.tell("Scenery EquivalentTo Document and depicts no Animal")
    album.tag(A, "Cat")
    album.settle(B, "depicts some Dog", True)
    album.mark_complete([C])
    page = tab()
    for name, counts in (("Animal", (2, 3, 1)), ("Scenery", (1, 3, 2))):
        page.get_by_role("button", name=f"{name} {counts[0]}", exact=True).click()
        expect_counts(page, *counts)


def test_a_view_is_as_large_as_its_results(album, tab):
    album.tag(A, "Dog")
    album.tag(A, "Dog")
    album.save_view("With dogs", "depicts some Dog")
    album.save_view("Dogs", "Dog")
    page = tab("/views")
    expect(page.get_by_role("article", name="With dogs").locator(".size")).to_have_text(["1 yes", "5 unknown"])
    page.get_by_role("link", name="2 yes").click()
    expect_results(page, f"{A}#1", f"{A}#2")


def test_a_class_a_name_or_a_file_name_alone_finds_its_pictures(album, tab):
    album.tag(A, "traffic light")
    album.name_thing(album.tag(B, "Person"), "Alice")
    album.classify(C, "Poster")
    page = tab()
    for typed, found in (
        ("Traffic light", A),
        ("alice", B),
        ("poster", C),
        ("z-copy.png", COPY),
    ):
        search(page, typed)
        expect_results(page, found)
        expect(page.get_by_role("combobox", name="Query")).to_have_value(typed)


def test_an_undecided_search_can_be_given_longer(album, tab, monkeypatch):
    def hurried(method):
        return lambda *given, timeout, **more: method(*given, timeout=timeout * (timeout > limits.SECONDS), **more)

    for name in ("page", "select"):
        monkeypatch.setattr(closeup.Collection, name, hurried(getattr(closeup.Collection, name)))
    album.tell(f"'{A}' Type depicts some (Dog or Cat)")
    page = tab("/?q=depicts some Animal")
    expect(page.locator(".note.hint")).to_contain_text("ran out.Try for up to 60 s")
    press(page, "Try for up to 60 s")
    expect_counts(page, 1, 5, 0)
    search(page, "select ?p where ?p depicts ?x, ?x Type Animal, ?p Type Document")
    press(page, "Try for up to 60 s")
    expect(page.locator(".rows td")).to_have_text(["a.png"])


def test_no_request_gets_more_than_the_longest_time(client):
    statuses = [client.get(f"/api/v1/search?timeout={seconds}").status_code for seconds in (0, 60, 61, "nan")]
    assert statuses == [400, 200, 400, 400]


def test_duplicates_are_not_called_complete_until_they_are(tab, monkeypatch):
    monkeypatch.setattr(grouping, "_ROWS", 4)
    monkeypatch.setattr(limits, "COMPARING_SECONDS", 0)
    advance, seen = grouping.Grouping.advance, threading.Event()

    def held(search, seconds):
        assert not search.compared or seen.wait(60)
        advance(search, seconds)

    monkeypatch.setattr(grouping.Grouping, "advance", held)
    page = tab("/duplicates")
    expect(page.locator(".comparing")).to_contain_text("Still looking: 0 groups so far, among the first 4 of 6")
    expect(page.get_by_text("No duplicates")).to_be_hidden()
    seen.set()
    expect(page.locator(".comparing")).to_have_text("1 group among 6 pictures.")
    expect_results(page, C, COPY)
    expect(page.locator(".path")).to_have_text(["240 × 180 · album/", "160 × 120 · album/"])


def test_many_groups_of_duplicates_are_paged(album, tab, monkeypatch):
    groups = [[A, B]] * 50 + [[C, COPY]]
    monkeypatch.setattr(
        closeup.Collection,
        "duplicates",
        lambda _, offset, limit, timeout: closeup.Duplicates(groups[offset:][:limit], 51, True, 6, 6, 2),
    )
    page = tab("/duplicates")
    expect(page.locator(".comparing")).to_contain_text("51 groups among 6 pictures. This leaves out 2 pictures")
    press(page, "Next")
    expect_results(page, C, COPY)
    page.go_back()
    expect(page.locator(".copies")).to_have_count(50)


def test_settling_from_why_makes_the_picture_complete_for_later_questions_too(album, tab):
    album.name_thing(album.tag(A, "Person", (0, 0, 0.5, 0.5)), "Alice")
    page = tab("/?q=depicts only {Alice}&show=unknown")
    expect_results(page, *NAMES)
    page.locator(".tile a").first.press("w")
    page.locator(".ways li", has_text="Everything in this picture").get_by_role("button").click()
    expect_counts(page, 1, 5, 0)
    album.tag(A, "Cat")
    assert list(album.query("Document and depicts no Dog").yes) == [A]


def test_one_kind_is_reopened_in_many_pictures(album, tab):
    album.mark_complete(NAMES, of="Dog")
    page = tab("/?q=depicts no Dog")
    expect_counts(page, 6, 0, 0)
    for key in ("ArrowRight", "Space", "ArrowRight", "Space"):
        page.keyboard.press(key)
    press(page, "Reopen…")
    answer_dialog(page, "Dog")
    expect_counts(page, 4, 2, 0)


def test_taking_back_and_trying_again_is_one_change_or_none(album, tab):
    album.mark_absent([A], "Dog")
    album.mark_absent([A], "Animal")
    page = tab(A)
    page.get_by_role("combobox", name="Add a tag").fill("Dog")
    page.keyboard.press("Enter")
    revision, absent = album.revision, page.locator(".facts:not(.legend) .absent")
    with page.expect_response("**retracting**"):
        page.locator(".clash li", has_text="shows no").get_by_role("button").click()
    assert album.revision == revision
    page.locator(".clash li", has_text="shows no").get_by_role("button").click()
    expect(absent).to_have_count(0)
    page.keyboard.press("Control+z")
    expect(absent).to_have_count(2)
    assert album.picture(A).things == []


def test_the_server_warms_up_without_a_request(album, monkeypatch):
    warm = threading.Event()
    monkeypatch.setattr(closeup.Collection, "page", lambda *_, **__: warm.set())

    def ready(_address):
        assert warm.wait(30)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        webui.serve(album, port=0, ready=ready)


def test_results_by_date_show_their_dates(album, tab):
    album.set_value(A, "taken", "2020-07-14")
    album.set_value(C, "taken", "2021-01-02 23:30:00")
    expect(tab("/?sort=newest").locator(".caption small")).to_have_text(["2021-01-02", "2020-07-14"])
