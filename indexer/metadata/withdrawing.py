"""Takes back what a picture's metadata no longer says, and nothing that somebody else has said."""

from collections.abc import Collection

from contentlayer.counting.tags import depicted_of
from contentlayer.provenance import is_from_metadata
from contentlayer.working_copy import WorkingCopy
from indexer.metadata.claims import Outcome
from indexer.metadata.taxonomy import Taxonomy
from kb.editing import removal
from kb.editing.change import Change
from kb.store import queries
from kb.store.rows import FROM_METADATA, Origin


class Withdrawer:
    def __init__(self, change: Change, taxonomy: Taxonomy, picture: WorkingCopy, outcomes: dict[str, Outcome]) -> None:
        """The `outcomes` are by claim. Those that no longer hold are removed from it."""
        self._change = change
        self._taxonomy = taxonomy
        self._picture = picture
        self._outcomes = outcomes

    def withdraw(self, claims: Collection[str]) -> None:
        """What the user has added to or changed is theirs, and stays."""
        if not claims:
            return
        gone = [self._outcomes.pop(claim) for claim in claims]
        needed = {outcome.thing for outcome in self._outcomes.values()}

        made = (one.thing for one in gone if one.owned or (one.added and one.thing not in needed))
        removed = set(filter(self.is_untouched, made))
        removal.forget(self._change, removed)
        narrowed = {one.thing for one in gone if one.thing not in removed and self._take_back(one, needed)}
        # A claim that leaned on a removed thing is forgotten, so that it is applied again.
        self._forget([claim for claim, outcome in self._outcomes.items() if outcome.thing in removed])

        departed = self._unlink_named({outcome.target for outcome in gone})
        doubtful = narrowed | departed
        self._forget(
            [claim for claim, one in self._outcomes.items() if one.thing in doubtful and self._has_lapsed(one)]
        )

    def is_untouched(self, thing: int) -> bool:
        """Whether it is an unnamed thing of the picture of which only the metadata has ever spoken."""
        contents = self._picture.contents
        region = contents.regions.get(thing)
        if not region and thing not in contents.depicted:
            return False
        if region and region.origin not in FROM_METADATA:
            return False
        facts = [*contents.facts[thing], *queries.links_to(self._change.connection, [thing])]
        if not all(is_from_metadata(fact, facts) for fact in facts):
            return False
        return self._picture.is_unnamed(thing) and thing not in self._taxonomy.mentioned

    def _forget(self, claims: list[str]) -> None:
        for claim in claims:
            del self._outcomes[claim]

    def _unlink_named(self, targets: set[int]) -> set[int]:
        """Takes those out of the picture whom no other claim and no region keeps there, and gives them."""
        self._picture.reload()
        contents = self._picture.contents
        leaving = targets - {outcome.target for outcome in self._outcomes.values()} - contents.everybody_shown
        links = [link for link in contents.links() if link.object in leaving and link.origin in FROM_METADATA]
        self._change.delete_facts(links)
        self._picture.reload()
        return leaving

    def _take_back(self, outcome: Outcome, needed: Collection[int]) -> bool:
        """Removes what a keyword said of a thing that stays on another's word. Says whether there was anything."""
        contents, thing = self._picture.contents, outcome.thing
        told = contents.facts[thing]
        is_imported = any(fact.origin == Origin.IMPORT for fact in told)
        if not (outcome.added or (outcome.owned and is_imported)):
            return False
        if any((other.target, other.thing) == (outcome.target, thing) for other in self._outcomes.values()):
            return False

        old = [fact for fact in contents.memberships(thing, outcome.target) if is_from_metadata(fact, told)]
        contents.facts[thing] = [fact for fact in told if fact not in old]
        links = contents.links(thing)
        if thing not in needed and any(link.origin not in FROM_METADATA for link in links):
            old += [link for link in links if link.origin in FROM_METADATA]
        self._change.delete_facts(old)
        return bool(old)

    def _has_lapsed(self, outcome: Outcome) -> bool:
        """Whether a keyword found a thing that is no longer of its class."""
        if outcome.owned or outcome.target not in self._change.vocabulary:
            return False
        return outcome.thing not in depicted_of(self._picture.contents, outcome.target, self._taxonomy.above)
