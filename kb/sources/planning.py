"""Which sources a select needs, and why."""

from collections.abc import Sequence
from dataclasses import dataclass

from kb.algorithms import reachable
from kb.budget import Budget
from kb.errors import Undecided
from kb.joins.normalising import patterns
from kb.joins.patterns import Pattern
from kb.language import selects as q
from kb.language import syntax as s
from kb.language.computed import all_computed
from kb.language.printer import quote
from kb.logic.concepts import Reaches
from kb.query.kinds import kind_of
from kb.snapshot import Snapshot
from kb.sources.atoms import Atoms
from kb.sources.completeness import plans_suffice
from kb.sources.definitions import Source
from kb.sources.premises import Premises
from kb.sources.relevance import Inputs, Relevance
from kb.sources.rewriting import rewritings
from kb.sources.wording import Wording

_MAX_DEPTH = 30


@dataclass(frozen=True)
class Plan:
    """One way to answer a select with the help of sources."""

    sources: frozenset[str]
    text: str

    def __str__(self) -> str:
        return self.text


def plans(snapshot: Snapshot, query: q.Select, sources: Sequence[Source], budget: Budget) -> list[Plan]:
    """A source that is in none of them cannot change the answer. Lack of time only makes the last one larger."""
    if not sources:
        return []
    schema = snapshot.schema
    union = patterns(query, schema, schema.concept)
    premises = Premises(snapshot.facts, schema, sources)
    computed = {schema.concept(part): part for part in all_computed(query)}
    inputs = {
        atom: Inputs(list(map(schema.concept, part.inner)), kind_of(part).features_read(part, snapshot))
        for atom, part in computed.items()
    }
    relevance = Relevance(premises, union, inputs, budget)
    rest = {source.name for source in sources if relevance.helps(premises.says(source))}
    if not rest:
        return []
    try:
        _check_listable(premises, union)
        found = rewritings(union, Atoms(premises, relevance, budget), schema, budget)
    except Undecided as reason:
        return [_catch_all(rest, f"their plans are not listed, since {reason}")]
    wording = Wording(snapshot, computed)
    listed = sorted((Plan(frozenset(one.sources), wording.text(one)) for one in found if one.sources), key=str)
    rest = rest.difference(*(plan.sources for plan in listed))
    if rest and not plans_suffice(premises, relevance, union):
        listed.append(_catch_all(rest, "they may matter in ways that no join of sources shows"))
    return listed


def _catch_all(sources: set[str], reason: str) -> Plan:
    return Plan(frozenset(sources), f"reason with the rows of {', '.join(map(quote, sorted(sources)))}: {reason}")


def _check_listable(premises: Premises, union: Sequence[Pattern]) -> None:
    asked = reachable((c for one in union for c in one.types.values()), lambda concept: premises.parts(concept)[0])
    repeats = any(isinstance(link.step, s.Repeat) for one in union for link in one.links)
    if repeats or any(isinstance(premises.schema.concepts[concept], Reaches) for concept in asked):
        raise Undecided("a path with * or + has plans of every length")
    level = {*asked, *premises.own, *map(premises.says, premises.sources)}
    for _ in range(_MAX_DEPTH):
        level = {part for concept in level for part in premises.parts(concept)[0]}
    if level:
        raise Undecided(f"an expression is nested more than {_MAX_DEPTH} deep")
