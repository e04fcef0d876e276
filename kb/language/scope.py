"""Looks names up, makes new ones, and keeps each to one kind and each feature to one datatype."""

import difflib
from collections.abc import Callable, Iterable, Mapping
from typing import Protocol

from kb.errors import LanguageError
from kb.language.printer import quote
from kb.language.syntax import Kind, Name, as_position, position_name
from kb.language.values import Datatype
from kb.language.vocabulary import Symbol, Vocabulary

MAX_NAME_LENGTH = 1000


class Individuals(Protocol):
    def ids(self, names: Iterable[str]) -> Mapping[str, int]: ...

    def resembling(self, name: str) -> list[str]:
        """Some names that the given one may be a slip for."""


def a(kind: str) -> str:
    return f"an {kind}" if kind[0] in "aeiou" else f"a {kind}"


class Scope:
    """The names that one query or one batch of statements can use.

    With `new_id`, an unknown name is created; without, it is an error. The given vocabulary is never
    changed: `created` and `typed` say what a caller has to store.
    """

    def __init__(
        self,
        vocabulary: Vocabulary,
        individuals: Individuals,
        mentioned: Iterable[str],
        new_id: Callable[[], int] | None = None,
        synonyms: Callable[[str], Iterable[int]] = lambda _label: (),
    ) -> None:
        self.vocabulary = vocabulary
        self.created: dict[str, Symbol] = {}
        self.typed: dict[int, Symbol] = {}
        self.view_names: list[str] = []
        """Offered beside the classes when a name is unknown."""
        self._shared = True
        self._individuals = individuals
        self._ids = individuals.ids({text for text in mentioned if vocabulary.exact(text) is None})
        self._new_id = new_id
        self._synonyms = synonyms

    def find(self, name: Name, *kinds: Kind) -> Symbol | None:
        """The symbol that the name means where one of these kinds is wanted, if there is one."""
        symbol = self._exact(name.text)
        if symbol is None:
            others = [other for other in self.vocabulary.ignoring_case(name.text) if other.kind in kinds]
            if not others and Kind.CLASS in kinds:
                others = [self.vocabulary[id] for id in sorted(self._synonyms(name.text))]
            if len(others) > 1:
                choices = " or ".join(quote(other.name) for other in others)
                raise LanguageError(f"{quote(name.text)} could be {choices}; write it exactly", *name.at)
            return others[0] if others else None
        return self._of_kind(symbol, name, kinds)

    def use(self, name: Name, *kinds: Kind) -> Symbol:
        """As `find`, but an unknown name becomes one of the first kind, where that is allowed."""
        return self.find(name, *kinds) or self._create(name, kinds)

    def declare(self, name: Name, kind: Kind) -> Symbol:
        """A declaration means its name exactly, so that `Dog` and `dog` can both exist."""
        symbol = self._exact(name.text)
        return self._of_kind(symbol, name, (kind,)) if symbol else self._create(name, (kind,))

    def declare_relation(self, name: Name, arity: int) -> None:
        is_new = not self.knows(name.text)
        self.declare(name, Kind.RELATION)
        for text in [position_name(name.text, number) for number in range(1, arity + 1)] if is_new else []:
            if self._new_id is None or self.knows(text) or self._individuals.ids([text]):
                raise LanguageError(f"the name {quote(text)} is taken, so it cannot name a position", *name.at)
            self.created[text] = Symbol(self._new_id(), text, Kind.ROLE)
            self._add(self.created[text])

    def knows(self, text: str) -> bool:
        return self._exact(text) is not None

    def datatype(self, feature: int) -> Datatype | None:
        return self.vocabulary[feature].datatype

    def require(self, feature: Name, datatype: Datatype) -> None:
        symbol = self.vocabulary[feature.id]
        if symbol.datatype is None:
            symbol = symbol._replace(datatype=datatype)
            self._add(symbol)
            if symbol.name in self.created:
                self.created[symbol.name] = symbol
            else:
                self.typed[symbol.id] = symbol
        elif symbol.datatype is not datatype:
            reason = f"{quote(symbol.name)} takes {a(symbol.datatype)}, not {a(datatype)}"
            raise LanguageError(reason, *feature.at)

    def unknown(self, name: Name, kinds: tuple[Kind, ...], advice: str = "") -> LanguageError:
        known = [symbol.name for symbol in self.vocabulary if symbol.kind in kinds]
        if Kind.CLASS in kinds:
            known += [one for one in self.view_names if one.casefold() != name.text.casefold()]
        if Kind.INDIVIDUAL in kinds:
            known += self._individuals.resembling(name.text)
        wanted = "name" if len(kinds) > 2 else " or ".join(kinds)
        reason = f"there is no {wanted} {quote(name.text[:200])}{advice}{suggest(name.text, known)}"
        return LanguageError(reason, *name.at)

    def _exact(self, text: str) -> Symbol | None:
        if text in self._ids:
            return Symbol(self._ids[text], text, Kind.INDIVIDUAL)
        return self.vocabulary.exact(text) or self.created.get(text)

    @staticmethod
    def _of_kind(symbol: Symbol, name: Name, kinds: tuple[Kind, ...]) -> Symbol:
        if symbol.kind in kinds:
            return symbol
        reason = f"{quote(symbol.name)} is {a(symbol.kind)}, but {a(' or '.join(kinds))} belongs here"
        if (symbol.kind, kinds[0]) == (Kind.INDIVIDUAL, Kind.CLASS):
            reason += f"; {{{quote(symbol.name)}}} is the class of just that one"
        raise LanguageError(reason, *name.at)

    def _create(self, name: Name, kinds: tuple[Kind, ...]) -> Symbol:
        if self._new_id is None or (kinds[0] is Kind.ROLE and as_position(name.text)):
            raise self.unknown(name, kinds)
        if len(name.text) > MAX_NAME_LENGTH:
            raise LanguageError(f"a name may have at most {MAX_NAME_LENGTH:,} characters", *name.at)
        symbol = self.created[name.text] = Symbol(self._new_id(), name.text, kinds[0])
        if symbol.kind is not Kind.INDIVIDUAL:
            self._add(symbol)
        return symbol

    def _add(self, symbol: Symbol) -> None:
        if self._shared:
            self.vocabulary, self._shared = Vocabulary(self.vocabulary), False
        self.vocabulary.add(symbol)


def suggest(text: str, known: Iterable[str]) -> str:
    """The end of an error message that offers the nearest known names."""
    folded = {name.casefold(): name for name in known}
    wanted = text.casefold()[:200]
    nearest = difflib.get_close_matches(wanted, folded, 3, 0.6)
    nearest = nearest or [name for name in folded if wanted in name][:3]
    nearest = nearest or difflib.get_close_matches(wanted, folded, 3, 0.34)
    return f"; did you mean {' or '.join(quote(folded[name]) for name in nearest)}?" if nearest else ""
