"""Every page survives a failed request, a login ends, and all fits a phone."""

from playwright.sync_api import expect

import webui
from tests.webui.acting import answer_dialog, expect_counts, expect_results, expect_tags, lose, press, search
from tests.webui.album import NAMES, A

PASSWORD = "correct horse"
LONG = "Unpronounceable" * 8
PHONE = 340


def test_every_page_can_be_tried_again(album, tab):
    page = tab("/views")
    for link, path, text in (
        ("Search", "/search", "a.png"),
        ("Review", "/classes", "Or look for more of"),
        ("Vocabulary", "/classes", "Choose a class"),
        ("Views", "/views", "No views yet"),
        ("Completeness", "/closures", "Nothing is marked complete"),
        ("Duplicates", "/duplicates", "1 group"),
        ("Folders", "/folders", "6 pictures"),
        ("Conflicts", "/conflicts", "No conflicts"),
        ("History", "/history", "Every Dog is an Animal"),
    ):
        lose(page, path)
        page.locator(".top").get_by_role("link", name=link, exact=True).click()
        press(page, "Try again")
        expect(page.locator("main")).to_contain_text(text)


def test_what_was_typed_outlasts_a_failure(tab):
    page = tab()
    expect_results(page, *NAMES)
    lose(page, "/search")
    search(page, "dogs")
    press(page, "Try again")
    expect_counts(page, 0, 6, 0)
    expect(page.get_by_role("combobox", name="Query")).to_have_value("dogs")


def test_review_goes_on_after_a_failure(album, tab):
    page = tab("/review?q=depicts some Dog")
    ready = page.locator(".review[aria-busy=false]")
    expect(ready).to_contain_text("6 to go")
    lose(page, "/search")
    page.keyboard.press("n")
    press(page, "Try again")
    expect(ready).to_contain_text("5 to go")
    lose(page, r"/items/\d+/answers", answer_only=True)
    page.keyboard.press("n")
    expect(ready).to_contain_text("4 to go")


def test_a_detail_shows_the_other_value_and_saves_at_the_second_try(album, tab):
    album.set_value(A, "caption", "old")
    page = tab(A)
    page.get_by_title("Edit caption").click()
    album.set_value(A, "caption", "theirs")
    answer_dialog(page, "mine", closes=False)
    expect(page.locator("dialog .problem")).to_contain_text("changed elsewhere meanwhile, to “theirs”")
    answer_dialog(page)
    assert album.values(A)["caption"] == "mine"
    press(page, "+ Detail")
    answer_dialog(page, "Caption", "newer", closes=False)
    expect(page.locator("dialog .problem")).to_contain_text("set to “mine” already")
    answer_dialog(page)
    assert album.values(A)["caption"] == "newer"


def test_logging_out_ends_the_session_and_leaves_another_server_alone(album, serving, visit):
    one, other = serving(album, PASSWORD), serving(album, PASSWORD)
    page = visit(one)
    for address in (one, other):
        page.goto(f"{address}/views")
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        expect(page.get_by_text("No views yet")).to_be_visible()
    cookies = page.context.cookies()
    press(page, "Log out")
    expect(page.get_by_label("Password")).to_be_visible()
    page.context.add_cookies(cookies)
    assert [page.request.get(f"{address}/api/v1/status").status for address in (one, other)] == [200, 401]


def test_there_is_no_logout_without_a_password(album):
    assert "Log out" not in webui.create_app(album).test_client().get("/").text


def test_long_names_fit_a_phone(album, tab):
    album.tag(A, LONG, name=f"Lord{LONG}")
    album.set_value(A, f"the{LONG}", LONG)
    album.mark_complete([A], of=LONG)
    album.save_view(f"All{LONG}", f"depicts some {LONG}")
    page = tab(A)
    page.set_viewport_size({"width": PHONE, "height": 640})
    expect_tags(page, f"Lord{LONG}")
    for path in (
        page.url,
        "/",
        f"/?words={LONG}",
        f"/review?words={LONG}",
        "/review",
        f"/vocabulary?class={LONG}",
        "/views",
        "/closures",
        "/history",
    ):
        page.goto(path)
        expect(page.locator("main")).to_contain_text(LONG)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE, path
    page.goto(f"/review?words={LONG}")
    expect(page.get_by_role("button", name="True")).to_be_in_viewport(ratio=1)
