"""Turns the keywords, people and faces of one picture into things that it depicts, and takes them back."""

from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from itertools import count

import sqlalchemy as sa

from indexer.metadata.claims import OURS, Outcome, Tag
from indexer.metadata.contents import Contents
from indexer.metadata.notes import Face, Keyword, overlap
from indexer.metadata.taxonomy import Taxonomy, above
from kb.editing import pictures, removal
from kb.editing.change import Change
from kb.language.builtins import DEPICTS, SHOWS
from kb.store import rows, tables
from kb.store.rows import Fact

# The keyword under which photo managers file people, in some of their languages.
_PEOPLE = frozenset(
    {"people", "persons", "person", "faces", "personen", "leute", "personnes", "personas", "persone", "pessoas"}
    | {"mensen", "personer", "osoby", "lidé", "люди", "人物"}
)
_SAME_FACE = 0.6


class Tagger:
    """Different things are different individuals, so a tag for what is in the picture already would count twice."""

    def __init__(self, change: Change, taxonomy: Taxonomy, document: int, outcomes: dict[str, Outcome]) -> None:
        self._change = change
        self._taxonomy = taxonomy
        self._document = document
        is_new = document >= change.before.head.next_id and not outcomes
        self._contents = Contents(None if is_new else change.connection, document)
        self._pending: list[Fact] = []
        self._new: list[int] = []
        self._people: dict[str, str] = {}
        self.outcomes = outcomes

    def update(self, tags: Mapping[str, Tag], withheld: Collection[str]) -> None:
        self._withdraw([claim for claim in self.outcomes if claim not in tags])
        self._people = {tag.person.casefold(): tag.person for tag in tags.values() if tag.person}
        new = {claim: tag for claim, tag in tags.items() if claim not in self.outcomes and claim not in withheld}
        classes: dict[str, int] = {}
        for claim, tag in new.items():
            if somebody := self._taxonomy.person(tag.person) if tag.person else self._meant(tag.keyword):
                self.outcomes[claim] = self._add_somebody(somebody, tag)
            elif tag.keyword:
                classes[claim] = self._taxonomy.class_for(tag.keyword)
        for claim, tag in new.items():
            if tag.face and not tag.person and (outcome := self._add_stranger(tag.face, tag.origin)):
                self.outcomes[claim] = outcome
        # The poodle before the dog, which then needs no thing of its own.
        for claim in sorted(classes, key=lambda claim: -len(above(self._taxonomy.parents, classes[claim]))):
            self.outcomes[claim] = self._add_thing(classes[claim], tags[claim].origin)
        self._write()

    def reconsider(self, tags: Mapping[str, Tag], unsettled: Collection[int]) -> None:
        """Reads again the keywords that gave one of these classes."""
        self._people = {tag.person.casefold(): tag.person for tag in tags.values() if tag.person}
        for claim, (target, thing, owned) in list(self.outcomes.items()):
            told = [fact for fact in self._contents.facts[thing] if fact[1:3] == (rows.MEMBER, target)]
            told = [fact for fact in told if fact.origin in OURS]
            if not (target in unsettled and owned and told and claim in tags and tags[claim].keyword):
                continue
            if (somebody := self._meant(tags[claim].keyword)) and self._is_untouched(thing):
                self._withdraw([claim])
                self.outcomes[claim] = self._add_somebody(somebody, tags[claim])
            elif (meant := self._taxonomy.class_for(tags[claim].keyword)) != target:
                self._change.rows.delete(tables.facts, told)
                self._tell(rows.member(thing, meant, told[0].origin))
                self.outcomes[claim] = Outcome(meant, thing, owned)
            self._write()

    def _meant(self, keyword: Keyword) -> int | None:
        """The individual that a keyword names. `Places|Georgia` is not the Georgia of another picture's face."""
        if not keyword:
            return None
        if name := self._people.get(keyword[-1].casefold()):
            return self._taxonomy.person(name)
        somebody = self._taxonomy.somebody(keyword[-1])
        if not somebody or len(keyword) == 1 or _PEOPLE & {part.casefold() for part in keyword[:-1]}:
            return somebody
        kinds = {fact.predicate for fact in self._change.facts_about([somebody]) if fact.kind == rows.MEMBER}
        return somebody if self._taxonomy.class_for(keyword[:-1], as_parent=True) in kinds else None

    def _add_somebody(self, somebody: int, tag: Tag) -> Outcome:
        if tag.face and (region := self._region_at(tag.face, somebody)):
            return Outcome(somebody, region)
        self._contents.load(self._change.connection, {somebody})
        self._tell(rows.link(self._document, DEPICTS, somebody, tag.origin))
        if tag.person and (tag.face is None or tag.face.human):
            self._tell(rows.member(somebody, self._taxonomy.person_class, rows.Origin.FILE))
        if len(tag.keyword) > 1:
            kind = self._taxonomy.class_for(tag.keyword[:-1], as_parent=True)
            self._tell(rows.member(somebody, kind, rows.Origin.FILE))
        if tag.face is None:
            return Outcome(somebody)
        region = self._draw(tag.face, tag.origin)
        self._tell(rows.link(region, SHOWS, somebody, tag.origin))
        return Outcome(somebody, region, True)

    def _add_stranger(self, face: Face, origin: int) -> Outcome | None:
        """Left out if it may be the face of somebody who is in the picture without one."""
        person, contents = self._taxonomy.person_class, self._contents
        if region := self._region_at(face, 0):
            return Outcome(person, region)
        placed = {one for outcome in self.outcomes.values() if outcome.thing in contents.regions for one in outcome[:2]}
        if set(self._depicted(person)) - placed:
            return None
        region = self._draw(face, origin)
        self._tell(rows.member(region, person, origin), rows.link(self._document, DEPICTS, region, origin))
        return Outcome(person, region, True)

    def _add_thing(self, of: int, origin: int) -> Outcome:
        if present := self._depicted(of):
            return Outcome(of, present[0])
        thing = self._new_thing()
        self._tell(rows.member(thing, of, origin), rows.link(self._document, DEPICTS, thing, origin))
        return Outcome(of, thing, True)

    def _depicted(self, of: int) -> list[int]:
        parents, contents = self._taxonomy.parents, self._contents
        return [one for one in contents.depicted if any(of in above(parents, id) for id in contents.classes(one))]

    def _region_at(self, face: Face, somebody: int) -> int | None:
        """One that is there already. The user may have moved it or named it otherwise."""
        for id, region in self._contents.regions.items():
            shared = 0 if id in self._new else overlap(face.box, region[2:6])
            if shared > _SAME_FACE or (shared and somebody in self._contents.shown(id)):
                return id
        return None

    def _draw(self, face: Face, origin: int) -> int:
        id = self._new_thing()
        self._contents.regions[id] = pictures.region_row(id, self._document, face.box, origin=origin)
        return id

    def _new_thing(self) -> int:
        """It gets its name when the picture is written, with the others."""
        self._new += self._change.rows.new_ids(1)
        return self._new[-1]

    def _tell(self, *facts: Fact) -> None:
        for fact in facts:
            if fact not in self._contents.facts[fact.subject]:
                self._contents.facts[fact.subject].append(fact)
                self._pending.append(fact)

    def _write(self) -> None:
        change, regions = self._change, self._contents.regions
        named = zip(self._new, self._free_names(), strict=False)
        change.rows.insert(tables.names, [(id, name, "individual", None) for id, name in named])
        change.rows.insert(tables.regions, [regions[id] for id in self._new if id in regions])
        change.rows.insert(tables.facts, self._pending)
        self._pending, self._new = [], []

    def _free_names(self) -> Iterator[str]:
        """Numbers go on from the picture's last thing."""
        connection, names = self._change.connection, tables.names.c
        used = connection.scalars(sa.select(names.name).where(names.name.between(f"{self._name}#0", f"{self._name}#:")))
        numbers = [int(number) for name in used if (number := name[len(self._name) + 1 :]).isdecimal()]
        yield from (f"{self._name}#{number}" for number in count(max(numbers, default=0) + 1))

    def _withdraw(self, claims: Collection[str]) -> None:
        """What the user has added to or changed is theirs, and stays."""
        if not claims:
            return
        gone = [self.outcomes.pop(claim) for claim in claims]
        things = {outcome.thing for outcome in gone if outcome.owned and self._is_untouched(outcome.thing)}
        removal.forget(self._change, things)
        # A claim that leaned on one of them must be made again.
        self.outcomes = {claim: outcome for claim, outcome in self.outcomes.items() if outcome.thing not in things}
        contents = Contents(self._change.connection, self._document)
        staying = {outcome.target for outcome in self.outcomes.values()}
        staying |= {somebody for region in contents.regions for somebody in contents.shown(region)}
        leaving = {outcome.target for outcome in gone} - staying
        links = [fact for fact in contents.facts[self._document] if fact[1:3] == (rows.LINK, DEPICTS)]
        self._change.rows.delete(tables.facts, [f for f in links if f.object in leaving and f.origin in OURS])
        self._contents = Contents(self._change.connection, self._document)

    def _is_untouched(self, thing: int) -> bool:
        region, change = self._contents.regions.get(thing), self._change
        if not region and thing not in self._contents.depicted:
            return False
        facts = [*self._contents.facts[thing], *removal.links_to(change.connection, [thing])]
        if (region and region.origin not in OURS) or any(fact.origin not in OURS for fact in facts):
            return False
        is_renamed = thing not in pictures.things_of(change.connection, self._name).values()
        return not is_renamed and thing not in self._taxonomy.mentioned

    @cached_property
    def _name(self) -> str:
        return self._change.names.of([self._document])[self._document]
