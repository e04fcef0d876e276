"""Adds to a change only what the collection lacks, so that an import can be repeated."""

from collections.abc import Iterable

from closeup.exchange.jobs import Outcome
from contentlayer.ancestry import below
from contentlayer.contents import claim_of
from kb.editing.change import Change
from kb.store.rows import FROM_METADATA, Fact, Origin


def add_facts(change: Change, outcome: Outcome, facts: Iterable[Fact], is_own: bool = False) -> None:
    """Adds the facts that are not there yet.

    A fact that only a picture's metadata states is added again, so that it outlasts a change to that metadata. The
    exception is a file that `is_own`: Closeup's export merely repeats the metadata, and is no second witness.
    """
    wanted = list(dict.fromkeys(facts))
    stored = change.facts_about({fact.subject for fact in wanted})
    claims = set(map(claim_of, stored))
    lasting_claims = {claim_of(fact) for fact in stored if fact.origin not in FROM_METADATA}

    def is_new(fact: Fact) -> bool:
        repeats_metadata = is_own or fact.origin in FROM_METADATA
        return claim_of(fact) not in (claims if repeats_metadata else lasting_claims)

    new = sorted(filter(is_new, wanted))
    change.insert_facts(new)
    outcome.counts["statements"] += len(new)


def add_parents(change: Change, outcome: Outcome, pairs: Iterable[tuple[int, int]]) -> None:
    """Each pair is a class and its parent."""
    axioms = (below(child, parent) for child, parent in pairs if child != parent)
    add_facts(change, outcome, (change.fact(axiom, Origin.IMPORT) for axiom in axioms))


def add_synonyms(change: Change, outcome: Outcome, synonyms: Iterable[tuple[int, str]]) -> None:
    outcome.counts["synonyms"] += change.add_synonyms(synonyms)
