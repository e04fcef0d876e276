"""The write context, and the named writes of a change."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import closeup
from kb.store import queries


def authors(collection):
    return [one.author for one in reversed(collection.history())]


def test_changes_are_credited_and_listed(c):
    with c._kb.writing("Ada") as writing:
        c.tell("rex Type Dog")
        c.tell("rex Type Dog")
        with pytest.raises(closeup.Contradiction):
            c.tell("rex Type not Dog")
        c.undo()
    c.tell("tom Type Cat")
    assert authors(c) == ["Ada", "Ada", c.author]
    assert writing.changes == [(one.number, one.kind, one.summary) for one in c.history()[:0:-1]]


def test_contexts_nest(c):
    with c._kb.writing("Ada") as outer:
        with c._kb.writing("Ben") as inner:
            c.tell("rex Type Dog")
        with c._kb.writing() as unnamed:
            c.tell("tom Type Cat")
    assert authors(c) == ["Ben", "Ada"]
    assert [[one.revision for one in writing.changes] for writing in (outer, inner, unnamed)] == [[1, 2], [1], [2]]


def test_a_context_binds_one_thread_and_one_knowledge_base(c, fresh):
    with c._kb.writing("Ada") as writing, fresh() as other, ThreadPoolExecutor(1) as pool:
        other.tell("rex Type Dog")
        pool.submit(c.tell, "rex Type Dog").result()
        assert "Ada" not in [*authors(c), *authors(other)]
    assert writing.changes == []


def test_synonyms_are_added_and_removed_one_by_one(c):
    c.tell("Class: Dog")
    with c._kb.change("Synonyms") as change:
        dog = change.vocabulary.exact("Dog").id
        assert change.add_synonyms([(dog, "hound"), (dog, "pooch"), (dog, "hound")]) == 2
        assert change.add_synonyms([(dog, "hound"), (dog, "cur")]) == 1
        change.remove_synonyms([(dog, "pooch"), (dog, "absent")])
        assert sorted(one.label for one in queries.synonyms(change.connection, [dog])) == ["cur", "hound"]
