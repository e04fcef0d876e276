"""A picture's contents while a change adds to them."""

from functools import cached_property

from contentlayer import contents, naming, regions
from contentlayer.contents import Contents
from kb.editing.change import Change
from kb.store.rows import Fact


class WorkingCopy:
    """Additions show in `contents` at once, so that the next tag sees them. `write` stores them together."""

    def __init__(self, change: Change, document: int, is_empty: bool = False) -> None:
        """Nothing is read for a picture that is known to be empty, as most are when a folder is first indexed."""
        self._change = change
        self.document = document
        self.contents = Contents(document) if is_empty else contents.read_one(change.connection, document)
        self.new_things: list[int] = []
        self._new_facts: list[Fact] = []

    @cached_property
    def name(self) -> str:
        return self._change.names.of([self.document])[self.document]

    def reload(self) -> None:
        """For after the stored rows have been changed directly."""
        self.contents = contents.read_one(self._change.connection, self.document)

    def load(self, somebody: int) -> None:
        """Reads what is known of somebody who is about to be put into the picture."""
        contents.load_facts(self._change.connection, self.contents.facts, [somebody])

    def is_unnamed(self, thing: int) -> bool:
        return thing in self.new_things or thing in naming.things_of(self._change.connection, self.name).values()

    def new_thing(self) -> int:
        """It gets its name from `write`."""
        (id,) = self._change.new_ids(1)
        self.new_things.append(id)
        return id

    def new_region(self, box: regions.Box, origin: int) -> int:
        id = self.new_thing()
        self.contents.regions[id] = regions.region_row(id, self.document, box, origin=origin)
        return id

    def tell(self, *facts: Fact) -> None:
        for fact in facts:
            known = self.contents.facts[fact.subject]
            if fact not in known:
                known.append(fact)
                self._new_facts.append(fact)

    def write(self) -> None:
        change, drawn = self._change, self.contents.regions
        if self.new_things:
            names = naming.next_names(change.connection, self.name, len(self.new_things))
            change.insert_individuals(zip(self.new_things, names, strict=True))
            change.insert_regions([drawn[id] for id in self.new_things if id in drawn])
        change.insert_facts(self._new_facts)
        self.new_things, self._new_facts = [], []
