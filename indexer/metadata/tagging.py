"""Turns the keywords, people and faces of one picture into things that it depicts."""

from collections.abc import Collection, Mapping

from contentlayer.contents import Contents
from contentlayer.counting import stand_ins
from contentlayer.counting.boxes import region_at_face
from contentlayer.counting.tags import depicted_of, narrowness, thing_for_keyword
from contentlayer.provenance import is_from_metadata
from contentlayer.working_copy import WorkingCopy
from indexer.metadata.claims import Outcome, Tag
from indexer.metadata.notes import Face, Keyword
from indexer.metadata.spelling import Spelling, named_in
from indexer.metadata.taxonomy import Taxonomy
from indexer.metadata.withdrawing import Withdrawer
from kb.editing.change import Change
from kb.language.builtins import DEPICTS, SHOWS
from kb.store import rows
from kb.store.rows import Origin

# The keyword under which photo managers file people, in some of their languages.
_PEOPLE = frozenset(
    {"people", "persons", "person", "faces", "personen", "leute", "personnes", "personas", "persone", "pessoas"}
    | {"mensen", "personer", "osoby", "lidé", "люди", "人物"}
)


class Tagger:
    def __init__(self, change: Change, taxonomy: Taxonomy, document: int, outcomes: dict[str, Outcome]) -> None:
        self._change = change
        self._taxonomy = taxonomy
        self._document = document
        self._is_new = document >= change.before.head.next_id and not outcomes
        self._picture = WorkingCopy(change, document, is_empty=self._is_new)
        self._withdrawer = Withdrawer(change, taxonomy, self._picture, outcomes)
        self._people: dict[str, str] = {}
        self.outcomes = outcomes
        """What each claim has become."""
        self.unnamed: list[str] = []
        """The people whose faces lie where the user has an unnamed one."""

    def update(self, tags: Mapping[str, Tag], withheld: Collection[str]) -> None:
        """Applies the difference between the claims of the last reading and these."""
        gone = [claim for claim in self.outcomes if claim not in tags]
        if any(tag.person or tag.face for tag in self._unapplied(tags, withheld).values()):
            gone += [claim for claim in self.outcomes if claim in tags and self._is_just_a_person(claim, tags[claim])]
        if gone:
            self._withdrawer.withdraw(gone)
            # This comes first, since a new keyword may be about a stand-in that counts again.
            stand_ins.release(self._change, self._document)
            self._picture.reload()

        self._note_people(tags)
        new = self._unapplied(tags, withheld)
        classes = self._add_named(new)
        for claim, tag in new.items():
            if tag.face and not tag.person and (outcome := self._add_stranger(tag.face, tag.origin)):
                self.outcomes[claim] = outcome
        for claim in sorted(classes, key=lambda claim: -narrowness(classes[claim], self._taxonomy.above)):
            self.outcomes[claim] = self._add_thing(classes[claim], tags[claim])
        self._picture.write()

        has_new_people = bool(new.keys() - classes.keys())
        if not self._is_new and (gone or has_new_people):
            stand_ins.settle(self._change, [self._document], self._taxonomy.above)

    def people_in(self, tags: Mapping[str, Tag], withheld: Collection[str]) -> list[str]:
        """The names that are new to the picture."""
        new = [tag.person for tag in self._unapplied(tags, withheld).values() if tag.person]
        there = self._spelled() if new else {}
        return [name for name in new if name not in there]

    def reconsider(self, tags: Mapping[str, Tag], unsettled: Collection[int]) -> None:
        """Reads again the keywords that gave one of these classes, which may mean something else by now."""
        self._note_people(tags)
        for claim, outcome in list(self.outcomes.items()):
            tag, has_told = tags.get(claim), outcome.owned or outcome.added
            if not (tag and tag.keyword and has_told and outcome.target in unsettled):
                continue
            memberships = self._contents.memberships(outcome.thing, outcome.target)
            told = [fact for fact in memberships if is_from_metadata(fact, memberships)]
            if not told:
                continue
            somebody = self._individual_meant(tag.keyword)
            if somebody and outcome.owned and self._withdrawer.is_untouched(outcome.thing):
                self._withdrawer.withdraw([claim])
                self.outcomes[claim] = self._add_somebody(somebody, tag)
            elif (meant := self._taxonomy.class_for(tag.keyword)) != outcome.target:
                self._change.delete_facts(told)
                self._picture.tell(*(fact._replace(predicate=meant) for fact in told))
                self.outcomes[claim] = outcome._replace(target=meant)
            self._picture.write()

    @property
    def _contents(self) -> Contents:
        return self._picture.contents

    def _unapplied(self, tags: Mapping[str, Tag], withheld: Collection[str]) -> dict[str, Tag]:
        return {claim: tag for claim, tag in tags.items() if claim not in self.outcomes and claim not in withheld}

    def _note_people(self, tags: Mapping[str, Tag]) -> None:
        self._people = {tag.person.casefold(): tag.person for tag in tags.values() if tag.person}

    def _spelled(self) -> dict[Keyword | str, int]:
        """The classes and the named individuals of the picture, as our own sidecar would spell them."""
        found: dict[Keyword | str, int] = {}
        if not self._contents.depicted:
            return found
        spelling = Spelling(self._change.vocabulary, self._taxonomy.ancestry.parents)
        named = named_in(self._change.connection, self._contents)
        for thing in self._contents.depicted:
            found.update(spelling.keywords(self._contents, thing, named.get(thing)).items())
        return found | {name: id for id, name in named.items()}

    def _is_just_a_person(self, claim: str, tag: Tag) -> bool:
        """A keyword such as `Person` is read again when a name or a face arrives, which may be whom it meant."""
        outcome = self.outcomes[claim]
        is_vague = outcome.target in self._taxonomy.above(self._taxonomy.people)
        return bool(tag.keyword) and outcome.owned and is_vague and self._withdrawer.is_untouched(outcome.thing)

    def _individual_meant(self, keyword: Keyword) -> int | None:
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

    def _add_named(self, new: Mapping[str, Tag]) -> dict[str, int]:
        """Applies the claims that name somebody, and gives the class of each other keyword."""
        classes = {}
        there = self._spelled() if new else {}
        for claim, tag in new.items():
            meant = there.get(tag.person or tag.keyword, 0)
            if meant in self._change.vocabulary:
                classes[claim] = meant
            elif meant:
                # The keyword's upper levels are the classes that we wrote, and need not be told again.
                self.outcomes[claim] = self._add_somebody(meant, tag._replace(keyword=()))
            elif tag.person:
                self.outcomes[claim] = self._add_somebody(self._taxonomy.person(tag.person), tag)
            elif somebody := self._individual_meant(tag.keyword):
                self.outcomes[claim] = self._add_somebody(somebody, tag)
            elif tag.keyword:
                classes[claim] = self._taxonomy.class_for(tag.keyword)
        return classes

    def _add_somebody(self, somebody: int, tag: Tag) -> Outcome:
        picture = self._picture
        region = region_at_face(picture, tag.face.box, somebody) if tag.face else None
        if region and self._is_decided(region):
            if not self._contents.shown(region):
                self.unnamed.append(tag.person)
            return Outcome(somebody, region)

        picture.load(somebody)
        picture.tell(rows.link(self._document, DEPICTS, somebody, tag.origin))
        if tag.person and (tag.face is None or tag.face.human):
            picture.tell(rows.member(somebody, self._taxonomy.person_class, Origin.FILE))
        if len(tag.keyword) > 1:
            kind = self._taxonomy.class_for(tag.keyword[:-1], as_parent=True)
            picture.tell(rows.member(somebody, kind, Origin.FILE))
        if tag.face is None:
            return Outcome(somebody)
        region = picture.new_region(tag.face.box, tag.origin)
        picture.tell(rows.link(region, SHOWS, somebody, tag.origin))
        return Outcome(somebody, region, owned=True)

    def _add_stranger(self, face: Face, origin: int) -> Outcome | None:
        """A face without a name is left out if it may be that of somebody who is in the picture without one."""
        person, picture = self._taxonomy.person_class, self._picture
        if region := region_at_face(picture, face.box, None):
            return Outcome(person, region)
        with_faces = [outcome for outcome in self.outcomes.values() if outcome.thing in self._contents.regions]
        placed = {id for outcome in with_faces for id in (outcome.target, outcome.thing)}
        if set(depicted_of(self._contents, person, self._taxonomy.above)) - placed:
            return None
        region = picture.new_region(face.box, origin)
        picture.tell(rows.member(region, person, origin), rows.link(self._document, DEPICTS, region, origin))
        return Outcome(person, region, owned=True)

    def _add_thing(self, class_id: int, tag: Tag) -> Outcome:
        found = thing_for_keyword(self._picture, class_id, self._taxonomy.above)
        # A keyword for an imported thing must outlast the undoing of that import.
        needs_link = found is None or self._is_imported(found.thing)
        if found and not found.is_vaguer and not needs_link:
            return Outcome(class_id, found.thing)

        thing = found.thing if found else self._picture.new_thing()
        self._picture.tell(rows.member(thing, class_id, tag.origin))
        if tag.by_model:
            self._picture.tell(rows.member(thing, class_id, Origin.MODEL))
        if needs_link:
            self._picture.tell(rows.link(self._document, DEPICTS, thing, tag.origin))
        return Outcome(class_id, thing, owned=found is None, added=found is not None)

    def _is_decided(self, region: int) -> bool:
        """Whether the user has said who is there, or that it is a stranger. A hat or a detector's box does not say."""
        contents = self._contents
        if contents.shown(region):
            return True
        classes = contents.classes(region)
        may_be_person = not classes or bool(self._taxonomy.people & self._taxonomy.above(classes))
        is_foreign = self._is_imported(region) or contents.regions[region].origin == Origin.MODEL
        return may_be_person and not is_foreign

    def _is_imported(self, thing: int) -> bool:
        """Whether it is an unnamed thing of which an import has spoken, and the user has not."""
        origins = {fact.origin for fact in (*self._contents.links(thing), *self._contents.facts[thing])}
        is_foreign = Origin.IMPORT in origins and Origin.USER not in origins
        return is_foreign and not self._contents.shown(thing) and self._picture.is_unnamed(thing)
