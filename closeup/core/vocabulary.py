"""Every edit of the vocabulary goes through the same checks, and can be previewed."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass

from pyroaring import BitMap

from contentlayer import former, lookup
from contentlayer.ancestry import ancestry, is_taxonomy, named_class
from contentlayer.completeness import depicting
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.editing.change import Change
from kb.editing.checking import inconsistency
from kb.errors import Error, Undecided
from kb.language import builtins
from kb.language import syntax as s
from kb.language.printer import quote
from kb.query.containment import Containment
from kb.query.evaluation import Evaluation
from kb.snapshot import Snapshot
from kb.store import log, rows

Edit = Callable[[Change], None]


@dataclass(frozen=True)
class Preview:
    """What an edit of the vocabulary would do to the answers."""

    classes: dict[str, int]
    """By class, for how many the answer to "is one, or shows one" would change. Others are not listed."""
    changed: int
    """How many pictures and records have such an answer."""


class _PreviewedError(Exception):
    """Leaves a change, so that it is rolled back."""


def apply(kb: KnowledgeBase, summary: str, edit: Edit) -> None:
    with kb.change(summary) as change:
        edit(change)
        _check(change)


def preview(kb: KnowledgeBase, edit: Edit, budget: Budget) -> Preview:
    """Raises what the edit itself would."""
    with contextlib.suppress(_PreviewedError), kb.change("") as change:
        edit(change)
        _check(change)
        after = change.snapshot()
        if clash := inconsistency(after, budget):
            raise clash
        with kb.snapshot() as before:
            found = _compare(before, after, former.of(change).heir, budget)
        raise _PreviewedError
    return found


def _check(change: Change) -> None:
    lookup.refuse_hiding(change)
    if not any(kind == rows.AXIOM for kind, _ in change.rows.touched.columns - {log.VOCABULARY}):
        return
    after, budget = change.snapshot(), Budget()
    if is_taxonomy(after.facts):
        return  # A plain tree leaves room in every class.
    before = Snapshot(change.before, change.connection)
    for id in _affected(before, after, downward=True):
        if _is_empty(after, id, budget) and not (id in before.facts.vocabulary and _is_empty(before, id, budget)):
            name = quote(change.vocabulary[id].name)
            raise Error(f"nothing could be {name} after that, since the classes above it would exclude each other")


def _is_empty(snapshot: Snapshot, id: int, budget: Budget) -> bool:
    return Containment(snapshot.schema, snapshot.domain, {}, budget).holds(named_class(id), s.Constant(False))


def _affected(before: Snapshot, after: Snapshot, downward: bool) -> list[int]:
    """The classes that the changed axioms name, with all that lie below them, or else with all that lie above."""
    changed = [
        snapshot.facts.terms[term]
        for snapshot, other in ((before, after), (after, before))
        for term in set(snapshot.facts.axioms) - set(other.facts.axioms)
    ]
    named = {name.id for statement in changed for name in s.names_in(statement)}
    classes = set(after.facts.vocabulary.of_kind(s.Kind.CLASS)) - builtins.NAMES.keys()
    if downward:
        above = ancestry(after.facts).of
        return sorted(id for id in classes if named & above([id]))
    named |= {id for id in classes if after.facts.members_of(id) != before.facts.members_of(id)}
    if not is_taxonomy(after.facts) or not is_taxonomy(before.facts):
        return sorted(classes)  # Any class may be defined by way of those.
    return sorted(classes & (ancestry(before.facts).of(named) | ancestry(after.facts).of(named)))


def _compare(before: Snapshot, after: Snapshot, heir: Callable[[int], int], budget: Budget) -> Preview:
    # A picture's things are no answers of their own.
    among = before.facts.individuals - before.facts.edges(builtins.DEPICTS).inverse.domain
    merged = {id: heir(id) for id in before.facts.vocabulary.of_kind(s.Kind.CLASS) if heir(id) != id}
    pairs = {id: id for id in _affected(before, after, downward=False) if id in before.facts.vocabulary} | merged
    counts, everybody = {}, BitMap()
    for old, new in pairs.items():
        (yes, no), (new_yes, new_no) = _answer(before, old, among, budget), _answer(after, new, among, budget)
        if changed := (yes ^ new_yes) | (no ^ new_no):
            counts[before.facts.vocabulary[old].name] = len(changed)
            everybody |= changed
    return Preview(dict(sorted(counts.items())), len(everybody))


def _answer(snapshot: Snapshot, id: int, among: BitMap, budget: Budget) -> tuple[BitMap, BitMap]:
    """Those that are one or show one, and those that are known to show none."""
    evaluation = Evaluation(snapshot, budget)
    being, showing = evaluation.answer(named_class(id), among), evaluation.answer(depicting(id), among)
    if being.undecided or showing.undecided:
        raise Undecided("the answers could not be compared in time; try again with a longer timeout")
    return (being.yes | showing.yes) & among, showing.no & among
