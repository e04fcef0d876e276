"""Turns the keywords, people and faces of one picture into things that it depicts."""

from collections.abc import Collection, Iterator, Mapping
from itertools import count

import sqlalchemy as sa

from contentlayer import stand_ins
from contentlayer.ancestry import is_vaguer
from indexer.metadata.claims import Outcome, Tag
from indexer.metadata.contents import Contents
from indexer.metadata.notes import Face, Keyword, overlap
from indexer.metadata.spelling import Spelling, named_in
from indexer.metadata.taxonomy import Taxonomy
from indexer.metadata.withdrawing import Withdrawer, is_ours
from kb.editing import pictures
from kb.editing.change import Change
from kb.language.builtins import DEPICTS, SHOWS
from kb.store import rows, tables
from kb.store.rows import Fact, Origin

# The keyword under which photo managers file people, in some of their languages.
_PEOPLE = frozenset(
    {"people", "persons", "person", "faces", "personen", "leute", "personnes", "personas", "persone", "pessoas"}
    | {"mensen", "personer", "osoby", "lidé", "люди", "人物"}
)
_SAME_FACE = 0.6


class Tagger(Withdrawer):
    """Different things are different individuals, so a tag for what is in the picture already would count twice."""

    def __init__(self, change: Change, taxonomy: Taxonomy, document: int, outcomes: dict[str, Outcome]) -> None:
        super().__init__(change, taxonomy, document, outcomes)
        self._pending: list[Fact] = []
        self._new: list[int] = []
        self._people: dict[str, str] = {}
        self.unnamed: list[str] = []
        """The people whose faces lie where the user has an unnamed one."""

    def update(self, tags: Mapping[str, Tag], withheld: Collection[str]) -> None:
        gone = [claim for claim in self.outcomes if claim not in tags]
        if any((tag.person or tag.face) and claim not in {*self.outcomes, *withheld} for claim, tag in tags.items()):
            gone += [claim for claim in self.outcomes if claim in tags and self._is_just_a_person(claim, tags[claim])]
        self._withdraw(gone)
        if gone:  # First, since a new keyword may be about a stand-in that counts again.
            stand_ins.release(self._change, self._document)
            self._contents = Contents(self._change.connection, self._document)
        self._people = {tag.person.casefold(): tag.person for tag in tags.values() if tag.person}
        new = {claim: tag for claim, tag in tags.items() if claim not in self.outcomes and claim not in withheld}
        classes: dict[str, int] = {}
        there = self._spelled() if new else {}
        for claim, tag in new.items():
            meant = there.get(tag.person or tag.keyword, 0)
            if meant in self._change.vocabulary:
                classes[claim] = meant
            elif meant and tag.keyword:
                self.outcomes[claim] = self._add_somebody(meant, tag._replace(keyword=()))
            elif somebody := meant or (self._taxonomy.person(tag.person) if tag.person else self._meant(tag.keyword)):
                self.outcomes[claim] = self._add_somebody(somebody, tag)
            elif tag.keyword:
                classes[claim] = self._taxonomy.class_for(tag.keyword)
        for claim, tag in new.items():
            if tag.face and not tag.person and (outcome := self._add_stranger(tag.face, tag.origin)):
                self.outcomes[claim] = outcome
        # The poodle before the dog, which then needs no thing of its own.
        for claim in sorted(classes, key=lambda claim: -len(self._taxonomy.above([classes[claim]]))):
            self.outcomes[claim] = self._add_thing(classes[claim], tags[claim])
        self._write()
        if not self._is_new and (gone or new.keys() - classes.keys()):
            stand_ins.settle(self._change, [self._document], self._taxonomy.above)

    def people_in(self, tags: Mapping[str, Tag], withheld: Collection[str]) -> list[str]:
        """The names that are new to the picture."""
        new = [tag.person for claim, tag in tags.items() if tag.person and claim not in {*self.outcomes, *withheld}]
        there = self._spelled() if new else {}
        return [name for name in new if name not in there]

    def _spelled(self) -> dict[Keyword | str, int]:
        """The classes and the named ones of the picture, as our own sidecar would have them."""
        if not self._contents.depicted:
            return {}
        spelling, found = Spelling(self._change.vocabulary, self._taxonomy.parents), dict[Keyword | str, int]()
        named = named_in(self._change.connection, self._contents)
        for thing in self._contents.depicted:
            found.update(spelling.keywords(self._contents, thing, named.get(thing)).items())
        return found | {name: id for id, name in named.items()}

    def _is_just_a_person(self, claim: str, tag: Tag) -> bool:
        """A keyword such as `Person` is read again when a name or a face arrives, which may be whom it meant."""
        target, thing, owned, _ = self.outcomes[claim]
        is_vague = target in self._taxonomy.above(self._taxonomy.people)
        return bool(tag.keyword) and owned and is_vague and self._is_untouched(thing)

    def reconsider(self, tags: Mapping[str, Tag], unsettled: Collection[int]) -> None:
        """Reads again the keywords that gave one of these classes."""
        self._people = {tag.person.casefold(): tag.person for tag in tags.values() if tag.person}
        for claim, (target, thing, owned, added) in list(self.outcomes.items()):
            told = [fact for fact in self._contents.facts[thing] if fact[1:3] == (rows.MEMBER, target)]
            told = [fact for fact in told if is_ours(fact, told)]
            if not (target in unsettled and (owned or added) and told and claim in tags and tags[claim].keyword):
                continue
            if (somebody := self._meant(tags[claim].keyword)) and owned and self._is_untouched(thing):
                self._withdraw([claim])
                self.outcomes[claim] = self._add_somebody(somebody, tags[claim])
            elif (meant := self._taxonomy.class_for(tags[claim].keyword)) != target:
                self._change.rows.delete(tables.facts, told)
                self._tell(*(fact._replace(predicate=meant) for fact in told))
                self.outcomes[claim] = Outcome(meant, thing, owned, added)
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
        if tag.face and (region := self._region_at(tag.face, somebody)) and self._is_decided(region):
            self.unnamed += [tag.person] * (not self._contents.shown(region))
            return Outcome(somebody, region)
        self._contents.load(self._change.connection, {somebody})
        self._tell(rows.link(self._document, DEPICTS, somebody, tag.origin))
        if tag.person and (tag.face is None or tag.face.human):
            self._tell(rows.member(somebody, self._taxonomy.person_class, Origin.FILE))
        if len(tag.keyword) > 1:
            kind = self._taxonomy.class_for(tag.keyword[:-1], as_parent=True)
            self._tell(rows.member(somebody, kind, Origin.FILE))
        if tag.face is None:
            return Outcome(somebody)
        region = self._draw(tag.face, tag.origin)
        self._tell(rows.link(region, SHOWS, somebody, tag.origin))
        return Outcome(somebody, region, True)

    def _is_decided(self, region: int) -> bool:
        """Whether the user has said who is there, or that it is a stranger. A hat or a detector's box does not say."""
        contents = self._contents
        is_person = bool(self._taxonomy.people & self._taxonomy.above(contents.classes(region)))
        is_foreign = self._is_imported(region) or contents.regions[region].origin == Origin.MODEL
        return bool(contents.shown(region)) or ((is_person or not contents.classes(region)) and not is_foreign)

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

    def _add_thing(self, of: int, tag: Tag) -> Outcome:
        said = [tag.origin, Origin.MODEL] if tag.by_model else [tag.origin]
        present = self._depicted(of)
        found = present[0] if present else self._vaguer(of)
        # A keyword for an imported thing must outlast the undoing of that import.
        is_linked = not found or self._is_imported(found)
        if present and not is_linked:
            return Outcome(of, found)
        thing = found or self._new_thing()
        self._tell(*(rows.member(thing, of, origin) for origin in said))
        self._tell(*[rows.link(self._document, DEPICTS, thing, tag.origin)] * is_linked)
        return Outcome(of, thing, owned=not found, added=bool(found))

    def _vaguer(self, of: int) -> int:
        """The animal that a dog is: one without a box, or else the largest. 0 if there is none."""
        contents, regions = self._contents, self._contents.regions
        found = [one for one in contents.depicted if is_vaguer(contents.classes(one), of, self._taxonomy.above)]
        found = [one for one in found if one in self._new or self._is_unnamed(one)]
        return max(found, key=lambda one: regions[one].coverage if one in regions else 2, default=0)

    def _is_imported(self, thing: int) -> bool:
        """An unnamed thing of which an import has spoken, and the user has not."""
        links = [fact for fact in self._contents.facts[self._document] if fact[1:4] == (rows.LINK, DEPICTS, thing)]
        origins = {fact.origin for fact in (*links, *self._contents.facts[thing])}
        is_foreign = Origin.IMPORT in origins and Origin.USER not in origins
        return is_foreign and not self._contents.shown(thing) and self._is_unnamed(thing)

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
