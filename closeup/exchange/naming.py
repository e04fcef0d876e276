"""Finds or makes the class, role or feature that a word in somebody else's file stands for."""

from collections import Counter
from collections.abc import Iterable, Mapping

from closeup.exchange.jobs import Outcome
from contentlayer import former
from contentlayer.meeting import Labels
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.language.printer import quote
from kb.language.scope import MAX_NAME_LENGTH, a
from kb.language.syntax import Kind, as_position
from kb.language.values import Datatype
from kb.language.vocabulary import Symbol
from kb.store import queries
from kb.store.names import read_vocabulary, storable

_MEASURED = {builtins.NAMES[id][0].casefold() for id in builtins.ALWAYS_CLOSED}


def is_name(text: str) -> bool:
    return 0 < len(text) <= MAX_NAME_LENGTH and storable(text)


def classes(change: Change, outcome: Outcome, labels: Iterable[str]) -> dict[str, int]:
    return symbols(change, outcome, dict.fromkeys(labels), Kind.CLASS)


def symbols(
    change: Change,
    outcome: Outcome,
    labels: Mapping[str, Datatype | None],
    kind: Kind,
    waiting: Mapping[str, int] | None = None,
) -> dict[str, int]:
    """Returns the id for each label, and makes the symbols that are missing.

    As in a statement, `dog` finds `Dog`. A label that names something else gets the next free spelling.

    Where a label has a symbol `waiting` for it, that is renamed and no new one is made.
    """
    for label in labels:
        if not is_name(label):
            raise Error(f"a name is text of 1 to {MAX_NAME_LENGTH:,} valid characters, unlike {label!r:.80}")
    chooser = _Chooser(change, labels, kind)
    found = {label: chooser.choose(label, (waiting or {}).get(label)) for label in labels}
    change.put_symbols([one for one in found.values() if change.vocabulary.exact(one.name) != one])
    if waiting:
        change.vocabulary = read_vocabulary(change.connection)
    moved = [
        f"{quote(label)} is {quote(one.name)}"
        for label, one in found.items()
        if one.name != label and not chooser.is_free(label)
    ]
    outcome.note_some(f"where a name is taken, {a(kind)} has another", moved)
    return {label: one.id for label, one in found.items()}


class _Chooser:
    def __init__(self, change: Change, labels: Mapping[str, Datatype | None], kind: Kind) -> None:
        self._change, self._labels, self._kind = change, labels, kind
        self._folded = Counter(label.casefold() for label in labels)
        self._classes = Labels(change)
        spellings = {name for label in labels for name in self._spellings(label)}
        self._taken = change.names.ids(spellings).keys() | set(queries.view_names(change.connection))

    def choose(self, label: str, waiting: int | None) -> Symbol:
        vocabulary, datatype = self._change.vocabulary, self._labels[label]
        for name in self._spellings(label):
            exact = vocabulary.exact(name)
            if name != label and name in self._labels:
                continue
            alike = [one for one in vocabulary.ignoring_case(name) if self._suits(one, datatype)]
            # A file that has both `dog` and `Dog` means two things, so neither may take the other's symbol.
            is_only_spelling = self._folded[label.casefold()] == 1
            if exact in alike or (len(alike) == 1 and is_only_spelling):
                found = exact if exact and exact in alike else alike[0]
                return found._replace(datatype=found.datatype or datatype)
            if name == label and not waiting and (known := self._by_other_name(label, datatype)):
                return known
            if self.is_free(name):
                return Symbol(waiting or self._change.new_ids(1)[0], name, self._kind, datatype)
        raise Error(f"{quote(label)} names something else in this collection; rename one of the two")

    def _by_other_name(self, label: str, datatype: Datatype | None) -> Symbol | None:
        """What used to be called so, or the class that has the label as a synonym."""
        change = self._change
        id = self._classes.class_for(label) if self._kind is Kind.CLASS else former.symbol(change, label, self._kind)
        if not id or not self._suits(change.vocabulary[id], datatype):
            return None
        # A file that has the label and the name means two things by them, unless a person has merged the two.
        is_distinct = self._folded[change.vocabulary[id].name.casefold()] and not former.symbol(
            change, label, self._kind
        )
        return (
            None if is_distinct else change.vocabulary[id]._replace(datatype=change.vocabulary[id].datatype or datatype)
        )

    def is_free(self, name: str) -> bool:
        hides = self._kind is not Kind.CLASS and (name.casefold() in _MEASURED or as_position(name))
        # `TITLE` beside `title` would make both hard to name, unless the file itself tells the two apart.
        others = [
            one for one in self._change.vocabulary.ignoring_case(name) if one.kind is self._kind is not Kind.CLASS
        ]
        hides = hides or (bool(others) and self._folded[name.casefold()] < 2)
        return not (hides or name in self._taken or self._change.vocabulary.exact(name))

    def _suits(self, symbol: Symbol, datatype: Datatype | None) -> bool:
        fits = symbol.kind is self._kind and symbol.datatype in (None, datatype)
        return fits and symbol.id not in builtins.ALWAYS_CLOSED

    def _spellings(self, label: str) -> list[str]:
        second = label[0].upper() + label[1:] if self._kind is Kind.CLASS else f"catalogue_{label}"
        return list(filter(is_name, [label, second, f"{label} ({self._labels[label] or self._kind})"]))
