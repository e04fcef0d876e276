"""Nothing is done that was not meant."""

import shutil

from playwright.sync_api import expect

from tests.webui import album as pictures
from tests.webui.acting import answer_dialog, expect_counts, expect_notice, expect_results, expect_tags, point, press
from tests.webui.album import COPY, A, B, C


def test_why_offers_the_narrowest_ways_and_a_wide_one_can_be_reopened(album, tab):
    page = tab("/?q=Document and like another (Document and depicts some Dog) by copy&show=unknown")
    expect_results(page, C, COPY)
    page.locator(".tile a", has_text="z-copy").press("w")
    ways = page.locator(".ways li")
    expect(ways).to_contain_text(
        [f"{C} shows a Dog.Makes it a Yes", f"{C} shows no Dog.Makes it a No", "speaks of 6 pictures"]
    )
    ways.last.get_by_role("button").click()
    expect(page.locator("dialog.form")).to_contain_text("6 pictures?Everything in every picture is tagged")
    answer_dialog(page)
    expect_counts(page, 0, 0, 6)

    page.get_by_role("link", name="Completeness").click()
    expect(page.locator(".lines > li")).to_contain_text("The whole collection: 6 pictures")
    press(page, "Reopen…")
    answer_dialog(page)
    expect(page.get_by_text("Nothing is marked complete")).to_be_visible()
    assert len(album.query("Document and depicts no Person").yes) == 0


def test_one_of_many_complete_pictures_is_reopened(album, tab):
    album.mark_complete([A, B])
    page = tab("/closures")
    page.get_by_text("List the 2").click()
    press(page, f"Reopen {A}")
    expect_results(page, B)
    assert [album.picture(name).complete for name in (A, B)] == [False, True]


def test_backspace_while_drawing_deletes_no_tag(album, tab):
    album.tag(A, "Dog", (0.1, 0.1, 0.2, 0.2))
    page = tab(A)
    expect_tags(page, "Dog")
    for key in "jo":
        page.keyboard.press(key)
    page.mouse.click(*point(page, 0.6, 0.6))
    for key in ("Backspace", "Backspace", "c"):
        page.keyboard.press(key)
    expect_notice(page, "Mark complete")
    assert len(album.picture(A).things) == 1


def test_a_double_click_deletes_one_view(album, tab):
    for name, query in (("One", "depicts some Dog"), ("Two", "depicts some Cat")):
        album.save_view(name, query)
    page = tab("/views")
    page.get_by_role("button", name="Delete One").click()
    expect(page.get_by_role("article")).to_have_count(1)
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    page.keyboard.press("Control+z")
    expect_notice(page, "Undone")
    assert sorted(album.views()) == ["One", "Two"]


def test_a_move_is_previewed_and_a_typo_makes_no_class(album, tab):
    album.tag(A, "Wolf")
    page = tab("/vocabulary?class=Wolf")
    press(page, "Move…")
    answer_dialog(page, "Anmal", closes=False)
    expect(page.locator("dialog .problem")).to_contain_text("There is no class “Anmal”")
    page.locator("dialog input").fill("Animal")
    expect(page.locator(".foreseen")).to_have_text("Answers would change for 1 picture or record: 1 for Animal.")
    answer_dialog(page)
    assert [entry.name for entry in album.classes()] == ["Animal", "Cat", "Dog", "Person", "Wolf"]


def test_a_deleted_copy_is_marked_and_the_list_keeps_its_place(c, serving, visit, tmp_path):
    folder = pictures.write(tmp_path)
    for file in sorted(folder.glob("?.png")):
        shutil.copy(file, folder / f"{file.stem}2.png")
    c.index(folder, workers=0)
    (tmp_path / A).unlink()
    page = visit(serving(c), "/duplicates")
    page.set_viewport_size({"width": 500, "height": 500})
    expect(page.locator(".copies", has_text="a2.png").locator(".warning")).to_have_text(
        ["The only file left", "Its file is gone"]
    )
    page.locator(".tile a").last.click()
    page.get_by_role("link", name="Back to the results").click()
    expect(page.locator(".tile").last).to_be_in_viewport()


def test_a_table_keeps_its_page(album, tab):
    album.tell("\n".join(f"'{A}' shelf n{number:03}" for number in range(130)))
    page = tab("/?q=select ?x, ?p where ?p shelf ?x")
    press(page, "Next")
    expect(page.get_by_text("101–130")).to_be_visible()
    page.locator(".rows a").last.click()
    page.get_by_role("link", name="Back to the results").click()
    expect(page.get_by_role("cell", name="n129")).to_be_in_viewport()


def test_details_are_kept_as_typed_and_a_rating_is_stars(album, tab):
    page = tab(A)
    press(page, "+ Detail")
    answer_dialog(page, "inventory", "01234")
    assert album.values(A)["inventory"] == "01234"
    page.get_by_title("Edit rating").click()
    answer_dialog(page, "77", closes=False)
    expect(page.locator("dialog .problem")).to_contain_text("0 to 5 stars")
