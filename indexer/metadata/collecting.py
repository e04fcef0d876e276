"""What the store says of a picture, in the terms of a sidecar."""

from dataclasses import dataclass, field
from typing import Any

from contentlayer.ancestry import ancestry
from contentlayer.contents import Contents, read_one
from contentlayer.provenance import classes_from_models
from contentlayer.regions import box_of
from featurelayer.boxes import overlap
from indexer.metadata import claims
from indexer.metadata.claims import FEATURES, Outcome, Tag
from indexer.metadata.notes import Face, Notes, label, prose
from indexer.metadata.spelling import Spelling, named_in
from kb.facts.columns import Facts
from kb.language import builtins
from kb.store import rows
from kb.store.database import Connection

# From this overlap, a region is still where its face was read.
_UNMOVED = 0.99


@dataclass
class Edits:
    """A sidecar is edited and not replaced, so that what the store never took from it stays."""

    wanted: Notes = field(default_factory=Notes)
    """An empty value is one that the user cleared."""
    withdrawn: list[Tag] = field(default_factory=list)
    """What was read once, and has been removed or changed since."""


class Collector:
    def __init__(self, facts: Facts) -> None:
        classes = ancestry(facts)
        self._above = classes.of
        self._spelling = Spelling(facts.vocabulary, classes.parents)
        self._person_classes = {symbol.id for symbol in facts.vocabulary.ignoring_case("Person")}

    def edits(self, connection: Connection, document: int, memo: dict[str, Any]) -> Edits:
        contents = read_one(connection, document)
        named = named_in(connection, contents)
        outcomes, edits = claims.outcomes_of(memo), Edits()
        edits.wanted.values = _values(contents, memo)
        strangers = {one.thing for claim, one in outcomes.items() if one.owned and claim.startswith("face ")}
        for one in contents.depicted:
            kinds = self._spelling.keywords(contents, one, named.get(one))
            if one in named and self._is_human(contents, one):
                edits.wanted.people.append(named[one])
            edits.wanted.keywords += [kind for kind in kinds if one not in strangers or kind != ("Person",)]
        edits.wanted.by_model = [self._spelling.path(id) for id in classes_from_models(contents, named)]
        for id, region in contents.regions.items():
            faces = (
                Face(box_of(region), named[one], self._is_human(contents, one))
                for one in contents.shown(id)
                if one in named
            )
            edits.wanted.faces += faces
        for claim, tag in claims.tags_in(*claims.notes_of(memo)).items():
            if claim in outcomes and not self._stands(tag, outcomes[claim], contents, named):
                edits.withdrawn.append(tag)
        return edits

    def _stands(self, tag: Tag, outcome: Outcome, contents: Contents, named: dict[int, str]) -> bool:
        """Whether the picture still has what the tag became."""
        if tag.face:
            region = contents.regions.get(outcome.thing)
            names = [named.get(one) for one in contents.shown(outcome.thing)]
            if region is None:
                return False
            if not (outcome.owned or names):
                return True
            is_unmoved = overlap(tag.face.box, box_of(region)) > _UNMOVED
            return is_unmoved and names == ([tag.person] if tag.person else [])
        wanted = (tag.person or tag.keyword[-1]).casefold()
        if not outcome.thing:
            return outcome.target in contents.depicted and wanted in _spellings(named.get(outcome.target, ""))
        kinds = self._above(told for one in contents.depicted for told in contents.classes(one))
        return any(self._spelling.name(id)[-1].casefold() == wanted for id in kinds if id == outcome.target)

    def _is_human(self, contents: Contents, one: int) -> bool:
        """Somebody of no class is taken for a person, since that is whom people name."""
        kinds = contents.classes(one)
        return not kinds or bool(self._person_classes & self._above(kinds))


def _spellings(name: str) -> tuple[str, str]:
    """As a person, and as a keyword's last level."""
    return name.casefold(), label(name.rpartition("|")[2]).casefold()


def _values(contents: Contents, memo: dict[str, Any]) -> dict[str, str]:
    """Those that the file does not hold itself."""
    told = [fact for fact in contents.facts[contents.document] if fact.kind == rows.VALUE]
    values = {}
    for name, feature in FEATURES.items():
        own = [fact for fact in told if fact.predicate == feature]
        if not own and name in memo.get("values", ()):
            values[name] = ""
        elif given := [fact.value or "" for fact in own if fact.origin != rows.Origin.FILE]:
            values[name] = prose(max(given, key=len))
    if values.get("latitude") or values.get("longitude"):  # One is no use without the other.
        place = {builtins.LATITUDE: "latitude", builtins.LONGITUDE: "longitude"}
        values |= {place[fact.predicate]: fact.value or "" for fact in told if fact.predicate in place}
    return values
