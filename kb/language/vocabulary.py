"""The classes, roles and features of a collection. Individuals are too many to hold here."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from kb.language import builtins
from kb.language.syntax import Kind, as_position
from kb.language.values import Datatype


class Symbol(NamedTuple):
    id: int
    name: str
    kind: Kind
    datatype: Datatype | None = None


BUILT_IN = tuple(Symbol(id, *rest) for id, rest in builtins.NAMES.items())


class Vocabulary:
    def __init__(self, symbols: Iterable[Symbol] = BUILT_IN) -> None:
        self._by_id: dict[int, Symbol] = {}
        self._by_name: dict[str, Symbol] = {}
        self._by_folded: dict[str, set[int]] = {}
        for symbol in symbols:
            self.add(symbol)

    def add(self, symbol: Symbol) -> None:
        self._by_id[symbol.id] = self._by_name[symbol.name] = symbol
        self._by_folded.setdefault(symbol.name.casefold(), set()).add(symbol.id)

    def __iter__(self) -> Iterator[Symbol]:
        return iter(self._by_id.values())

    def __contains__(self, id: int) -> bool:
        return id in self._by_id

    def __getitem__(self, id: int) -> Symbol:
        return self._by_id[id]

    def exact(self, name: str) -> Symbol | None:
        return self._by_name.get(name)

    def ignoring_case(self, name: str) -> list[Symbol]:
        return [self._by_id[id] for id in sorted(self._by_folded.get(name.casefold(), ()))]

    def kind(self, id: int) -> Kind:
        return self._by_id[id].kind if id in self._by_id else Kind.INDIVIDUAL

    def datatype(self, feature: int) -> Datatype:
        """A feature that nothing has typed yet is compared as a number."""
        return self._by_id[feature].datatype or Datatype.NUMBER

    def arity(self, relation: int) -> int:
        """A relation's positions have the ids that follow its own, and names that extend its name."""
        for number in count(1):
            symbol = self._by_id.get(relation + number)
            position = as_position(symbol.name) if symbol else None
            if position is None or position[1] != number:
                break
        return number - 1

    def of_kind(self, kind: Kind) -> list[int]:
        return [symbol.id for symbol in self if symbol.kind is kind]
