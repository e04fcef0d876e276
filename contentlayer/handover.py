"""Naming a thing hands all that was said of it to the named one. Correcting the name takes just that back.

The log knows what each naming handed over, so this needs no record of its own.
"""

from typing import NamedTuple

from pyroaring import BitMap

from contentlayer.store import history
from kb.editing.change import Change
from kb.language import builtins
from kb.language.builtins import DEPICTS, SHOWS
from kb.store import log, queries, rows
from kb.store.rows import Fact, Origin

# An older naming is not looked for, and keeps what it handed over.
_CHANGES_SEARCHED = 2000


class _Naming(NamedTuple):
    thing: int
    said: set[Fact]
    """What had been said of the thing, as it reads of the named one."""
    brought: set[Fact]
    """The part of it that was new."""
    made_name: bool


def hand_over(change: Change, thing: int, somebody: int) -> None:
    """All that was said of the thing is said of the named one instead. Otherwise there would be two people."""
    said = {*change.facts_about([thing]), *queries.links_to(change.connection, [thing])}
    said = {fact for fact in said if fact.predicate not in builtins.ALWAYS_CLOSED}
    change.delete_facts(said)
    change.add(sorted({_moved(fact, thing, somebody) for fact in said}))


def take_back(change: Change, thing: int, somebody: int, keep_class: bool = False) -> list[Fact]:
    """For when the thing has stopped showing somebody. Gives what had been said of the thing before it was named."""
    namings = _namings(change, somebody)
    own = next((naming for naming in namings if naming.thing == thing), None)
    if own is None:
        return []
    in_pictures = [
        link for link in queries.links_to(change.connection, [somebody]) if link.predicate in (DEPICTS, SHOWS)
    ]
    # Somebody who was first named here, and has been tagged elsewhere since, is taken to be what they were here.
    if not (own.made_name and (in_pictures or keep_class)):
        showing = {link.subject for link in in_pictures}
        existing = change.names.of(naming.thing for naming in namings)
        standing = [one for one in namings if one is not own and (one.thing in showing or one.thing not in existing)]
        brought = set().union(*(naming.brought for naming in namings))
        unfounded = (own.said & brought).difference(*(naming.said for naming in standing))
        stored = {*change.facts_about([somebody]), *queries.links_to(change.connection, [somebody])}
        change.delete_facts(unfounded & stored)
    restored = [_moved(fact, somebody, thing) for fact in sorted(own.said)]
    return [fact for fact in restored if _can_be_told(change, fact)]


def _moved(fact: Fact, old: int, new: int) -> Fact:
    subject = new if fact.subject == old else fact.subject
    target = new if fact.kind == rows.LINK and fact.object == old else fact.object
    # The fact becomes the user's, so that reading a sidecar again does not take it back.
    return fact._replace(subject=subject, object=target, origin=Origin.USER)


def _is_about(fact: Fact, id: int) -> bool:
    """Links from a picture or a region do not count, since naming changes those itself."""
    if fact.kind == rows.LINK and fact.predicate in (DEPICTS, SHOWS):
        return False
    return fact.subject == id or (fact.kind == rows.LINK and fact.object == id)


def _can_be_told(change: Change, fact: Fact) -> bool:
    """What it names may have been merged or removed since."""
    if fact.kind == rows.TERM:
        return fact.predicate in change.before.facts.terms
    ends = {fact.subject, fact.object} if fact.kind == rows.LINK else set()
    return fact.predicate in change.vocabulary and len(change.names.of(ends)) == len(ends)


def _namings(change: Change, somebody: int) -> list[_Naming]:
    """Newest first."""
    found = []
    for entry in log.entries(change.connection, _CHANGES_SEARCHED, BitMap([somebody])):
        if entry.undone or entry.kind == log.INDEX or not entry.summary.startswith(("Name ", "Tag ", "Take the name")):
            continue
        effect = history.effect(change.connection, entry.revision)
        brought = {fact for fact in effect.added_facts if _is_about(fact, somebody)}
        shown_by = {fact.subject for fact in effect.added_facts if fact.predicate == SHOWS and fact.object == somebody}
        # A thing without a region ceases to exist when it is named.
        replaced = {
            fact.object for fact in effect.removed_facts if fact.kind == rows.LINK and fact.predicate == DEPICTS
        }
        for thing in shown_by or (replaced - {somebody}):
            said = {_moved(fact, thing, somebody) for fact in effect.removed_facts if _is_about(fact, thing)}
            found.append(_Naming(thing, said | brought, brought, somebody in effect.new_names))
    return found
