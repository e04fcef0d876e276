import json
import re

from playwright.sync_api import expect

from tests.webui import album as pictures
from tests.webui.acting import answer_dialog, drop_file, expect_counts, expect_notice, expect_results, press, search
from tests.webui.album import COPY, NAMES, RED, A, B, C, D, E


def test_searching_with_completion_errors_and_back(album, tab):
    album.tag(A, "Dog")
    album.mark_complete([A, B])
    album.set_synonym("Dog", "hound")
    page = tab()
    expect_results(page, *NAMES)
    search(page, "depicts some Dgo and Document")
    expect(page.locator(".underlay mark")).to_have_text("Dgo")
    expect(page.locator(".query-note")).to_contain_text("did you mean Dog")

    page.get_by_role("combobox", name="Query").fill("houn")
    expect(page.locator(".suggestions li")).to_have_text([re.compile("hound|Dog")])
    for key in ("ArrowDown", "Enter", "Enter"):
        page.keyboard.press(key)
    expect_counts(page, 1, 4, 1)
    page.locator(".tabs .no").click()
    expect_results(page, B)
    page.go_back()
    expect_results(page, A)
    page.reload()
    expect_results(page, A)

    page.keyboard.press("ArrowRight")
    page.keyboard.press("w")
    expect(page.locator(".reasons li")).to_have_text(["This picture shows a Dog."])
    page.keyboard.press("Escape")
    page.goto("/?q=Dog or Cat")
    page.get_by_role("link", name="Find the pictures that show them").click()
    expect_counts(page, 1, 4, 1)


def test_building_a_query(album, tab):
    for name, tag in ((A, "Dog"), (A, "Dog"), (B, "Dog"), (B, "Person"), (D, "Dog")):
        album.tag(name, tag)
    album.mark_complete([A, B, D])
    album.set_value(A, "taken", "2020-07-14")
    page = tab()
    press(page, "Builder")
    query, written = page.get_by_role("combobox", name="Query"), "Document"
    for label, typed, text in (
        ("Has", "animal", "depicts some Animal"),
        ("Has no", "Person", "depicts no Person"),
        ("How many", "dog", "depicts min 2 Dog"),
        ("Has only", "Dog, Cat", "depicts some (Dog or Cat) and depicts only (Dog or Cat)"),
    ):
        press(page, label)
        page.get_by_role("combobox", name="What").last.fill(typed)
        page.keyboard.press("Tab")
        expect(query).to_have_value(written := f"{written} and {text}")
    press(page, "Colour")
    expect(query).to_have_value(written := f"{written} and colour red >= 0.2")
    press(page, "Taken")
    page.get_by_label("from", exact=True).fill("2020-01-01")
    expect(query).to_have_value(f"{written} and taken >= 2020-01-01")
    expect_results(page, A)


def test_looks_like_a_picture_a_file_and_good_examples(album, tab):
    page = tab()
    expect_results(page, *NAMES)
    page.locator(".tile a").first.press("s")
    page.get_by_label("overall look").uncheck()
    page.get_by_label("Distance by colour").fill("0.4")
    expect(page.get_by_role("combobox", name="Query")).to_have_value(f"Document and like '{A}' by (colour within 0.4)")
    expect_results(page, A, D)

    blue = {"name": "blue.png", "mimeType": "image/png", "buffer": pictures.png(pictures.BLUE, 4)}
    page.get_by_label("Choose a file").set_input_files(blue)
    expect_results(page, E, B)
    page.get_by_label("Choose a file").set_input_files(blue | {"buffer": b"no picture"})
    expect_notice(page, "cannot be read")

    page.goto("/")
    expect_results(page, *NAMES)
    drop_file(page, pictures.png(RED, 3))
    expect(page.locator(".tile").first).to_contain_text("d.png")

    page.goto("/")
    page.locator(".tile a").nth(4).press("g")
    expect(page.locator(".tile").first).to_contain_text("e.png")
    page.locator(".tile a", has_text="a.png").press("b")
    expect(page.locator(".marked")).to_have_count(2)
    expect(page.locator(".tile").last).to_contain_text("a.png")


