import pytest
from playwright.sync_api import expect

from tests.webui.acting import add_tag, answer_dialog, drag, expect_notice, expect_tags, point, press, search
from tests.webui.album import A, B

MARKUP = "<img src=x onerror=\"document.title='hit'\"><b>'bold'</b>"


def about(numbers):
    return pytest.approx(numbers, abs=0.01)


def reshaping(page, album, start, end):
    """Drags, and gives the first thing once the page has it as saved."""
    with page.expect_response(lambda response: response.request.method == "PUT"):
        drag(page, start, end)
    expect(page.locator(".stage")).to_have_attribute("aria-busy", "false")
    return album.picture(A).things[0]


def test_drawing_moving_resizing_and_deleting_a_box(album, tab):
    page = tab(A)
    expect_tags(page)
    page.keyboard.press("b")
    drag(page, (0.2, 0.2), (0.5, 0.6))
    answer_dialog(page, "Fox")
    expect(page.locator(".shape.selected")).to_have_count(1)
    assert album.picture(A).things[0].box == about((0.2, 0.2, 0.3, 0.4))
    assert album.similar(f"{A}#1", limit=1)[0][0] in album.query("Document").yes

    page.keyboard.press("v")
    assert reshaping(page, album, (0.35, 0.4), (0.45, 0.5)).box == about((0.3, 0.3, 0.3, 0.4))
    page.keyboard.press("+")
    assert reshaping(page, album, (0.6, 0.7), (0.7, 0.6)).box == about((0.3, 0.3, 0.4, 0.3))

    page.keyboard.press("Delete")
    expect_tags(page)
    page.keyboard.press("Control+z")
    expect_tags(page, "Fox")
    page.keyboard.press("Control+Shift+z")
    expect_tags(page)


def test_drawing_and_editing_a_polygon(album, tab):
    page = tab(A)
    expect_tags(page)
    page.keyboard.press("o")
    for corner in ((0.2, 0.2), (0.8, 0.2), (0.5, 0.8), (0.2, 0.2)):
        page.mouse.click(*point(page, *corner))
    answer_dialog(page, "Dog")
    expect(page.locator(".handle.point")).to_have_count(3)
    page.keyboard.press("v")
    assert reshaping(page, album, (0.5, 0.8), (0.4, 0.9)).polygons[0][2] == about([0.4, 0.9])
    assert len(reshaping(page, album, (0.5, 0.2), (0.5, 0.1)).polygons[0]) == 4


def test_naming_relating_and_the_looks_of_facts(album, tab):
    album.tag(A, "Person", (0.1, 0.1, 0.3, 0.3))
    album.tag(A, "Dog")
    page = tab(A)
    expect_tags(page, "Person", "Dog")
    page.keyboard.press("j")
    page.keyboard.press("e")
    answer_dialog(page, "Alice")
    expect_tags(page, "Alice", "Dog")
    press(page, "Relate…")
    answer_dialog(page, "walks")
    expect(page.locator(".statements")).to_have_text("Alice “walks” thing 2.")
    page.get_by_label("Every picture of Alice is tagged").click()
    answer_dialog(page)
    assert B in album.query("depicts value Alice").no

    page.locator(".thing .entry", has_text="Dog").click()
    page.keyboard.press("a")
    answer_dialog(page, "Horse")
    facts = page.get_by_role("region", name="In this picture")
    for look, text in (("stated", "Dog"), ("inferred", "Animal"), ("absent", "No Horse")):
        expect(facts.locator(f".fact.{look}")).to_have_text(text)


def test_closing_and_reopening(album, tab):
    album.tell(f"Closed: '{A}' on depicts for Dog, Cat")
    page = tab(A)
    press(page, "+ All people are tagged")
    closed = page.locator(".fact.closed")
    expect(closed).to_have_text(["Every Cat is tagged", "Every Dog is tagged", "All people are tagged"])
    expect(page.get_by_role("region", name="Completeness")).to_contain_text("count as strangers")
    press(page, "Reopen Dog")
    expect(closed).to_have_text(["Every Cat is tagged", "All people are tagged"])
    assert A in album.query("depicts some Dog").unknown
    page.keyboard.press("c")
    expect(page.get_by_role("switch")).to_be_checked()
    assert A in album.query("depicts some Dog").no
    page.keyboard.press("c")
    expect(page.get_by_role("switch")).not_to_be_checked()
    page.keyboard.press("?")
    expect(page.get_by_role("dialog")).to_contain_text("Next picture")


