"""Which pictures are complete, wholly or for a class, and what is absent from them."""

import dataclasses
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cache

from pyroaring import BitMap

from contentlayer import lookup, naming
from contentlayer.ancestry import Classes, named_class
from contentlayer.crowds import refuse_crowded
from contentlayer.messages import some_pictures
from contentlayer.store import content as store
from kb.editing.change import Change
from kb.errors import Error
from kb.facts.columns import Facts
from kb.facts.sets import union
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
from kb.store import rows, terms
from kb.store.rows import Fact, Origin

DEPICTS = s.Role(s.Name(id=builtins.DEPICTS))
EVERY_PICTURE_OF = st.ClosedOn(terms.HOLE, s.Role(DEPICTS.name, inverse=True))
"""Told of somebody named: every picture that shows them is tagged."""


class ToldClosures:
    """The closures that limit what pictures depict."""

    def __init__(self, facts: Facts) -> None:
        if st.Closed(DEPICTS.name) in (facts.terms[term] for term in facts.axioms):
            self.wholly = facts.individuals
        else:
            self.wholly = marked_complete(facts) | facts.told_of(st.Closed(terms.HOLE))
        self.lists: list[tuple[Classes, BitMap]] = []
        """The named classes of each closure for classes, with the pictures that it is told of."""
        self.unnamed: list[tuple[s.Expr, BitMap]] = []
        """Likewise each expression that such a closure lists."""
        for term, subjects in facts.subjects.items():
            closure = facts.terms[term]
            if isinstance(closure, st.ClosedOn) and closure.role == DEPICTS and closure.classes:
                self.lists.append((frozenset(_closed_classes(closure)), subjects))
                self.unnamed += [(one, subjects) for one in closure.classes if not isinstance(one, s.Class)]

    def by_picture(self, pictures: BitMap) -> dict[int, Classes]:
        """The classes for which each of the pictures is closed by name."""
        found: dict[int, Classes] = {}
        for classes, subjects in self.lists:
            for picture in subjects & pictures:
                found[picture] = found[picture] | classes if picture in found else classes
        return found

    def by_class(self) -> dict[int, BitMap]:
        """The pictures that are closed for each class by name."""
        found = defaultdict(list)
        for classes, subjects in self.lists:
            for class_id in classes:
                found[class_id].append(subjects)
        return {class_id: union(some) for class_id, some in found.items()}

    def for_any(self, classes: Collection[int]) -> BitMap:
        """The pictures that are closed by name for one of the classes."""
        return union(subjects for listed, subjects in self.lists if not listed.isdisjoint(classes))


def marked_complete(facts: Facts) -> BitMap:
    """The pictures that are marked complete as a whole."""
    return facts.told_of(terms.COMPLETE) | facts.told_of(terms.CLOSED_DEPICTS)


def depicting(class_id: int) -> s.Expr:
    return s.Restriction((DEPICTS,), "some", named_class(class_id))


def closed_for(classes: Iterable[int]) -> st.ClosedOn:
    """Told of a picture: everything of these classes in it is tagged."""
    return st.ClosedOn(terms.HOLE, DEPICTS, tuple(map(named_class, sorted(classes))))


def refuse_new_crowds(change: Change, facts: Facts, crowds: Mapping[int, Classes]) -> None:
    """In a picture that is complete, a new crowd would count as exactly one. `crowds` has their classes by picture."""
    told = ToldClosures(facts)
    closed = told.by_picture(BitMap(crowds))
    for picture, classes in crowds.items():
        if picture in told.wholly or classes & closed.get(picture, frozenset()):
            name = quote(change.names.of([picture])[picture])
            raise Error(f"the file has a crowd in {name}, which is marked complete for it; take that mark back first")


def mark_complete(change: Change, documents: list[str], class_name: str | None) -> None:
    chosen = lookup.documents(change, documents)
    class_id = None if class_name is None else lookup.made(change, class_name)
    refuse_crowded(change, chosen, class_id)
    term = change.term(terms.COMPLETE if class_id is None else closed_for([class_id]))
    change.add(Fact(id, rows.TERM, term) for id in chosen)
    change.summary = f"Mark complete: {_described(change, chosen, class_id)}"