def test_selecting_many_saving_a_view_and_exporting(album, tab):
    page = tab()
    expect_results(page, *NAMES)
    for key in ("ArrowRight", "Space", "ArrowRight", "Space", "t"):
        page.keyboard.press(key)
    answer_dialog(page, "Dog")
    expect(page.get_by_role("toolbar", name="Selection")).to_be_hidden()
    page.keyboard.press("Control+a")
    expect(page.get_by_text("6 selected")).to_be_visible()
    page.keyboard.press("c")
    answer_dialog(page)

    for name, query, yes in (("Animals", "depicts some Animal", 2), ("Cats", "depicts some Cat", 0)):
        search(page, query)
        expect_counts(page, yes, 0, 6 - yes)
        press(page, "Save view")
        answer_dialog(page, name)
    search(page, "depicts some Dog")
    expect(page.locator(".served")).to_contain_text("the view “Animals”")
    press(page, "Export")
    page.get_by_label("Format").select_option("coco")
    with page.expect_download() as download:
        answer_dialog(page)
    assert len(json.loads(download.value.path().read_text())["images"]) == 2

    page.get_by_role("link", name="Views").click()
    expect(page.locator(".taxonomy .taxonomy").get_by_role("article", name="Cats")).to_be_visible()
    expect(page.get_by_role("article", name="Animals")).to_contain_text("2 yes")
    page.get_by_role("link", name="Duplicates").click()
    expect_results(page, C, COPY)


def test_the_grid_loads_as_it_scrolls(c, serving, visit):
    c.tell("Individual: " + ", ".join(f"n{number:03}" for number in range(230)))
    page = visit(serving(c), "/?things=1")
    for count in (100, 200):
        expect(page.locator(".tile")).to_have_count(count)
        page.locator(".tile").last.scroll_into_view_if_needed()
    expect_results(page, *(f"n{number:03}" for number in range(230)))


def test_reviewing_tells_exactly_what_was_asked(album, tab):
    album.tag(E, "Dog")
    album.mark_complete([E])
    page = tab("/?q=Document and depicts some Dog and depicts no Person")
    page.get_by_role("link", name="Review unknowns").click()

    def expect_question(name, sentence):
        expect(page.locator(".review[aria-busy=false] footer")).to_contain_text(f"{name[6:]} · Is this true?{sentence}")

    expect_question(B, "This picture shows a Dog.")
    page.keyboard.press("y")
    expect_question(B, "This picture shows no Person.")
    page.keyboard.press("n")
    expect(page.locator(".tally")).to_contain_text("1 yes · 1 no · 4 to go")
    told = [entry.summary for entry in album.history(2)]
    assert told == [f"Tell '{B}' Type depicts some Person", f"Tell '{B}' Type depicts some Dog"]
    page.keyboard.press("Control+z")
    expect_question(B, "This picture shows no Person.")
    page.keyboard.press("y")
    expect(page.locator(".tally")).to_contain_text("2 yes · 0 no · 4 to go")
    for _ in range(4):
        expect(page.locator(".review[aria-busy=false]")).to_be_visible()
        page.keyboard.press("s")
    expect(page.get_by_text("4 results stayed unknown")).to_be_visible()


def test_editing_the_vocabulary(album, tab):
    album.tag(A, "Puppy")
    page = tab("/vocabulary")
    title = page.locator(".class-details > header h2")
    press(page, "Add a class")
    answer_dialog(page, "Wolf", "")
    expect(title).to_have_text("Wolf")
    for action, value in (("Move…", "Animal"), ("+ Synonym", "lupus"), ("+ Class", "Cat"), ("Rename…", "Grey wolf")):
        press(page, action)
        answer_dialog(page, value)
    expect(title).to_have_text("Grey wolf")
    expect(page.locator(".class-details .fact")).to_have_text(["Animal", "lupus", "Cat"])

    page.locator(".tree .entry", has_text="Puppy").click()
    expect(title).to_have_text("Puppy")
    press(page, "Merge…")
    answer_dialog(page, "Dgo", closes=False)
    expect(page.locator("dialog .problem")).to_contain_text("did you mean Dog")
    answer_dialog(page, "Dog")
    press(page, "Every Dog in the collection is tagged")
    expect(page.locator("dialog")).to_contain_text("count as strangers")
    answer_dialog(page)
    assert album.page("depicts some Dog").counts == {"yes": 1, "no": 5, "unknown": 0, "undecided": 0}
    press(page, "Reopen across the collection")
    answer_dialog(page)
    expect_notice(page, "Reopen Dog")
    assert album.page("depicts some Dog").counts["unknown"] == 5


def test_an_empty_collection_says_how_to_start_and_indexes(c, serving, visit, tmp_path):
    page = visit(serving(c))
    expect(page.get_by_role("heading", level=1)).to_have_text("Start with a folder of pictures")
    for folder, outcome in ((tmp_path / "none", "There is no folder"), (pictures.write(tmp_path), "6 added")):
        page.get_by_label("Folder", exact=True).fill(str(folder))
        page.keyboard.press("Enter")
        expect(page.locator(".welcome")).to_contain_text(outcome)
    press(page, "Show the pictures")
    expect_results(page, *NAMES)


def test_logging_in_leads_to_the_page_that_was_asked_for(album, serving, visit):
    page = visit(serving(album, "correct horse"), "/?q=Document&show=no")
    page.get_by_label("Password").fill("correct horse")
    page.keyboard.press("Enter")
    expect(page.get_by_role("tab", selected=True)).to_have_text("No 0")
