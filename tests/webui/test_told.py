"""All that happened is told, and can be put right."""

import shutil
import threading

import pytest
from playwright.sync_api import expect

import closeup
import webui
from tests.webui import album as pictures
from tests.webui.acting import answer_dialog, expect_notice, expect_results, lose, press
from tests.webui.album import A, B, C


@pytest.fixture
def folder(c, tmp_path):
    c.index(made := pictures.write(tmp_path), workers=0)
    return made


def test_a_report_is_whole_grouped_and_outlasts_the_server(c, folder, serving, visit):
    for number in range(130):
        (folder / f"clip{number:03}.mp4").write_bytes(b"film")
    (folder / "zz-damaged.jpg").write_bytes(b"\xff\xd8 not much of a picture")
    c.tag(A, "Dog", (0.1, 0.1, 0.3, 0.3))
    pictures.drawn(pictures.GREEN, 77).save(folder / "a.png")
    c.index(folder, workers=0)
    with closeup.open(c.location) as reopened:
        page = visit(serving(reopened), "/folders")
        reasons = page.locator(".run").first.locator("summary")
        expect(reasons).to_contain_text(["looks different", "1 file skipped", "130 files skipped"])
        reasons.last.click()
        press(page, "Show more")
        expect(page.locator(".files li")).to_have_count(130)
        page.close()


def test_missing_pictures_are_relinked_or_forgotten_and_a_folder_removed(c, folder, serving, visit):
    c.tag(A, "Dog")
    for name in ("a.png", "b.png"):
        (folder / name).unlink()
    c.index(folder, workers=0)
    page = visit(serving(c), "/folders")
    page.get_by_text("2 missing pictures").click()
    expect_results(page, A, B)
    page.get_by_role("button", name="Relink…").first.click()
    answer_dialog(page, "c.png")
    expect_results(page, B)
    assert list(c.query("depicts some Dog").yes) == [C]
    press(page, "Forget…")
    answer_dialog(page)
    assert (c.missing(), c.count_pictures()) == ([], 4)
    press(page, "Remove…")
    answer_dialog(page)
    assert (c.roots(), len(list(folder.iterdir()))) == ([], 4)


def test_a_folder_says_when_it_is_gone_back_unfinished_or_empty(c, folder, serving, visit, tmp_path):
    def stop(done, total):
        raise KeyboardInterrupt

    def expect_state(name, text):
        page.reload()
        expect(page.get_by_role("listitem", name=name).locator(".warning")).to_contain_text(text)

    page = visit(serving(c), "/folders")
    shutil.move(folder, tmp_path / "unplugged")
    expect_state("album", "is not there")
    c.index(folder, workers=0)
    shutil.move(tmp_path / "unplugged", folder)
    expect_state("album", "are there again")
    with pytest.raises(KeyboardInterrupt):
        c.index(folder, workers=0, progress=stop)
    expect_state("album", "did not finish")
    (tmp_path / "bare").mkdir()
    c.index(tmp_path / "bare", workers=0)
    expect_state("bare", "No pictures")
    page.get_by_role("listitem", name="bare").get_by_role("button", name="Remove…").click()
    answer_dialog(page)
    assert [root.name for root in c.roots()] == ["album"]


def test_a_running_index_shows_on_every_page_whatever_requests_fail(tab, monkeypatch):
    seen = threading.Event()

    def index(_collection, _folder, progress):
        progress(2, 5)
        assert seen.wait(60)
        return closeup.IndexReport()

    monkeypatch.setattr(closeup.Collection, "index", index)
    page = tab("/folders")
    press(page, "Index again")
    expect(page.locator("#jobs")).to_contain_text("2 of 5")
    page.goto("/views")
    expect(page.locator("#jobs")).to_contain_text("2 of 5")
    lose(page, "/indexing")
    expect(page.locator("#jobs")).to_contain_text("trying again")
    seen.set()
    expect(page.locator("#jobs")).to_be_empty()


def test_a_run_of_another_program_shows_while_it_lasts(c, tmp_path):
    client, seen = webui.create_app(c).test_client(), []

    def look(*_):
        seen.append(client.get("/api/v1/indexing").json)

    with closeup.open(c.location) as other:
        other.index(pictures.write(tmp_path), workers=0, progress=look)
    look()
    assert [(one["running"], one["total"]) for one in (seen[0], seen[-1])] == [(True, 6), (False, 0)]


def test_any_change_is_undone_from_the_history_with_those_that_build_on_it(album, tab):
    album.draw(A, album.tag(A, "Elephant"), (0.1, 0.1, 0.5, 0.5))
    album.tell(f"'{B}' Type depicts no Dog")
    page = tab("/history")
    expect(page.locator(".lines span").first).to_have_text(f"Say “{B} shows no Dog”")
    page.locator(".lines li", has_text="Tag Elephant").get_by_role("button").click()
    expect(page.locator("dialog li")).to_have_text([f"Draw {A}#1"])
    press(page, "Undo them together")
    expect_notice(page, "Undone: Tag Elephant")
    assert (album.picture(A).things, list(album.picture(B).absent)) == ([], ["Dog"])


def test_conflicts_are_settled_singly_and_in_bulk(album, tab, tmp_path):
    table, works = tmp_path / "works.csv", ["A1", "A2", "A3"]
    table.write_text("name,motto\n" + "".join(f"{work},old\n" for work in works))
    album.import_file(table, key="name")
    for work in works:
        album.set_value(work, "motto", "ours")
    table.write_text(table.read_text().replace("old", "theirs"))
    album.import_file(table, key="name", update=True)
    page = tab("/conflicts")
    page.get_by_role("listitem", name="A2: motto").get_by_role("button", name="Keep this").click()
    expect(page.get_by_text("2 conflicts with")).to_be_visible()
    press(page, "Take all of theirs…")
    answer_dialog(page)
    expect(page.get_by_text("No conflicts")).to_be_visible()
    assert [album.values(work)["motto"] for work in works] == ["theirs", "ours", "theirs"]


def test_names_are_merged_deleted_and_renamed(album, tab):
    album.tell("jon knows ann\njohn age 3\nIndividual: spare")
    page = tab("/vocabulary")
    for action, values in (
        ("Merge two names…", ("jon", "john")),
        ("Delete somebody…", ("spare",)),
        ("Rename a relation…", ("knows", "met")),
        ("Rename a detail…", ("age", "years")),
    ):
        press(page, action)
        answer_dialog(page, *values)
    assert list(album.query("met value ann and years = 3").yes) == ["john"]
    assert album.completions("spare") == []
