"""Adds to a change only what the collection lacks, so that an import can be repeated."""

from collections.abc import Iterable

from closeup.exchange.jobs import Outcome
from kb.editing.change import Change
from kb.language import statements as st
from kb.language import syntax as s
from kb.store.rows import FROM_METADATA, Fact, Origin


def named(id: int) -> s.Class:
    return s.Class(s.Name(id=id))


def add_facts(change: Change, outcome: Outcome, facts: Iterable[Fact], is_own: bool = False) -> None:
    """What only a picture's metadata says is told again, to outlast that. Our own export merely repeats it."""
    wanted = list(dict.fromkeys(facts))
    stored = change.facts_about({fact.subject for fact in wanted})
    old, lasting = {fact[:4] for fact in stored}, {fact[:4] for fact in stored if fact.origin not in FROM_METADATA}
    new = sorted(
        fact for fact in wanted if fact[:4] not in (old if is_own or fact.origin in FROM_METADATA else lasting)
    )
    change.insert_facts(new)
    outcome.counts["statements"] += len(new)


def add_parents(change: Change, outcome: Outcome, pairs: Iterable[tuple[int, int]]) -> None:
    axioms = (st.SubClass(named(child), named(parent)) for child, parent in pairs if child != parent)
    add_facts(change, outcome, (change.fact(axiom, Origin.IMPORT) for axiom in axioms))


def add_synonyms(change: Change, outcome: Outcome, synonyms: Iterable[tuple[int, str]]) -> None:
    outcome.counts["synonyms"] += change.add_synonyms(synonyms)