def reopen(change: Change, documents: list[str], class_name: str | None) -> None:
    """Takes the closures back, whether they were marked, told or imported."""
    chosen = lookup.documents(change, documents)
    class_id = None if class_name is None else lookup.existing(change, class_name)
    if class_id is None:
        _reopen_wholly(change, chosen)
    else:
        reopen_for_class(change, chosen, class_id)
    change.summary = f"Reopen {_described(change, chosen, class_id)}"


def mark_everywhere(change: Change, name: str) -> None:
    """For a class, this closes each picture that the collection has. Pictures that are indexed later stay open."""
    id = lookup.class_or_named(change, name, create=False)
    if id not in change.vocabulary:
        change.add([Fact(id, rows.TERM, change.term(EVERY_PICTURE_OF))])
        return
    refuse_crowded(change, None, id)
    term = change.term(closed_for([id]))
    done = {fact.subject for fact in _marked_everywhere(change, term)}
    documents = change.before.facts.members_of(builtins.DOCUMENT)
    change.insert_facts(Fact(one, rows.TERM, term, 0, Origin.EVERYWHERE) for one in documents if one not in done)


def reopen_everywhere(change: Change, name: str, every_mark: bool) -> None:
    """Pictures that were closed singly or by an import stay closed, unless `every_mark` is to go."""
    id = lookup.class_or_named(change, name, create=False)
    if id not in change.vocabulary:
        change.remove([Fact(id, rows.TERM, change.term(EVERY_PICTURE_OF))])
        return
    if every_mark:
        reopen_for_class(change, ToldClosures(change.before.facts).for_any([id]), id)
    else:
        change.delete_facts(_marked_everywhere(change, change.term(closed_for([id]))))
    change.remove([change.fact(st.Closed(s.Name(id=id)))])


def mark_absent(change: Change, documents: list[str], name: str) -> None:
    chosen = lookup.documents(change, documents)
    id = lookup.class_or_named(change, name)
    absent = named_class(id) if id in change.vocabulary else s.OneOf((s.Name(id=id),))
    term = change.term(st.Instance(terms.HOLE, s.Restriction((DEPICTS,), "no", absent)))
    change.add(Fact(document, rows.TERM, term) for document in chosen)
    change.summary = f"No {change.names.of([id])[id]} in {some_pictures(chosen)}"


def _described(change: Change, chosen: Mapping[int, str], class_id: int | None) -> str:
    return some_pictures(chosen) + (f" for {change.vocabulary[class_id].name}" if class_id else "")


def _closed_classes(statement: st.Statement) -> list[int]:
    """The named classes for which it closes what a picture depicts."""
    if isinstance(statement, st.ClosedOn) and statement.role == DEPICTS:
        return [one.name.id for one in statement.classes if isinstance(one, s.Class)]
    return []


def _marked_everywhere(change: Change, term: int) -> list[Fact]:
    subjects = change.before.facts.subjects.get(term, ())
    told = store.facts_with(change.connection, rows.TERM, term, subjects)
    return [fact for fact in told if fact.origin == Origin.EVERYWHERE]


def _reopen_wholly(change: Change, chosen: Mapping[int, str]) -> None:
    """A picture has either the one mark, or the closures that the mark stands for: its own and its things'."""
    mark, on_depicts, on_type = map(change.term, (terms.COMPLETE, terms.CLOSED_DEPICTS, terms.CLOSED_TYPE))
    spelled_out = change.before.facts.told_of(terms.CLOSED_DEPICTS)
    gone = []
    for id, name in chosen.items():
        gone += [Fact(id, rows.TERM, mark), Fact(id, rows.TERM, on_depicts)]
        if id in spelled_out:
            gone += [Fact(thing, rows.TERM, on_type) for thing in naming.things_of(change.connection, name).values()]
    change.remove(gone)


def reopen_for_class(change: Change, chosen: Iterable[int], class_id: int) -> None:
    """A closure for several classes stays for the others."""
    known = change.before.facts.terms

    @cache
    def remainder(term: int) -> int | None:
        closure = known[term]
        assert isinstance(closure, st.ClosedOn)
        rest = tuple(one for one in closure.classes if one != named_class(class_id))
        return change.term(dataclasses.replace(closure, classes=rest)) if rest else None

    naming_it = {term for term, statement in known.items() if class_id in _closed_classes(statement)}
    told = [fact for fact in change.facts_about(chosen) if fact.kind == rows.TERM and fact.predicate in naming_it]
    change.delete_facts(told)
    change.add(fact._replace(predicate=kept) for fact in told if (kept := remainder(fact.predicate)))
