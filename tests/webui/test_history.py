from playwright.sync_api import expect

import closeup
from tests.webui.album import A


def test_the_picture_page_shows_who_changed_it(album, tab):
    with closeup.open(album.location, author="Ada <b>") as ada:
        ada.tag(A, "Dog")
    page = tab(A)
    entries = page.get_by_role("region", name="History").get_by_role("listitem")
    page.get_by_text("Who changed this picture").click()
    expect(entries.first).to_contain_text("Ada <b>")
    page.get_by_label("Add a tag").first.fill("Zebra")
    page.get_by_role("button", name="Tag", exact=True).click()
    expect(entries.first).to_contain_text("Zebra")
    expect(entries.nth(1)).to_contain_text("Ada <b>")
