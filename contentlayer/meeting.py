"""Names from two sources meet, whichever comes first.

A keyword and a thesaurus label are one class. A name in a table and the name of a face are one person, and so are two
spellings that differ in letter case. Otherwise a picture with the keyword "birds" would be a yes for "no animals".
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from contentlayer import contents, former, naming, vocabulary
from contentlayer.ancestry import below
from contentlayer.store import content as store
from kb.editing import removal
from kb.editing.change import Change
from kb.language import builtins
from kb.language.builtins import DEPICTS
from kb.language.syntax import Kind
from kb.store import queries, references, rows
from kb.store.rows import FROM_METADATA, Fact, Origin


class Labels:
    """Finds the class for a word that is not a class's name."""

    def __init__(self, change: Change) -> None:
        self._change = change

    def class_for(self, word: str) -> int | None:
        """The one that used to be called so, or else the only one that has the word as a synonym."""
        if found := former.symbol(self._change, word, Kind.CLASS):
            return found
        bearers = self.bearers(word)
        return min(bearers) if len(bearers) == 1 else None

    def bearers(self, word: str) -> set[int]:
        return {id for id in self._by_label.get(word.casefold(), ()) if id in self._change.vocabulary}

    @cached_property
    def _by_label(self) -> dict[str, set[int]]:
        found = defaultdict(set)
        for synonym in queries.synonyms(self._change.connection, self._change.vocabulary.of_kind(Kind.CLASS)):
            found[synonym.label.casefold()].add(synonym.id)
        return found


def join_concepts(change: Change, labels: Iterable[tuple[int, str]]) -> list[str]:
    """For after a thesaurus has labelled its concepts: joins each with the class that is named as its label.

    Gives the classes that are named as a label of several concepts, which stay apart.
    """
    bearers, concepts = defaultdict(set), set()
    for id, label in labels:
        if change.vocabulary.kind(id) is Kind.CLASS:
            concepts.add(id)
            for symbol in change.before.facts.vocabulary.ignoring_case(label):
                bearers[symbol.id].add(id)
    ambiguous = []
    for id, some in sorted(bearers.items()):
        if id in concepts or id in builtins.NAMES or change.vocabulary.kind(id) is not Kind.CLASS:
            continue
        if len(some) > 1:
            ambiguous.append(change.vocabulary[id].name)
        elif _only_keywords_use(change, id):
            vocabulary.absorb(change, id, min(some))
        else:
            # People have used this name, so it stays for their statements.
            change.add(change.fact(below(*pair), Origin.IMPORT) for pair in ((id, min(some)), (min(some), id)))
    return ambiguous


def person_called(change: Change, name: str) -> int | None:
    """Somebody who is not called exactly so: who used to be, or who is in another letter case and in a picture."""
    return former.individual(change, name) or naming.in_other_case(change, name)


def is_misread_name(change: Change, class_id: int) -> bool:
    """Whether the class came of a word in a table's tags, and nothing shows that it is no person's name."""
    members = _memberships(change, class_id)
    things = {fact.subject for fact in members}
    if not any(fact.origin == Origin.IMPORT for fact in members) or queries.regions(change.connection, things):
        return False
    links = queries.links_to(change.connection, things)
    return (
        all(fact.origin != Origin.USER for fact in (*members, *links))
        and set(change.facts_about(things)) == set(members)
        and all(link.predicate == DEPICTS for link in links)
        and all(map(naming.split, change.names.of(things).values()))
        and not references.mentions_in_terms(change.connection, [class_id, *things])
    )


def turn_into_person(change: Change, class_id: int, name: str) -> int:
    """Each picture that had a thing of the class depicts the one new individual instead, on the same word."""
    things = {fact.subject for fact in _memberships(change, class_id)}
    links = [link for link in queries.links_to(change.connection, things) if contents.is_link(link, DEPICTS)]
    removal.forget(change, things)
    removal.remove_names(change, [class_id])
    (person,) = change.individuals([name])
    change.add(link._replace(object=person) for link in links)
    return person


def _memberships(change: Change, class_id: int) -> list[Fact]:
    return store.facts_with(change.connection, rows.MEMBER, class_id, change.before.facts.members_of(class_id))


def _only_keywords_use(change: Change, class_id: int) -> bool:
    members = _memberships(change, class_id)
    is_from_metadata = bool(members) and all(fact.origin in FROM_METADATA for fact in members)
    return is_from_metadata and not references.mentions_in_terms(change.connection, [class_id])
