"""What the store says of a picture, in the terms of a sidecar."""

from dataclasses import dataclass, field
from typing import Any

from contentlayer.ancestry import ancestry
from contentlayer.contents import Contents, read_one
from contentlayer.corrections.conflicts import METADATA
from contentlayer.corrections.editions import BOXES
from contentlayer.provenance import classes_from_models
from contentlayer.regions import box_of
from contentlayer.store import corrections
from featurelayer.boxes import overlap
from indexer.metadata import claims, features
from indexer.metadata.claims import Outcome, Tag
from indexer.metadata.notes import Face, Keyword, Notes, label, prose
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
    def __init__(self, connection: Connection, facts: Facts) -> None:
        self._features = features.in_use(connection, facts.vocabulary)
        classes = ancestry(facts)
        self._above = classes.of
        self._spelling = Spelling(facts.vocabulary, classes.parents)
        self._person_classes = {symbol.id for symbol in facts.vocabulary.ignoring_case("Person")}

    def edits(self, connection: Connection, document: int, memo: dict[str, Any]) -> Edits:
        contents = read_one(connection, document)
        named = named_in(connection, contents)
        outcomes, edits = claims.outcomes_of(memo), Edits()
        # Until a conflict is settled, the sidecar keeps its side of it.
        conflicts = [one for one in corrections.conflicts(connection, [document]) if one.source == METADATA]
        contested = {one.predicate for one in conflicts if one.kind in (rows.VALUE, BOXES)}
        contested |= {one for id in contested & contents.regions.keys() for one in contents.shown(id)}
        uncontested = {name: id for name, id in self._features.items() if id not in contested}
        edits.wanted.values = _values(contents, memo, uncontested)
        strangers = {one.thing for claim, one in outcomes.items() if one.owned and claim.startswith("face ")}
        for one in (one for one in contents.depicted if one not in contested):
            kinds = self._spelling.keywords(contents, one, named.get(one))
            if one in named and self._is_human(contents, one):
                edits.wanted.people.append(named[one])
            edits.wanted.keywords += [kind for kind in kinds if one not in strangers or kind != ("Person",)]
        edits.wanted.by_model = [self._spelling.path(id) for id in classes_from_models(contents, named)]
        for id, region in contents.regions.items():
            faces = (
                Face(box_of(region), named[one], self._is_human(contents, one))
                for one in contents.shown(id)
                if one in named and one not in contested
            )
            edits.wanted.faces += faces
        embedded, sidecar = claims.notes_of(memo)
        for claim, tag in claims.tags_in(embedded, sidecar).items():
            is_dropped = claims.leaf_of(tag) in memo.get("dropped", ())
            if is_dropped or (claim in outcomes and not self._stands(tag, outcomes[claim], contents, named)):
                edits.withdrawn.append(tag)
        edits.wanted.removed = _removed(embedded, sidecar, edits)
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


def _removed(embedded: Notes, sidecar: Notes, edits: Edits) -> list[Keyword]:
    """What the picture's own file has, and is to count no longer. That file is never written."""
    gone = claims.removed_in(sidecar) | set(map(claims.leaf_of, edits.withdrawn))
    gone -= {part.casefold() for keyword in edits.wanted.keywords for part in keyword} | claims.leaves(edits.wanted)
    own = claims.tags_in(embedded, Notes()).values()
    return list(dict.fromkeys(tag.keyword or (tag.person,) for tag in own if claims.leaf_of(tag) in gone - {""}))


def _values(contents: Contents, memo: dict[str, Any], used: dict[str, int]) -> dict[str, str]:
    """Those that the file does not hold itself."""
    told = [fact for fact in contents.facts[contents.document] if fact.kind == rows.VALUE]
    values = {}
    for name, feature in used.items():
        # A table's titles and creators are written only where they correct a file's.
        if name not in features.BUILT_IN and not any(name in notes.values for notes in claims.notes_of(memo)):
            continue
        own = [fact for fact in told if fact.predicate == feature]
        if not own and name in memo.get("values", ()):
            values[name] = ""
        elif given := [fact.value or "" for fact in own if fact.origin != rows.Origin.FILE]:
            values[name] = prose(max(given, key=len))
    if values.get("latitude") or values.get("longitude"):  # One is no use without the other.
        place = {builtins.LATITUDE: "latitude", builtins.LONGITUDE: "longitude"}
        values |= {place[fact.predicate]: fact.value or "" for fact in told if fact.predicate in place}
    return values
