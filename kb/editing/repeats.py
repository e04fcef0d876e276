"""Tells a long text quickly, by parsing only the first of the lines that differ in nothing but their individuals."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from kb.editing import telling
from kb.editing.change import Change
from kb.language.cursor import RESERVED
from kb.language.parse_statements import parse_statements
from kb.language.scope import MAX_NAME_LENGTH
from kb.language.statements import Statement
from kb.language.tokens import lines_of
from kb.store.rows import Fact

_WORTH_IT = 1000
# Only names that are the same as written and as read.
_NAME = rf"([A-Za-z_][A-Za-z0-9_]{{0,{MAX_NAME_LENGTH - 1}}}|'[ -&(-\[\]-~]{{1,{MAX_NAME_LENGTH}}}')"
_LINE = re.compile(rf" *(?:{_NAME} (Type .*)|(Complete:) {_NAME}|Closed: {_NAME} (on .*)|{_NAME} {_NAME} {_NAME})")
_NO_ROLES = RESERVED | {"type", "subpropertyof", "inverseof", "domain", "range"}


class _Line(NamedTuple):
    shape: str
    subject: str
    target: str | None = None


class Text:
    def __init__(self, text: str) -> None:
        self._lines = lines_of(text)
        self._repeats: dict[str, list[tuple[int, _Line]]] = defaultdict(list)
        for number, line in enumerate(map(_read, self._lines) if len(self._lines) >= _WORTH_IT else ()):
            if line:
                self._repeats[line.shape].append((number, line))
        self._repeats = {shape: found for shape, found in self._repeats.items() if len(found) > 1}
        self.parsed = self._parse()
        self.count = len(self.parsed) + sum(len(found) - 1 for found in self._repeats.values())

    def tell(self, change: Change) -> None:
        lines = sorted(pair for found in self._repeats.values() for pair in found)
        names = list(dict.fromkeys(name for _, line in lines for name in line[1:] if name))
        if any(map(change.vocabulary.exact, names)):
            # That is a mistake, and the parser knows where.
            self._repeats, names = {}, []
            self.parsed = self._parse()
        ids = dict(zip(names, change.individuals(names), strict=True))
        first = len(change.told)
        telling.tell(change, self.parsed)
        told = {subject.at[0] - 1: one for one in change.told[first:] if (subject := getattr(one, "subject", None))}
        change.add(
            fact for found in self._repeats.values() for fact in _facts(change.fact(told[found[0][0]]), found, ids)
        )

    def _parse(self) -> list[Statement]:
        lines = list(self._lines)
        for number, _ in (pair for found in self._repeats.values() for pair in found[1:]):
            lines[number] = ""
        return parse_statements("\n".join(lines))


def _read(text: str) -> _Line | None:
    match = _LINE.fullmatch(text)
    if match is None:
        return None
    typed, of, complete, picture, closed, aspect, subject, role, target = match.groups()
    first = typed or picture or closed or subject
    # A comma could start another statement.
    if "," in (aspect or "") or any(name and name.lower() in _NO_ROLES for name in (first, role, target)):
        return None
    return _Line(
        of or complete or (f"Closed: {aspect}" if aspect else f"_ {role} _"),
        first.strip("'"),
        target and target.strip("'"),
    )


def _facts(first: Fact, lines: list[tuple[int, _Line]], ids: dict[str, int]) -> Iterator[Fact]:
    _, kind, predicate, _, origin, _ = first
    return (
        Fact(ids[line.subject], kind, predicate, ids[line.target] if line.target else 0, origin)
        for _, line in lines[1:]
    )
