"""The address holds the search, and all that the page shows or does comes from it."""

import re

import pytest
from playwright.sync_api import expect

import closeup
from tests.webui import album as pictures
from tests.webui.acting import (
    add_row,
    answer_dialog,
    drop_file,
    expect_counts,
    expect_results,
    expect_rows,
    press,
    search,
    settled,
)
from tests.webui.album import COPY, NAMES, A, B, C, D, E


def test_a_kind_of_picture_is_asked_of_the_picture(album, tab):
    album.classify(A, "Beach")
    page = tab()
    press(page, "Builder")
    add_row(page, "Has", "beach")
    expect_results(page, A)
    press(page, "Remove “Has”")
    add_row(page, "Has no", "Beach")
    expect_counts(page, 0, 5, 1)

    album.tag(B, "Beach")
    page.goto("/review")
    page.get_by_role("link", name="Beach").click()
    expect(page.locator(".review h1")).to_have_text(re.compile(r"^This picture (is|shows) a Beach\.$"))


def test_rows_outlast_reload_and_back_and_a_comment_swallows_none(album, tab):
    album.tag(A, "Dog")
    album.tag(D, "Cat")
    page = tab()
    search(page, "depicts some Animal # any")
    expect_results(page, A, D)
    press(page, "Builder")
    add_row(page, "Has", "Dog")
    expect_results(page, A)
    page.locator(".tile a").press("s")
    expect_rows(page, "Matches", "Has", "Looks like")
    page.reload()
    expect_rows(page, "Matches", "Has", "Looks like")
    page.locator(".tabs .no").click()
    page.locator(".tile a", has_text="b.png").press("s")
    expect(page.get_by_role("combobox", name="Query")).to_have_value(re.compile(rf"Dog and like '{B}' by \([^)]*\)$"))
    for _ in range(3):
        page.go_back()
    expect_rows(page, "Matches", "Has")
    press(page, "Search")
    settled(page)
    expect_rows(page, "Matches", "Has")


def test_a_dropped_file_is_a_part_of_the_search_everywhere(album, tab):
    album.add_class("Fox")
    page = tab("/?words=fox&show=unknown")
    expect_counts(page, 0, 6, 0)
    drop_file(page, pictures.png(pictures.RED, 3))
    slider = page.get_by_label("Distance by colour")
    slider.fill("0.4")
    expect_counts(page, 0, 2, 4)
    page.go_back()
    expect_counts(page, 0, 6, 0)
    expect(page.get_by_role("checkbox", name="colour")).not_to_be_checked()
    page.go_forward()
    page.reload()
    expect(slider).to_have_value("0.4")
    expect(page.get_by_alt_text("Your file")).to_have_js_property("naturalWidth", 240)

    page.get_by_role("link", name="Review unknowns").click()
    expect(page.locator(".tally")).to_contain_text("0 yes · 4 no · 2 to go")
    page.go_back()
    search(page, "Document")
    expect_results(page, D, A)
    press(page, "Export")
    with page.expect_download() as download:
        answer_dialog(page)
    assert [line.split(",")[0] for line in download.value.path().read_text().splitlines()[1:]] == [D, A]
    page.locator(".tabs .no").click()
    page.locator(".tile a", has_text="b.png").press("w")
    expect(page.locator("dialog")).to_contain_text(
        re.compile("No, because:It is .* by colour, and you asked for at most 0.4")
    )


@pytest.mark.parametrize("picked", [True, False])
def test_the_click_that_ends_an_edit_is_not_lost(album, tab, picked):
    album.mark_absent([B], "Dog")
    page = tab()
    press(page, "Builder")
    press(page, "Has")
    page.keyboard.type("do" if picked else "dog")
    if picked:
        page.get_by_role("option", name="Dog").click()
        expect_counts(page, 0, 5, 1)
    page.locator(".tabs .no").click(delay=300)
    expect_results(page, B)


def test_tiles_show_the_distances_that_were_asked_for(album, tab):
    page = tab(f"/?q=like '{A}' by (colour within 0.4, texture within 1)&good={album.item(B).id}")
    colour, texture = (dict(album.similar(A, by=by))[D] for by in ("colour", "texture"))
    expect(page.locator(".tile", has_text="d.png").locator("small")).to_have_text(
        f"colour {colour:.2f} · texture {texture:.2f}"
    )


@pytest.mark.parametrize("format", ["csv", "coco"])
def test_an_export_keeps_the_order_of_the_tab(album, client, format):
    for name, day in ((A, "2001-01-01"), (E, "2003-01-01"), (C, "2002-01-01")):
        album.set_value(name, "taken", day)
    with client.get(f"/api/v1/export?q=has taken&sort=newest&format={format}") as response:
        assert re.findall(r"\b[a-e](?=\.png)", response.text)[:3] == ["e", "c", "a"]


