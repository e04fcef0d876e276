"""Where a reader puts what a file says.

An import adds only what the collection lacks, so that it can be repeated. An update adds nothing here: it gathers what
each edition says in `Outcome.edition`, and compares them afterwards.
"""

from collections.abc import Iterable

from closeup.exchange.jobs import Outcome
from contentlayer import former
from contentlayer.ancestry import below
from contentlayer.contents import claim_of
from contentlayer.corrections import editions as slots
from contentlayer.corrections.editions import Slot
from contentlayer.tag_lists import TagLists
from kb.editing.change import Change
from kb.language import statements as st
from kb.language import syntax as s
from kb.store import rows, terms
from kb.store.rows import FROM_METADATA, Fact, Origin


def add_facts(change: Change, outcome: Outcome, facts: Iterable[Fact], is_own: bool = False) -> None:
    """Adds the facts that are not there yet.

    A fact that only a picture's metadata states is added again, so that it outlasts a change to that metadata. The
    exception is a file that `is_own`: Closeup's export merely repeats the metadata, and is no second witness.
    """
    wanted = list(dict.fromkeys(facts))
    if outcome.edition is not None:
        parents = parents_among(change, wanted)
        outcome.edition.say_facts(fact for fact in wanted if fact not in parents)
        for fact, (child, parent) in parents.items():
            if child != parent:
                outcome.edition.say(Slot(child, slots.PARENTS), parent, fact.origin)
        return
    if corrected := former.of(change):
        # A class that a person has moved stays where they put it.
        parents = parents_among(change, wanted)
        outdated = {fact for fact, pair in parents.items() if corrected.was_under(*pair) or len(set(pair)) == 1}
        wanted = [fact for fact in wanted if fact not in outdated]

    stored = change.facts_about({fact.subject for fact in wanted})
    claims = set(map(claim_of, stored))
    lasting_claims = {claim_of(fact) for fact in stored if fact.origin not in FROM_METADATA}

    def is_new(fact: Fact) -> bool:
        repeats_metadata = is_own or fact.origin in FROM_METADATA
        return claim_of(fact) not in (claims if repeats_metadata else lasting_claims)

    new = sorted(filter(is_new, wanted))
    change.insert_facts(new)
    outcome.counts["statements"] += len(new)
    if not is_own:
        outcome.repeated += map(
            claim_of, set(stored).intersection(one for one in wanted if one.origin == Origin.IMPORT)
        )


def add_parents(change: Change, outcome: Outcome, pairs: Iterable[tuple[int, int]]) -> None:
    """Each pair is a class and its parent."""
    axioms = (below(child, parent) for child, parent in pairs if child != parent)
    add_facts(change, outcome, (change.fact(axiom, Origin.IMPORT) for axiom in axioms))


def add_synonyms(change: Change, outcome: Outcome, synonyms: Iterable[tuple[int, str]]) -> None:
    if outcome.edition is None:
        outcome.counts["synonyms"] += change.add_synonyms(synonyms)
        return
    for id, label in synonyms:
        outcome.edition.say(Slot(id, slots.SYNONYMS), label)


def add_tags(outcome: Outcome, tags: TagLists, told: Iterable[Fact], is_own: bool) -> None:
    if outcome.edition is None:
        outcome.counts += tags.store(told, is_own)
        outcome.repeated += [(owner, slots.TAGS, 0, id) for owner, id in tags.repeated if not is_own]
        return
    for owner, wanted in tags.wanted.items():
        for id in wanted.elements():
            origin = Origin.MODEL if id in tags.by_model.get(owner, ()) else Origin.IMPORT
            outcome.edition.say(Slot(owner, slots.TAGS), id, origin)


def add_records(outcome: Outcome, ids: Iterable[int], looks_own: bool = False) -> None:
    """Says whom the file has a row for, so that an update can tell a blank row from a deleted one."""
    if outcome.edition is not None:
        outcome.edition.records.update(ids)
        outcome.edition.looks_own |= looks_own


def parents_among(change: Change, facts: Iterable[Fact]) -> dict[Fact, tuple[int, int]]:
    """The facts that put one named class below another, each with the two classes."""
    axioms = [fact for fact in facts if fact.kind == rows.AXIOM]
    texts = terms.read(change.connection, {fact.predicate for fact in axioms})
    found = {}
    for fact in axioms:
        match terms.statement_from(texts[fact.predicate]):
            case st.SubClass(s.Class(child), s.Class(parent)):
                found[fact] = child.id, parent.id
    return found
