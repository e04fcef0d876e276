"""Adding, renaming, moving, merging and removing classes. Each call is one change."""

from collections.abc import Iterator

import sqlalchemy as sa

from closeup.api.vocabulary import VocabularyListing
from contentlayer import lookup
from contentlayer.view_names import refuse_hiding
from kb.editing import removal
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
from kb.language.scope import MAX_NAME_LENGTH
from kb.store import bulk, rows, tables, terms
from kb.store.names import storable
from kb.store.rows import Fact


class VocabularyEditing(VocabularyListing):
    def add_class(self, name: str, parent: str | None = None) -> None:
        """Adds it under `parent`, which is made if need be, or at the top."""
        with self._kb.change(f"Add the class {name}") as change:
            name = lookup.typed(name, "a class's name")
            if found := lookup.find(change, name, s.Kind.CLASS):
                raise Error(f"there is a class {quote(change.vocabulary[found].name)} already")
            id = change.symbol(name, s.Kind.CLASS)
            refuse_hiding(change)
            if parent is not None:
                change.add([change.fact(st.SubClass(_class(id), _class(lookup.made(change, parent))))])

    def rename(self, name: str, new_name: str) -> None:
        """Renames a class, or somebody named. Every statement and view follows."""
        with self._kb.change(f"Rename {name} to {new_name}") as change:
            id, new_name = lookup.class_or_named(change, name, create=False), lookup.typed(new_name, "a name")
            if lookup.owner(change, new_name):
                raise Error(f"{quote(new_name)} would name a part of a picture; choose another name")
            change.rename({id: new_name})
            refuse_hiding(change)

    def move_class(self, name: str, parent: str | None) -> None:
        """Puts it under `parent`, or at the top, in place of the classes that it was stated to be under."""
        with self._kb.change(f"Move {name} {f'under {parent}' if parent else 'to the top'}") as change:
            id = _own(change, name)
            new = [] if parent is None else [lookup.made(change, parent)]
            if new and id in _above(change, new[0]):
                raise Error(f"{quote(name)} cannot go under itself or a class below it; merge the two if they are one")
            old = [axiom for sub, sup, axiom in _subclasses(change) if sub == id and sup not in (*new, *builtins.NAMES)]
            change.remove([change.fact(axiom) for axiom in old])
            change.add(change.fact(st.SubClass(_class(id), _class(sup))) for sup in new)

    def merge_classes(self, name: str, into: str) -> None:
        """Every statement and view speaks of `into` instead, and the old name becomes its synonym."""
        with self._kb.change(f"Merge {name} into {into}") as change:
            old, new = _own(change, name), _own(change, into)
            if old == new:
                raise Error("a class cannot be merged into itself")
            if any(_disjoint_groups(change, old, new)):
                raise Error(f"{quote(name)} and {quote(into)} are said to exclude each other; take that back first")
            labels = [change.vocabulary[old].name, *(row[1] for row in change.rows.stored(tables.synonyms, [(old,)]))]
            _merge_members(change, old, new)
            _merge_terms(change, old, new)
            removal.remove_names(change, [old])
            change.rows.put(tables.synonyms, [(new, label) for label in labels])

    def remove_class(self, name: str) -> None:
        """Only a class that nothing but its own place in the tree speaks of."""
        with self._kb.change(f"Remove the class {name}") as change:
            id = _own(change, name)
            change.remove([change.fact(axiom) for sub, _, axiom in _subclasses(change) if sub == id])
            if removal.in_use(change, [id]):
                raise Error(f"tags, classes, statements or views still use {quote(name)}; merge it into another class")
            removal.remove_names(change, [id])

    def set_synonym(self, name: str, synonym: str, present: bool = True) -> None:
        """Tagging and completion take a synonym for its class."""
        with self._kb.change(f"{'Add' if present else 'Remove'} the synonym {synonym} of {name}") as change:
            row = _own(change, name), lookup.typed(synonym, "a synonym")
            if len(row[1]) > MAX_NAME_LENGTH or not storable(row[1]):
                raise Error(f"a synonym is text of 1 to {MAX_NAME_LENGTH:,} valid characters")
            if not present:
                change.rows.delete(tables.synonyms, change.rows.stored(tables.synonyms, [row]).keys() & {row})
            elif (other := lookup.find(change, row[1], s.Kind.CLASS)) and other != row[0]:
                raise Error(f"{quote(row[1])} means {quote(change.vocabulary[other].name)}; merge the two instead")
            else:
                change.rows.put(tables.synonyms, [row])

    def set_disjoint(self, name: str, other: str, disjoint: bool = True) -> None:
        """Says that nothing is of both classes, or takes that back for just this pair."""
        with self._kb.change(f"Say that {name} {'is never' if disjoint else 'may be'} {other}") as change:
            one, two = _own(change, name), _own(change, other)
            if not disjoint:
                _let_overlap(change, one, two)
            elif one in _above(change, two) or two in _above(change, one):
                raise Error(f"one of {quote(name)} and {quote(other)} is a kind of the other, so they must overlap")
            else:
                change.add([change.fact(st.Disjoint((_class(one), _class(two))))])


