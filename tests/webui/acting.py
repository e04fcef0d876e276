"""What a person does in the browser, and what they then see."""

import re

from playwright.sync_api import expect


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def search(page, query):
    settled(page)
    page.get_by_role("combobox", name="Query").fill(query)
    page.keyboard.press("Enter")


def expect_counts(page, yes, unknown, no):
    expect(page.get_by_role("tab")).to_have_text([f"Yes {yes}", f"Unknown {unknown}", f"No {no}"])


def expect_results(page, *names):
    expect(page.locator(".tile .caption > span")).to_have_text([name.rpartition("/")[2] for name in names])


def expect_tags(page, *labels):
    expect(page.get_by_role("region", name="In this picture")).to_be_visible()
    expect(page.locator(".thing .entry > span")).to_have_text(list(labels))


def expect_notice(page, text):
    expect(page.locator("#notices")).to_contain_text(text)


def add_tag(page, name):
    page.get_by_role("combobox", name="Add a tag").fill(name)
    page.keyboard.press("Enter")
    expect_notice(page, f"Saved: Tag {name}")
    page.get_by_role("combobox", name="Add a tag").blur()


def answer_dialog(page, *values, closes=True):
    """Fills the open form's text fields in order, and submits it."""
    for position, value in enumerate(values):
        page.locator("dialog input").nth(position).fill(value)
    page.locator("dialog form button.primary").press("Enter")
    if closes:
        expect(page.locator("dialog")).to_have_count(0)


def point(page, x, y):
    """From fractions of the picture to the screen."""
    sheet = page.locator(".sheet").bounding_box()
    return sheet["x"] + x * sheet["width"], sheet["y"] + y * sheet["height"]


def drag(page, start, end):
    page.mouse.move(*point(page, *start))
    page.mouse.down()
    page.mouse.move(*point(page, *end), steps=3)
    page.mouse.up()


def settled(page):
    """Waits until the search page shows what its address says."""
    expect(page.locator(".results")).to_have_attribute("aria-busy", "false")


def add_row(page, label, typed, field="What"):
    press(page, label)
    page.locator(".conditions > li").last.get_by_label(field, exact=True).fill(typed)
    page.keyboard.press("Tab")


def expect_rows(page, *labels):
    expect(page.locator(".conditions > li > strong")).to_have_text(list(labels))


def drop_file(page, content):
    drop = """(bytes) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], "example.png", { type: "image/png" }));
        dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""
    page.evaluate(drop, list(content))


def lose(page, path, answer_only=False, times=1):
    """Drops the next requests for a path of the API, or only the answers to them."""

    def drop(route):
        if answer_only:
            route.fetch()
        route.abort()

    page.route(re.compile(f"/api/v1{path}(\\?|$)"), drop, times=times)
