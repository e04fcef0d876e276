"""Takes back what a picture's metadata no longer says, and nothing that somebody else has said."""

from collections.abc import Collection
from functools import cached_property

from indexer.metadata.claims import OURS, Outcome
from indexer.metadata.contents import Contents
from indexer.metadata.taxonomy import Taxonomy
from kb.editing import pictures, removal
from kb.editing.change import Change
from kb.language.builtins import DEPICTS
from kb.store import rows, tables
from kb.store.rows import Fact, Origin


class Withdrawer:
    def __init__(self, change: Change, taxonomy: Taxonomy, document: int, outcomes: dict[str, Outcome]) -> None:
        self._change = change
        self._taxonomy = taxonomy
        self._document = document
        self._is_new = document >= change.before.head.next_id and not outcomes
        self._contents = Contents(None if self._is_new else change.connection, document)
        self.outcomes = outcomes

    def _depicted(self, of: int) -> list[int]:
        return [one for one in self._contents.depicted if of in self._taxonomy.above(self._contents.classes(one))]

    def _is_unnamed(self, thing: int) -> bool:
        return thing in pictures.things_of(self._change.connection, self._name).values()

    def _withdraw(self, claims: Collection[str]) -> None:
        """What the user has added to or changed is theirs, and stays."""
        if not claims:
            return
        gone = [self.outcomes.pop(claim) for claim in claims]
        needed = {outcome.thing for outcome in self.outcomes.values()}
        made = (one.thing for one in gone if one.owned or (one.added and one.thing not in needed))
        things = set(filter(self._is_untouched, made))
        removal.forget(self._change, things)
        narrowed = {one.thing for one in gone if one.thing not in things and self._take_back(one, needed)}
        # A claim that leaned on one of them must be made again.
        self.outcomes = {claim: outcome for claim, outcome in self.outcomes.items() if outcome.thing not in things}
        contents = Contents(self._change.connection, self._document)
        staying = {outcome.target for outcome in self.outcomes.values()}
        staying |= {somebody for region in contents.regions for somebody in contents.shown(region)}
        leaving = {outcome.target for outcome in gone} - staying
        links = [fact for fact in contents.facts[self._document] if fact[1:3] == (rows.LINK, DEPICTS)]
        self._change.rows.delete(tables.facts, [f for f in links if f.object in leaving and f.origin in OURS])
        self._contents = Contents(self._change.connection, self._document)
        self.outcomes = {
            claim: outcome
            for claim, outcome in self.outcomes.items()
            if outcome.owned or outcome.thing not in narrowed | leaving or not self._has_lapsed(outcome)
        }

    def _take_back(self, outcome: Outcome, needed: Collection[int]) -> bool:
        """What a keyword said of a thing that is in the picture on another's word too."""
        target, thing, owned, added = outcome
        facts = self._contents.facts
        links = [fact for fact in facts[self._document] if fact[1:4] == (rows.LINK, DEPICTS, thing)]
        is_vouched_for = any(link.origin not in OURS for link in links)
        is_imported = any(fact.origin == Origin.IMPORT for fact in facts[thing])
        if not (added or (owned and is_imported)) or any(other[:2] == outcome[:2] for other in self.outcomes.values()):
            return False
        old = [fact for fact in facts[thing] if fact[1:3] == (rows.MEMBER, target) and is_ours(fact, facts[thing])]
        facts[thing] = [fact for fact in facts[thing] if fact not in old]
        old += [link for link in links if link.origin in OURS and is_vouched_for and thing not in needed]
        self._change.rows.delete(tables.facts, old)
        return bool(old)

    def _has_lapsed(self, outcome: Outcome) -> bool:
        return outcome.target in self._change.vocabulary and outcome.thing not in self._depicted(outcome.target)

    def _is_untouched(self, thing: int) -> bool:
        region, change = self._contents.regions.get(thing), self._change
        if not region and thing not in self._contents.depicted:
            return False
        facts = [*self._contents.facts[thing], *removal.links_to(change.connection, [thing])]
        if (region and region.origin not in OURS) or not all(is_ours(fact, facts) for fact in facts):
            return False
        return self._is_unnamed(thing) and thing not in self._taxonomy.mentioned

    @cached_property
    def _name(self) -> str:
        return self._change.names.of([self._document])[self._document]


def is_ours(fact: Fact, beside: Collection[Fact]) -> bool:
    """A keyword that its sidecar marks as model-labelled is told twice, and the second time as a model's."""
    if fact.origin == Origin.MODEL:
        return any(other[:4] == fact[:4] and other.origin in OURS for other in beside)
    return fact.origin in OURS
