"""A seeded random walk in the browser. After each step, the page agrees with a plain model and with the API.

CLOSEUP_BROWSER_WALKS sets how many seeds are tried.
"""

import os
import random
from dataclasses import dataclass, replace

import pytest
from playwright.sync_api import expect

import closeup
from tests.webui import album as pictures
from tests.webui.acting import (
    add_row,
    answer_dialog,
    drop_file,
    expect_counts,
    expect_rows,
    lose,
    press,
    search,
    settled,
)
from tests.webui.album import NAMES

ROUNDS = 3
SEEDS = range(int(os.environ.get("CLOSEUP_BROWSER_WALKS", "1")))
CLASSES = ["Dog", "Cat", "Animal", "Person"]
FILE = pictures.png(pictures.RED, 3)
RADIUS = 0.4


@dataclass(frozen=True)
class Search:
    rows: tuple[tuple[str, str], ...] = ()
    """Each is the label of a row and its class."""
    show: str = "yes"
    file: bool = False
    narrowed: bool = False

    @property
    def query(self):
        return " and ".join(
            ["Document", *(f"depicts {'some' if row == 'Has' else 'no'} {name}" for row, name in self.rows)]
        )


class Walk:
    def __init__(self, page, collection, seed):
        self.page, self.c, self.dice = page, collection, random.Random(seed)
        self.visited, self.at, self.url = [Search()], 0, page.url

    @property
    def now(self):
        return self.visited[self.at]

    def went(self, **changes):
        """The browser makes an entry in its history for each new address."""
        search = replace(self.now, **changes)
        if self.page.url != self.url:
            self.visited[self.at + 1 :] = [search]
            self.at += 1
        self.url = self.page.url
        assert self.now == search

    def answer(self):
        examples = closeup.Examples(file=FILE, within={"colour": RADIUS}) if self.now.narrowed else None
        return self.c.page(self.now.query, self.now.show, examples=examples)

    def check(self):
        page, answer = self.page, self.answer()
        settled(page)
        if page.get_by_role("button", name="Try again").count():
            press(page, "Try again")
            settled(page)
        expect_counts(page, *(answer.counts[show] for show in ("yes", "unknown", "no")))
        expect(page.get_by_role("tab", selected=True)).to_have_class(self.now.show)
        shown = page.locator(".tile > a").evaluate_all("(links) => links.map((link) => link.title)")
        assert sorted(shown) == [item.name for item in answer.items]
        rows = page.locator(".conditions > li:not([aria-label='Looks like'])")
        typed = rows.evaluate_all("(rows) => rows.map((row) => [row.ariaLabel, row.querySelector('input').value])")
        assert [(label, name.capitalize()) for label, name in typed] == list(self.now.rows)
        expect(page.locator(".chips > .fact")).to_have_count(len(self.now.rows) + self.now.file)
        expect(page.locator(".nearness :checked")).to_have_count(int(self.now.narrowed))
        in_the_box = self.c.read_words(page.get_by_role("combobox", name="Query").input_value()).expression
        assert self.c.contains(in_the_box, self.now.query) and self.c.contains(self.now.query, in_the_box)

    def new_rows(self, count):
        unused = [name for name in CLASSES if name not in dict(map(reversed, self.now.rows))]
        return tuple(
            (self.dice.choice(["Has", "Has no"]), name) for name in self.dice.sample(unused, min(count, len(unused)))
        )

    def type_words(self):
        if rows := self.new_rows(self.dice.choice([1, 2])):
            search(self.page, " and ".join(f"{'a' if label == 'Has' else 'no'} {name.lower()}" for label, name in rows))
            self.went(rows=rows, show="yes")

    def add_row(self):
        for label, name in self.new_rows(1):
            add_row(self.page, label, name.lower())
            self.went(rows=(*self.now.rows, (label, name)), show="yes")

    def remove_row(self):
        if rows := list(self.now.rows):
            del rows[at := self.dice.randrange(len(rows))]
            place = self.dice.choice([".chips > .fact", ".conditions > li:not([aria-label='Looks like'])"])
            self.page.locator(place).nth(at).get_by_role("button", name="Remove").click()
            self.went(rows=tuple(rows), show="yes")

    def use_file(self):
        if not self.now.file:
            drop_file(self.page, FILE)
            self.page.wait_for_url("**file=**")
            self.went(file=True, show="yes")
        elif not self.now.narrowed:
            self.page.get_by_label("Distance by colour").fill(str(RADIUS))
            self.went(narrowed=True, show="yes")
        else:
            press(self.page, "Remove “Looks like”")
            self.went(file=False, narrowed=False, show="yes")

    def choose_tab(self):
        show = self.dice.choice(["yes", "unknown", "no"])
        self.page.locator(f".tabs .{show}").click()
        self.went(show=show)

    def choose_tab_in_vain(self):
        show = self.dice.choice([show for show in ("yes", "unknown", "no") if show != self.now.show])
        lose(self.page, self.dice.choice(["/queries", "/search", "/views/queries"]))
        self.page.locator(f".tabs .{show}").click()
        self.went(show=show)

    def reload(self):
        self.page.reload()

    def go_back_or_forward(self):
        step = self.dice.choice([-1, -1, 1])
        if 0 <= self.at + step < len(self.visited):
            (self.page.go_back if step < 0 else self.page.go_forward)()
            self.at, self.url = self.at + step, self.page.url

    def edit(self):
        """Tags a result or marks it complete. The answer to that request may be lost, though it was saved."""
        if not (items := self.answer().items):
            return
        name, is_lost = self.dice.choice(items).name, self.dice.random() < 0.3
        self.page.locator(f".tile > a[title='{name}']").press("Space")
        key, path, values = self.dice.choice([("t", "tags", [self.dice.choice(CLASSES)]), ("c", "complete", [])])
        self.page.keyboard.press(key)
        if is_lost:
            lose(self.page, f"/selection/{path}", answer_only=True)
            answer_dialog(self.page, *values, closes=False)
            expect(self.page.locator("dialog .problem")).to_contain_text("cannot be reached")
        answer_dialog(self.page, *values)

    def edit_elsewhere(self):
        self.c.mark_complete([self.dice.choice(NAMES)], self.dice.random() < 0.5)
        self.page.reload()


MOVES = [
    Walk.type_words, Walk.add_row, Walk.remove_row, Walk.use_file, Walk.choose_tab, Walk.choose_tab_in_vain,
    Walk.reload, Walk.go_back_or_forward, Walk.go_back_or_forward, Walk.edit, Walk.edit, Walk.edit_elsewhere,
]  # fmt: skip


@pytest.mark.parametrize("seed", SEEDS)
def test_the_page_agrees_with_the_collection_after_every_step(album, tab, seed):
    page = tab()
    press(page, "Builder")
    expect_rows(page)
    walk = Walk(page, album, seed)
    for move in walk.dice.sample(MOVES * ROUNDS, len(MOVES) * ROUNDS):
        print(move.__name__, walk.now)
        move(walk)
        walk.check()
