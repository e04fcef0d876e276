"""Terms whose ids were never reserved: that no change leaves any, and that opening a collection mends them."""

import contextlib

import pytest
from PIL import Image

import closeup
from kb import base
from kb.errors import Error
from kb.language import statements as st
from kb.language import syntax as s
from kb.store import integrity, queries, terms
from kb.store.database import Database, read_head

A, B = "pictures/a.png", "pictures/b.png"
QUERIES = ["depicts no Cat", "depicts some Dog", "Dog", "not Cat", "Document", "Everything"]
# What reopening a picture left behind in those releases, and the term of a view.
LEFT_BEHIND = [terms.COMPLETE, terms.CLOSED_DEPICTS, terms.CLOSED_TYPE, s.THING]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "pictures").mkdir()
    for name, colour in ((A, "red"), (B, "blue")):
        Image.new("RGB", (40, 40), colour).save(tmp_path / name)
    return tmp_path / "pictures"


@pytest.fixture
def c(c, folder):
    c.index(folder)
    return c


def leave_terms_behind(collection):
    """Commits terms and leaves the head alone, as a release with the fault did."""
    with collection._database.writing() as connection:
        for id, node in enumerate(LEFT_BEHIND, read_head(connection).next_id):
            terms.insert(connection, id, node)


@contextlib.contextmanager
def faulty_release(location):
    """An opening that neither repairs nor steps over such terms."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(base, "repair", lambda database: None)
        patch.setattr(terms, "highest_id", lambda connection: 0)
        patch.setattr(base, "_WORTH_SAVING", 1)
        with closeup.open(location) as collection:
            yield collection


def edit(collection):
    """The four new names take the ids of the terms left behind, and then those terms come into use."""
    collection.tell(f"rex Type Dog\ntom Type Cat\n'{A}' depicts rex")
    collection.mark_complete([A])
    collection.tell(f"Closed: tom on Type\nClosed: '{B}' on depicts")
    collection.save_view("Everything", "Thing")
    collection.retract("Closed: tom on Type")


def outcomes(collection):
    found = {}
    for query in QUERIES:
        with contextlib.suppress(closeup.LanguageError):
            answer = collection.query(query)
            found[query] = sorted(answer.yes), sorted(answer.no)
    return found


def problems(collection):
    with collection._database.reading() as connection:
        return integrity.problems(connection)


def test_an_edit_that_changes_nothing_leaves_no_term(c):
    revision = c.revision
    c.mark_complete([A], False)
    with c._kb.change("Nothing") as change:
        change.term(st.Instance(terms.HOLE, s.NOTHING))
    assert (c.revision, problems(c)) == (revision, [])
    c.tell("Dog SubClassOf Cat")
    assert c.contains("Dog", "Cat")
    assert c.check().ok


def test_the_check_notices_both_kinds_of_damage(c):
    leave_terms_behind(c)
    assert ["not reserved" in problem for problem in c.check().problems] == [True]
    with faulty_release(c.location) as old:
        edit(old)
    assert ["4 terms have the id of a name" in problem for problem in c.check().problems] == [True]


def test_opening_reserves_the_ids(c):
    leave_terms_behind(c)
    history = c.history()
    with closeup.open(c.location) as opened:
        assert (problems(opened), opened.history()) == ([], history)
        opened.tell("Dog SubClassOf Cat")
        assert opened.check().ok


def test_an_open_collection_steps_over_terms_that_another_program_left(c):
    leave_terms_behind(c)
    c.tell("Dog SubClassOf Cat")
    assert c.check().ok


def test_opening_parts_terms_from_names_and_keeps_the_history(c, fresh, folder):
    leave_terms_behind(c)
    with faulty_release(c.location) as old:
        edit(old)
        outcomes(old)
        history = old.history()
    with fresh() as sound, closeup.open(c.location) as opened:
        sound.index(folder)
        edit(sound)
        assert (problems(opened), opened.history()) == ([], history)
        assert outcomes(opened) == outcomes(sound)
        for step in ["undo"] * 5 + ["redo"] * 5:
            assert getattr(opened, step)().summary == getattr(sound, step)().summary
            assert (outcomes(opened), opened.views(), problems(opened)) == (outcomes(sound), sound.views(), [])


def test_what_was_derived_before_the_repair_is_not_believed(c):
    leave_terms_behind(c)
    with faulty_release(c.location) as old:
        edit(old)
        outcomes(old)
    assert outcomes(c)["depicts no Cat"][0] == [A, B]
    with closeup.open(c.location) as opened:
        # Both the column file and the memory of `c` know the mark under its old id.
        opened.mark_complete([A], False)
        assert outcomes(opened)["depicts no Cat"][0] == outcomes(c)["depicts no Cat"][0] == [B]


def test_a_source_keeps_its_definition(c):
    leave_terms_behind(c)
    with faulty_release(c.location) as old:
        edit(old)
        with old._kb.change("Add a source") as change:
            change.put_source("all", change.term(s.THING), "{}")
    with closeup.open(c.location) as opened:
        opened.undo()
        opened.redo()
        with opened._database.reading() as connection:
            assert [source.text for source in queries.saved_sources(connection)] == ["Thing"]


def test_redo_does_not_bring_a_shared_id_back(c):
    leave_terms_behind(c)
    with faulty_release(c.location) as old:
        old.tell("rex Type Dog\ntom Type Cat")
        old.undo()
    with closeup.open(c.location) as opened:
        opened.redo()
        assert (problems(opened), list(opened.query("Dog").yes)) == ([], ["rex"])


def test_opening_writes_only_to_repair_and_does_without_the_right(c, monkeypatch):
    attempts = []

    def refuse(database):
        attempts.append(database)
        raise Error("the collection cannot be written to")

    c.tell("Dog SubClassOf Cat")
    with monkeypatch.context() as patch:
        patch.setattr(Database, "writing", refuse)
        closeup.open(c.location).close()
    assert not attempts
    leave_terms_behind(c)
    monkeypatch.setattr(Database, "writing", refuse)
    with closeup.open(c.location) as opened:
        assert opened.contains("Dog", "Cat")
        assert len(attempts) == len(problems(opened)) == 1