def test_a_contradiction_shows_the_clash_and_the_way_out(album, tab):
    album.mark_absent([A], "Animal")
    page = tab(A)
    page.get_by_role("combobox", name="Add a tag").fill("Dog")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("Every Dog is an Animal.")
    assert album.picture(A).things == []
    page.locator(".clash li", has_text="This picture shows no Animal.").get_by_role("button").click()
    expect_tags(page, "Dog")
    assert album.picture(A).absent == {}


def test_markup_stays_text(album, tab):
    page = tab(A)
    page.get_by_title("Edit caption").click()
    answer_dialog(page, MARKUP)
    expect(page.get_by_title("Edit caption")).to_have_text(MARKUP)
    add_tag(page, MARKUP)
    expect_tags(page, MARKUP)
    page.get_by_role("link", name="Search").click()
    page.locator(".tree .entry", has_text="bold").click()
    expect(page.locator(".tile")).to_have_count(1)
    search(page, 'caption contains "<b>"')
    expect(page.locator(".query-note")).to_contain_text("<b>")
    page.locator(".tile a").press("w")
    expect(page.locator(".reasons")).to_contain_text("<b>'bold'</b>")
    assert page.locator("b, img[src=x]").count() == 0
    assert album.values(A)["caption"] == MARKUP


def test_two_tabs_lose_nothing_and_each_undoes_its_own(album, tab):
    one, other = tab(A), tab(A)
    add_tag(one, "Dog")
    add_tag(other, "Cat")
    expect_tags(other, "Dog", "Cat")
    one.keyboard.press("Control+z")
    expect_notice(one, "Undone: Tag Dog")
    expect_tags(one, "Cat")

    for page in (one, other):
        page.get_by_title("Edit caption").click()
    answer_dialog(one, "first")
    answer_dialog(other, "second", closes=False)
    expect(other.locator("dialog .problem")).to_contain_text("“first”")
    expect(other.locator("dialog input")).to_have_value("second")
    assert album.values(A)["caption"] == "first"


def test_somebody_new_is_named_while_being_tagged(album, tab):
    page = tab(A)
    page.get_by_role("combobox", name="Add a tag").fill("Alice")
    page.get_by_role("option", name="new person").click()
    expect_tags(page, "Alice")
    page.get_by_role("button", name="Draw a box").click()
    drag(page, (0.1, 0.1), (0.5, 0.5))
    answer_dialog(page, "Dog", "Rex")
    expect_tags(page, "Alice", "Rex")
    assert [(one.who, one.classes) for one in album.picture(A).things] == [("Alice", ["Person"]), ("Rex", ["Dog"])]


def test_closing_after_a_review_says_how_to_keep_the_answer(album, tab):
    album.settle(A, "depicts some Person", True)
    page = tab(A)
    press(page, "+ All people are tagged")
    expect(page.locator("dialog")).to_contain_text("give it a tag first")
    press(page, "Leave things as they are")
    press(page, "Tag it")
    expect_tags(page, "Person")
    press(page, "+ All people are tagged")
    expect(page.locator(".fact.closed")).to_have_text("All people are tagged")


def test_a_tab_does_not_undo_in_another_collection_at_the_same_address(album, tab, monkeypatch):
    page, undo = tab(A), "#tools [aria-label=Undo]"
    add_tag(page, "Dog")
    page.reload()
    expect(page.locator(undo)).to_be_enabled()
    monkeypatch.setattr(type(album), "location", "elsewhere")
    page.reload()
    expect(page.locator(undo)).to_be_disabled()