def test_letter_case_and_quotation_marks_do_not_matter(album, tab):
    album.set_value(A, "caption", "Off TAMPA")
    album.set_value(B, "caption", "Tampa Bay")
    album.tag(C, "Person", name="Alice")
    album.save_view("Wide ones", "Document and width > 200")
    page = tab()
    for typed, found in (("Z-Copy.PNG", [COPY]), ("wide ones", NAMES[:5])):
        search(page, typed)
        expect_results(page, *found)
    for label, field, typed, found in (
        ("Caption has", "Words", "tampa", [A, B]),
        ("File name has", "Part of its name or folder", "Z-COPY", [COPY]),
        ("Has", "What", "ALICE", [C]),
        ("Looks like", "Example", "E.png", [E]),
    ):
        page.goto("/")
        settled(page)
        if page.locator(".builder").is_hidden():
            press(page, "Builder")
        add_row(page, label, typed, field)
        expect(page.locator(".tile a").first).to_have_attribute("title", found[0])
        expect(page.locator(".chips > li")).to_have_count(1)
        if label != "Looks like":
            expect_results(page, *found)

    page.goto(f"/picture/{album.item(D).id}")
    page.get_by_role("combobox", name="Add a tag").fill("alice")
    page.keyboard.press("Enter")
    expect(page.locator(".thing .entry > span")).to_have_text(["Alice"])


def test_words_are_shown_as_parts_that_can_be_changed(album, tab):
    album.tag(A, "Dog")
    album.mark_complete([A])
    album.set_value(A, "taken", "2019-05-01")
    album.set_value(B, "caption", "🐕 Our old Dog")
    page = tab()
    box, chips = page.get_by_role("combobox", name="Query"), page.locator(".chips > .fact")
    search(page, "photos of a dog and no people in 2019")
    expect_results(page, A)
    expect(chips).to_have_count(3)
    press(page, "Builder")
    expect_rows(page, "Has", "Has no", "Taken")
    chips.last.get_by_role("button").click()
    expect(box).to_have_value("photos of a dog and no people")
    chips.last.get_by_role("button").click()
    expect_rows(page, "Has")
    reading = chips.get_by_role("combobox")
    reading.select_option(label=reading.get_by_role("option", name="words").first.text_content())
    expect_results(page, B)
    expect(page.locator(".match mark")).to_have_text("Dog")


def test_the_likely_are_confirmed_or_denied_with_one_key(album, tab):
    album.tag(A, "Dog")
    page = tab("/?words=dogs")
    guesses = page.get_by_role("list", name="Might match").get_by_role("listitem")
    expect(guesses.first).to_contain_text("d.png")
    guesses.first.get_by_role("link").press("y")
    page.keyboard.press("n")
    expect_counts(page, 2, 3, 1)
    expect(page.locator(".guess .verdict")).to_have_text(["Confirmed", "Denied"])
    assert [thing.classes for thing in album.picture(D).things] == [["Dog"]]

    search(page, "stormy sky")
    expect(guesses).to_have_count(6)
    page.keyboard.press("Escape")
    guesses.nth(2).hover()
    page.mouse.move(*(value + 30 for value in list(guesses.nth(2).bounding_box().values())[:2]))
    page.keyboard.press("y")
    expect_results(page, C)
    assert [judged for judged in album.judgements().values() if judged != {C: True}] == []
    page.keyboard.press("Control+z")
    expect_counts(page, 0, 6, 0)
    press(page, f"Confirm: {E}")
    press(page, "Make “stormy sky” a class…")
    answer_dialog(page)
    expect(page.locator(".query-note")).to_contain_text("shows a stormy sky")
    album.untag(E, f"{E}#1")

    search(page, "cats and no people")
    expect(page.locator(".chips > .fact")).to_have_count(2)
    settled(page)
    press(page, f"Confirm: {B}")
    expect_results(page, B)
    assert (album.picture(B).things[0].classes, list(album.picture(B).absent)) == (["Cat"], ["Person"])
    press(page, f"Deny: {E}")
    page.locator(".ways li", has_text="shows a Person").get_by_role("button").click()
    expect_counts(page, 1, 4, 1)


def test_a_sketch_orders_the_pictures_and_outlasts_a_reload(tab):
    page = tab()
    press(page, "Sketch")
    press(page, "Blue")
    page.locator("canvas").click()
    expect(page.locator(".tile a").first).to_have_attribute("title", re.compile(f"{B}|{E}"))
    page.reload()
    page.wait_for_function(
        "() => document.querySelector('canvas')?.getContext('2d').getImageData(160, 120, 1, 1).data[3]"
    )
    press(page, "Clear")
    expect_results(page, *NAMES)


def test_a_damaged_address_is_no_fault(tab):
    page = tab('/?part={"kind":"has","cla&part=7&part={"kind":"path","text":"z-"}')
    expect_results(page, COPY)


def test_a_view_and_an_unknown_name_can_stand_in_a_part(album):
    album.save_view("With dogs", "depicts some Dog")
    assert album.query_for([closeup.Part("no", classes=["With dogs", "Dgo"])]) == "not 'With dogs' and depicts no Dgo"
