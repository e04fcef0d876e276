"""Saying what is complete and what is absent. Each call is one change."""

import dataclasses
from collections.abc import Iterable
from functools import cache

import sqlalchemy as sa
from pyroaring import BitMap

from closeup.api.core import Core
from contentlayer import lookup
from kb.editing import pictures
from kb.editing.change import Change
from kb.facts.columns import Facts
from kb.facts.sets import union
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.store import bulk, rows, tables, terms
from kb.store.rows import Fact, Origin

DEPICTS = s.Role(s.Name(id=builtins.DEPICTS))
EVERY_PICTURE_OF = st.ClosedOn(terms.HOLE, s.Role(DEPICTS.name, inverse=True))


class Completeness(Core):
    def mark_complete(self, documents: Iterable[str], complete: bool = True, *, of: str | None = None) -> None:
        """Says that everything in these pictures is tagged or, with `of`, everything of that class.

        `complete=False` reopens them, whether the closure was marked, told or imported.
        """
        from contentlayer.crowds import refuse_crowded

        with self._kb.change("") as change:
            chosen = lookup.documents(change, documents)
            aspect = None if of is None else (lookup.made if complete else lookup.existing)(change, of)
            if complete:
                refuse_crowded(change, chosen, aspect)
                term = change.term(terms.COMPLETE if aspect is None else closed_for(aspect))
                change.add(Fact(id, rows.TERM, term) for id in chosen)
            elif aspect is None:
                _reopen(change, chosen)
            else:
                _reopen_aspect(change, chosen, s.Class(s.Name(id=aspect)))
            what = lookup.some_pictures(chosen) + (f" for {change.vocabulary[aspect].name}" if aspect else "")
            change.summary = f"Mark complete: {what}" if complete else f"Reopen {what}"

    def mark_tagged_everywhere(self, name: str, complete: bool = True, *, every_mark: bool = False) -> None:
        """Says that a class, or somebody named, is tagged wherever it appears; or takes that back.

        For a class, it closes each picture that is in the collection now. Pictures indexed later stay open.
        Taking it back spares pictures that were closed for the class singly or by an import, unless `every_mark`.
        """
        from contentlayer.crowds import refuse_crowded

        with self._kb.change(f"Mark complete everywhere: {name}" if complete else f"Reopen {name}") as change:
            id = lookup.class_or_named(change, name, create=False)
            if id not in change.vocabulary:
                _set(change, [Fact(id, rows.TERM, change.term(EVERY_PICTURE_OF))], complete)
                return
            term, facts = change.term(closed_for(id)), change.before.facts
            stored = _stored(change, term, facts.subjects.get(term, ()))
            if complete:
                refuse_crowded(change, None, id)
                done = {fact.subject for fact in stored}
                new = (document for document in facts.members_of(builtins.DOCUMENT) if document not in done)
                change.rows.insert(
                    tables.facts, (Fact(document, rows.TERM, term, 0, Origin.EVERYWHERE) for document in new)
                )
            else:
                change.rows.delete(tables.facts, [] if every_mark else stored)
                _reopen_aspect(change, _closed_for_class(facts, id) if every_mark else (), s.Class(s.Name(id=id)))
                change.remove([change.fact(st.Closed(s.Name(id=id)))])

    def mark_absent(self, documents: Iterable[str], name: str) -> None:
        """Says that these pictures show nothing of a class, or do not show somebody named."""
        with self._kb.change("") as change:
            chosen, id = lookup.documents(change, documents), lookup.class_or_named(change, name)
            what = s.Class(s.Name(id=id)) if id in change.vocabulary else s.OneOf((s.Name(id=id),))
            term = change.term(st.Instance(terms.HOLE, s.Restriction((DEPICTS,), "no", what)))
            change.add(Fact(document, rows.TERM, term) for document in chosen)
            change.summary = f"No {change.names.of([id])[id]} in {lookup.some_pictures(chosen)}"


def closed_for(class_id: int) -> st.ClosedOn:
    return st.ClosedOn(terms.HOLE, DEPICTS, (s.Class(s.Name(id=class_id)),))


def closed_classes(statement: st.Statement) -> list[int]:
    """The named classes for which it closes what a picture depicts."""
    if isinstance(statement, st.ClosedOn) and statement.role == DEPICTS:
        return [one.name.id for one in statement.classes if isinstance(one, s.Class)]
    return []


def _closed_for_class(facts: Facts, id: int) -> BitMap:
    return union(subjects for term, subjects in facts.subjects.items() if id in closed_classes(facts.terms[term]))


def _set(change: Change, facts: list[Fact], present: bool) -> None:
    if present:
        change.add(facts)
    else:
        change.remove(facts)


def _stored(change: Change, term: int, subjects: Iterable[int]) -> list[Fact]:
    query = sa.select(tables.facts).filter_by(kind=rows.TERM, predicate=term, origin=Origin.EVERYWHERE)
    return [Fact(*row) for row in bulk.among(change.connection, query, tables.facts.c.subject, subjects)]


def _reopen(change: Change, chosen: dict[int, str]) -> None:
    mark, on_depicts, on_type = map(change.term, (terms.COMPLETE, terms.CLOSED_DEPICTS, terms.CLOSED_TYPE))
    spelled_out = change.before.facts.told_of(terms.CLOSED_DEPICTS)
    gone = [Fact(id, rows.TERM, term) for id in chosen for term in (mark, on_depicts)]
    for name in (name for id, name in chosen.items() if id in spelled_out):
        gone += [Fact(thing, rows.TERM, on_type) for thing in pictures.things_of(change.connection, name).values()]
    change.remove(gone)


def _reopen_aspect(change: Change, chosen: Iterable[int], aspect: s.Class) -> None:
    """A closure for several classes stays for the others."""
    known = change.before.facts.terms

    @cache
    def remainder(term: int) -> int | None:
        closure = known[term]
        assert isinstance(closure, st.ClosedOn)
        rest = tuple(one for one in closure.classes if one != aspect)
        return change.term(dataclasses.replace(closure, classes=rest)) if rest else None

    naming = {term for term, statement in known.items() if aspect.name.id in closed_classes(statement)}
    told = [fact for fact in change.facts_about(chosen) if fact.kind == rows.TERM and fact.predicate in naming]
    change.rows.delete(tables.facts, told)
    change.add(fact._replace(predicate=kept) for fact in told if (kept := remainder(fact.predicate)))
