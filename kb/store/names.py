"""Between names and ids."""

import unicodedata
from collections.abc import Iterable

import sqlalchemy as sa

from kb.errors import NotFound
from kb.language import builtins
from kb.language.printer import quote, write
from kb.language.scope import suggest
from kb.language.syntax import Kind, Node, names_in
from kb.language.values import Datatype
from kb.language.vocabulary import BUILT_IN, Symbol, Vocabulary
from kb.store import bulk
from kb.store.tables import names

_NEIGHBOURS = 40
_INDIVIDUALS = sa.select(names.c.name, names.c.id).where(names.c.kind == Kind.INDIVIDUAL.value)


def normal(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def storable(text: str) -> bool:
    return "\x00" not in text and (text.isascii() or not any("\ud800" <= c <= "\udfff" for c in text))


def read_vocabulary(connection: sa.Connection) -> Vocabulary:
    # A literal, so that SQLite sees that its partial index applies.
    rows = connection.execute(sa.select(names).where(sa.text("kind != 'individual'")))
    stored = [Symbol(id, name, Kind(kind), datatype and Datatype(datatype)) for id, name, kind, datatype in rows]
    return Vocabulary([*BUILT_IN, *stored])


class Names:
    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection

    def ids(self, texts: Iterable[str]) -> dict[str, int]:
        """Of those that name individuals."""
        found = bulk.by_key(self._connection, names.c.name, "name, id, kind", list(filter(storable, texts)))
        return {name: id for name, id, kind in found if kind == Kind.INDIVIDUAL.value}

    def id(self, name: str) -> int:
        name = normal(name)
        found = self.ids([name])
        if not found and name.startswith("'") and self.ids([name[1:-1]]):
            raise NotFound(f"{name} is written so only inside a query; on its own, leave the quotes out")
        if not found:
            raise NotFound(f"there is no individual {quote(name[:200])}{suggest(name, self.resembling(name))}")
        return found[name]

    def of(self, ids: Iterable[int]) -> dict[int, str]:
        wanted = set(ids)
        found = {id: builtins.NAMES[id][0] for id in wanted & builtins.NAMES.keys()}
        return found | dict(bulk.by_key(self._connection, names.c.id, "id, name", wanted - found.keys()))

    def resembling(self, name: str) -> list[str]:
        """Neighbours in the alphabet, and names that end alike: a file's name without its folder, say."""
        if not storable(name):
            return []
        column, found = names.c.name, []
        for start in {name, name.lower(), name.title()}:
            found += self._some(_INDIVIDUALS.where(column >= start).order_by(column))
            found += self._some(_INDIVIDUALS.where(column < start).order_by(column.desc()))
        ending = name[1:][-40:] or name
        # SQLite's LIKE ignores case already, and is quicker than its ILIKE.
        ends = column.endswith if self._connection.dialect.name == "sqlite" else column.iendswith
        return found + self._some(_INDIVIDUALS.where(ends(ending, autoescape=True)))

    def write(self, nodes: Iterable[Node]) -> list[str]:
        """Resolved expressions or statements as text."""
        nodes = list(nodes)
        known = self.of(name.id for node in nodes for name in names_in(node))
        return [write(node, lambda name: known[name.id]) for node in nodes]

    def _some(self, query: sa.Select[str, int]) -> list[str]:
        return list(self._connection.scalars(query.limit(_NEIGHBOURS)))
