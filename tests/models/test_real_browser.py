"""Suggestions and Review in the browser, with the default detector. Wang's 3xx are buses, and 7xx horses."""

import shutil

from playwright.sync_api import expect

from tests.models.test_real_models import extra  # noqa: F401
from tests.support import shared
from tests.webui.conftest import browser, serving, visit  # noqa: F401


def test_review_begins_with_what_the_detector_sees_and_accepting_settles_it(c, tmp_path, serving, visit):  # noqa: F811
    (folder := tmp_path / "photos").mkdir()
    for number in (300, 700):
        shutil.copy(shared(f"data/wang/{number}.jpg"), folder)
    c.index(folder, workers=0)
    c.add_class("Horse")
    c.suggest()
    page = visit(serving(c), "/review?words=horses")
    expect(page.locator(".review[aria-busy=false] footer a")).to_have_text("700.jpg")
    expect(page.locator(".tally")).to_contain_text("0 yes")
    page.keyboard.press("o")
    page.get_by_role("button", name="Accept Horse").first.click()
    expect(page.get_by_role("list", name="Tags")).to_contain_text("model-labelled")
    page.get_by_role("link", name="Back to the results").click()
    expect(page.locator(".tally")).to_contain_text("1 yes · 0 no · 1 to go")
