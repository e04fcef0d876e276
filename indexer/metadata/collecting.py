"""What the store says of a picture, in the terms of a sidecar."""

from dataclasses import dataclass, field
from typing import Any

import sqlalchemy as sa

from indexer.metadata import claims
from indexer.metadata.claims import FEATURES, Outcome, Tag
from indexer.metadata.contents import Contents
from indexer.metadata.notes import Face, Keyword, Notes, label, overlap, prose
from indexer.metadata.taxonomy import above, is_thing, told_parents, unmarked
from kb.facts.columns import Facts
from kb.language import builtins
from kb.store import rows
from kb.store.names import Names


@dataclass
class Edits:
    """A sidecar is edited and not replaced, so that what the store never took from it stays."""

    wanted: Notes = field(default_factory=Notes)
    """An empty value is one that the user cleared."""
    withdrawn: list[Tag] = field(default_factory=list)
    """What was read once, and has been removed or changed since."""


class Collector:
    def __init__(self, facts: Facts) -> None:
        self._vocabulary = facts.vocabulary
        self._parents = told_parents(facts)
        self._person_classes = {symbol.id for symbol in facts.vocabulary.ignoring_case("Person")}

    def edits(self, connection: sa.Connection, document: int, memo: dict[str, Any]) -> Edits:
        contents = Contents(connection, document)
        shown = [somebody for region in contents.regions for somebody in contents.shown(region)]
        names = Names(connection).of([*contents.depicted, *shown])
        named = {id: label(unmarked(name)) for id, name in names.items() if not is_thing(name)}
        outcomes, edits = claims.outcomes_of(memo), Edits()
        edits.wanted.values = _values(contents, memo)
        strangers = {one.thing for claim, one in outcomes.items() if one.owned and claim.startswith("face ")}
        for one in contents.depicted:
            kinds = [self._path(id) for id in contents.classes(one) if id not in builtins.NAMES]
            if one in named:
                edits.wanted.people += [named[one]] * self._is_human(contents, one)
                kinds = [(*kind, named[one]) for kind in kinds if kind[-1].casefold() != "person"] or [(named[one],)]
            edits.wanted.keywords += [kind for kind in kinds if one not in strangers or kind != ("Person",)]
        for id, region in contents.regions.items():
            faces = (
                Face(region[2:6], named[one], self._is_human(contents, one))
                for one in contents.shown(id)
                if one in named
            )
            edits.wanted.faces += faces
        for claim, tag in claims.tags_in(*claims.notes_of(memo)).items():
            if claim in outcomes and not self._stands(tag, outcomes[claim], contents, named):
                edits.withdrawn.append(tag)
        return edits

    def _stands(self, tag: Tag, outcome: Outcome, contents: Contents, named: dict[int, str]) -> bool:
        if tag.face:
            region = contents.regions.get(outcome.thing)
            names = [named.get(one) for one in contents.shown(outcome.thing)]
            if region and not (outcome.owned or names):
                return True
            return bool(
                region and overlap(tag.face.box, region[2:6]) > 0.99 and names == [tag.person] * bool(tag.person)
            )
        wanted = (tag.person or tag.keyword[-1]).casefold()
        if not outcome.thing:
            return outcome.target in contents.depicted and named.get(outcome.target, "").casefold() == wanted
        kinds = {id for one in contents.depicted for told in contents.classes(one) for id in above(self._parents, told)}
        return any(self._name(id)[-1].casefold() == wanted for id in kinds if id == outcome.target)

    def _is_human(self, contents: Contents, one: int) -> bool:
        """Somebody of no class is taken for a person, since that is whom people name."""
        kinds = contents.classes(one)
        return not kinds or any(self._person_classes & above(self._parents, id) for id in kinds)

    def _path(self, id: int) -> Keyword:
        """Of several parents, the first by name."""
        path, seen = self._name(id), {id}
        while len(self._name(id)) == 1 and (parents := self._parents.get(id, set()) - seen - builtins.NAMES.keys()):
            id = min(parents, key=self._name)
            path, seen = (*self._name(id), *path), seen | {id}
        return path

    def _name(self, id: int) -> Keyword:
        return tuple(map(label, unmarked(self._vocabulary[id].name).split("|")))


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
