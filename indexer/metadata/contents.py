"""What the store has in one picture."""

from collections import defaultdict

import sqlalchemy as sa

from kb.language import builtins
from kb.store import bulk, rows, tables
from kb.store.rows import Fact, RegionRow


class Contents:
    def __init__(self, connection: sa.Connection | None, document: int) -> None:
        """Without a connection, the picture is new and has nothing."""
        self.document = document
        self.regions: dict[int, RegionRow] = {}
        self.facts: dict[int, list[Fact]] = defaultdict(list)
        """About the document, its regions, and what they depict or show."""
        if connection is not None:
            drawn = connection.execute(sa.select(tables.regions).filter_by(document=document).order_by("id"))
            self.regions = {row.id: RegionRow(*row) for row in drawn}
            self.load(connection, {document, *self.regions})
            self.load(connection, {*self.depicted, *(one for id in self.regions for one in self.shown(id))})

    @property
    def depicted(self) -> list[int]:
        return self._linked(self.document, builtins.DEPICTS)

    def shown(self, region: int) -> list[int]:
        return self._linked(region, builtins.SHOWS)

    def classes(self, thing: int) -> list[int]:
        return sorted({fact.predicate for fact in self.facts[thing] if fact.kind == rows.MEMBER})

    def _linked(self, subject: int, role: int) -> list[int]:
        return sorted({fact.object for fact in self.facts[subject] if fact[1:3] == (rows.LINK, role)})

    def load(self, connection: sa.Connection, subjects: set[int]) -> None:
        facts = tables.facts
        for row in bulk.among(connection, sa.select(facts), facts.c.subject, subjects - self.facts.keys()):
            self.facts[row[0]].append(Fact(*row))