def _class(id: int) -> s.Class:
    return s.Class(s.Name(id=id))


def _own(change: Change, name: str) -> int:
    id = lookup.existing(change, name)
    if id in builtins.NAMES:
        raise Error(f"{builtins.NAMES[id][0]} is built in, and cannot be changed")
    return id


def _axioms(change: Change) -> list[st.Statement]:
    facts = change.before.facts
    return [facts.terms[term] for term in facts.axioms]


def _subclasses(change: Change) -> Iterator[tuple[int, int, st.Statement]]:
    for axiom in _axioms(change):
        match axiom:
            case st.SubClass(s.Class(sub), s.Class(sup)):
                yield sub.id, sup.id, axiom


def _above(change: Change, id: int) -> set[int]:
    pairs, found, newest = [pair[:2] for pair in _subclasses(change)], {id}, {id}
    while newest := {sup for sub, sup in pairs if sub in newest} - found:
        found |= newest
    return found


def _disjoint_groups(change: Change, one: int, two: int) -> list[st.Disjoint]:
    pair = {_class(one), _class(two)}
    return [axiom for axiom in _axioms(change) if isinstance(axiom, st.Disjoint) and pair <= set(axiom.classes)]


def _let_overlap(change: Change, one: int, two: int) -> None:
    """A group that holds both becomes two groups, each without one of them."""
    for group in _disjoint_groups(change, one, two):
        change.remove([change.fact(group)])
        halves = [tuple(member for member in group.classes if member != _class(id)) for id in (one, two)]
        change.add(change.fact(st.Disjoint(half)) for half in halves if len(half) > 1)


def _told(change: Change, kind: int, predicate: int) -> list[Fact]:
    facts = change.before.facts
    subjects = {rows.MEMBER: facts.members_of(predicate), rows.TERM: facts.subjects.get(predicate, ())}.get(kind, [0])
    query = sa.select(tables.facts).filter_by(kind=kind, predicate=predicate)
    return [Fact(*row) for row in bulk.among(change.connection, query, tables.facts.c.subject, subjects)]


def _merge_members(change: Change, old: int, new: int) -> None:
    members = _told(change, rows.MEMBER, old)
    change.rows.delete(tables.facts, members)
    change.add(fact._replace(predicate=new) for fact in members)


def _merge_terms(change: Change, old: int, new: int) -> None:
    def swap(name: s.Name) -> s.Name:
        return s.Name(id=new) if name.id == old else name

    for term, statement in change.before.facts.terms.items():
        merged = s.rename(statement, swap)
        if merged != statement:
            told = _told(change, rows.TERM, term) + _told(change, rows.AXIOM, term)
            change.rows.delete(tables.facts, told)
            if merged not in (st.SubClass(_class(new), _class(new)), st.Equivalent(_class(new), _class(new))):
                kept = change.term(_without_repeats(merged))
                change.add(fact._replace(predicate=kept) for fact in told)
    for table in (tables.views, tables.sources):
        for name, term, *rest in change.connection.execute(sa.select(table)).all():
            query = terms.view_from(terms.read(change.connection, [term])[term])
            change.rows.put(table, [(name, change.term(s.rename(query, swap)), *rest)])


def _without_repeats(statement: st.Statement) -> st.Statement:
    """As it would come out of the parser, so that it can be retracted by its text."""
    return terms.statement_from(terms.text_of(statement))
