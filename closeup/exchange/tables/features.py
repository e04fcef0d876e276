"""Turns the columns of numbers, dates, truth values and text into the values of features."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from closeup.exchange import naming
from closeup.exchange.jobs import Options, Outcome
from closeup.exchange.remarks import as_synonyms, read_remarks
from closeup.exchange.sheets import dates, numbers
from closeup.exchange.sheets.cells import is_blank, truth
from closeup.exchange.sheets.conventions import DATES, DECIMALS, Conventions
from closeup.exchange.sheets.layout import Grid
from closeup.exchange.sheets.units import amount, units_in
from closeup.exchange.tables.plan import DATATYPES, Column
from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.language.spans import read_span
from kb.language.syntax import Kind
from kb.language.values import Datatype, Value
from kb.store import rows
from kb.store.rows import Fact, Origin

_UNIT = "unit"
"""The topic of the remark that says in which unit a feature's numbers were given."""


class Features:
    def __init__(self, grid: Grid, columns: list[Column], options: Options, change: Change, outcome: Outcome) -> None:
        self._grid, self._options, self._change, self._outcome = grid, options, change, outcome
        self._columns = [column for column in columns if column.reading in DATATYPES]

    def facts(self, owners: list[int]) -> list[Fact]:
        labels: dict[str, Datatype | None] = {one.name: DATATYPES[one.reading] for one in self._columns}
        if len(labels) < len(self._columns):
            raise Error(f"line {self._grid.header_line}: two columns have the same name; rename one")
        alike = Counter(label.casefold() for label in labels)
        self._outcome.note_some(
            "these headings differ only in letter case, and fill different features; if they are one, join the columns",
            [label for label in labels if alike[label.casefold()] > 1],
        )
        ids, found = naming.symbols(self._change, self._outcome, labels, Kind.FEATURE), []
        for column in self._columns:
            feature = ids[column.name]
            self._outcome.reading.append(f"{column.heading}: the feature {self._spell(feature)} ({column.reading})")
            self._warn(column)
            if column.unit:
                self._keep_unit(column, column.unit, feature)
            values = self._values(column)
            found += self._facts(column, owners, feature, {c: v for c, v in values.items() if v is not None})
            if odd := {cell: cell for cell, value in values.items() if value is None}:
                found += self._facts(column, owners, self._for_odd_cells(column, feature, list(odd)), dict(odd))
        return self._without_conflicts(found) if self._outcome.edition is None else found

    def _warn(self, column: Column) -> None:
        cells = [cell for cell in column.cells[:200] if not is_blank(cell)]
        if column.is_given or not cells:
            return
        as_dates = f"give --column '{column.heading}=date'"
        remark = None
        if column.reading == "number" and all(re.fullmatch(r"[34]\d{4}", cell) for cell in cells) and not column.unit:
            remark = f"is read as numbers; if they are a spreadsheet's day numbers, {as_dates}"
        elif column.reading == "number" and any(read_span(cell) and not numbers.is_number(cell) for cell in cells):
            remark = f"is read as numbers; if they are years, some of them known in part, {as_dates}"
        elif column.reading == "text" and all(map(amount, cells)) and len(units := units_in(column.cells)) > 1:
            remark = f"is read as text, since it mixes {' and '.join(units)}; to compare it as numbers, use one unit"
        if remark:
            self._outcome.notes.append(f"{column.heading} (such as {cells[0]}) {remark}")

    def _keep_unit(self, column: Column, unit: str, feature: int) -> None:
        """Centimetres from one table must not be compared with millimetres from another."""
        earlier = read_remarks(self._change.connection, _UNIT, [feature]).get(feature, [unit])
        if unit not in earlier and self._change.before.facts.values(feature).owners:
            raise Error(
                f"{column.heading} is in {unit}, but {self._spell(feature)} holds numbers in {earlier[0]}; "
                "convert the column, or give it another heading"
            )
        self._change.add_synonyms(as_synonyms(feature, _UNIT, unit))
        self._outcome.reading.append(f"{column.heading}: the numbers are in {unit}")

    def _spell(self, feature: int) -> str:
        return quote(self._change.vocabulary[feature].name)

    def _for_odd_cells(self, column: Column, feature: int, odd: list[str]) -> int:
        label = f"{self._change.vocabulary[feature].name}_text"
        id = naming.symbols(self._change, self._outcome, {label: Datatype.STRING}, Kind.FEATURE)[label]
        what = f"cells of {column.heading} that hold no {column.reading} are kept in {self._spell(id)}"
        self._outcome.note_some(what, [f"{cell!r} (line {self._line(column, cell)})" for cell in odd[:3]] + odd[3:])
        return id

    def _facts(self, column: Column, owners: list[int], feature: int, values: dict[str, Value]) -> list[Fact]:
        # Making a fact hashes its value, so that is done once for each cell, and the subject is put in afterwards.
        tails = {cell: rows.valued(0, feature, value, Origin.IMPORT)[1:] for cell, value in values.items()}
        first: dict[int, tuple[int, str]] = {}
        for line, owner, cell in zip(self._grid.lines, owners, column.cells, strict=True):
            if cell not in tails:
                continue
            earlier_line, earlier_cell = first.setdefault(owner, (line, cell))
            if tails[earlier_cell] != tails[cell]:
                raise Error(
                    f"lines {earlier_line} and {line} have the same key but differ in {column.heading}; mend one, "
                    f"choose another --key, or allow several with --column '{column.heading}=role'"
                )
        return [Fact(owner, *tails[cell]) for owner, (_, cell) in first.items()]

    def _values(self, column: Column) -> dict[str, Value | None]:
        """Returns the value of each cell that is not blank, or None for one that does not fit the column."""
        literal = column.is_given and column.reading == "text"
        cells = [
            cell for cell in dict.fromkeys(column.cells) if (cell if literal else not is_blank(cell, column.reading))
        ]
        if column.reading == "number":
            mark = self._options.decimal or self._decimal_mark(column, cells)
            return {cell: numbers.number(cell, mark) for cell in cells}
        if column.reading == "date":
            for cell in filter(dates.lacks_century, cells):
                remedy = f"write years in full, or keep the cells as they are with --column '{column.heading}=text'"
                raise Error(f"line {self._line(column, cell)}: the date {cell} has no century; {remedy}")
            self._outcome.note_some("times are kept without their zone", list(filter(dates.has_zone, cells)))
            order = self._options.dates or self._date_order(column, cells)
            counted = list(filter(dates.is_day_number, cells))
            self._outcome.note_some(f"numbers in {column.heading} are read as a spreadsheet's days from 1900", counted)
            years = [cell for cell in cells if counted and re.fullmatch(r"1\d{3}|2[01]\d\d", cell)]
            self._outcome.note_some("these are read as years, though they could be days from 1902 to 1906", years)
            return {cell: dates.value(cell, order, bool(counted)) for cell in cells}
        return {cell: truth(cell) if column.reading == "boolean" else cell for cell in cells}

    def _decimal_mark(self, column: Column, cells: list[str]) -> str:
        """The column's own cells decide, then the other columns of numbers, and then the delimiter."""
        # Where commas or tabs separate the cells, 1.234 is what programs write for a fraction.
        usual = self._grid.delimiter != ";" and not any("," in cell for cell in filter(DECIMALS.is_ambiguous, cells))
        shown = DECIMALS.shown(cells) or self._marks or ({"point": ""} if usual else {})
        # Among semicolons the comma is the usual mark, so a stray 51.5 does not make thousands of 48,858.
        if self._grid.delimiter == ";" and "point" in shown:
            with_commas = [cell for cell in cells if "," in cell]
            if any(map(DECIMALS.is_ambiguous, with_commas)) and not DECIMALS.shown(with_commas):
                shown = {}
        return self._settled(column, cells, shown, DECIMALS) or "point"

    def _date_order(self, column: Column, cells: list[str]) -> str:
        shown = DATES.shown(cells) or self._orders
        return self._settled(column, cells, shown, DATES) or "dmy"

    def _settled(self, column: Column, cells: list[str], shown: dict[str, str], conventions: Conventions) -> str | None:
        remedy = conventions.remedy
        if len(shown) == 1:
            return next(iter(shown))
        if shown and set(shown.values()) <= set(cells):
            one, other = (f"{cell} (line {self._line(column, cell)})" for cell in shown.values())
            raise Error(f"{column.heading} is written in two ways, {one} and {other}; mend one, or give {remedy}")
        for cell in filter(conventions.is_ambiguous, cells):
            raise Error(f"line {self._line(column, cell)}: {cell} in {column.heading} reads two ways; give {remedy}")
        return None

    @cached_property
    def _marks(self) -> dict[str, str]:
        return DECIMALS.shown(self._cells("number"))

    @cached_property
    def _orders(self) -> dict[str, str]:
        return DATES.shown(self._cells("date"))

    def _cells(self, reading: str) -> Iterable[str]:
        return dict.fromkeys(cell for column in self._columns if column.reading == reading for cell in column.cells)

    def _line(self, column: Column, cell: str) -> int:
        return self._grid.lines[column.cells.index(cell)]

    def _without_conflicts(self, facts: list[Fact]) -> list[Fact]:
        """Compares with the stored values. One that differs is an error, unless the user asked to replace it.

        Dates are left to the reasoner, since a day agrees with any time on that day.
        """
        wanted, outdated = {(fact.subject, fact.predicate): fact for fact in facts}, []
        for old in self._change.facts_about({fact.subject for fact in facts}):
            new = wanted.get((old.subject, old.predicate)) if old.kind == rows.VALUE else None
            if new is None or new.value == old.value:
                continue
            if (new.value or "").split() == (old.value or "").split():
                wanted[old.subject, old.predicate] = old._replace(origin=new.origin)
            elif self._options.replace:
                outdated.append(old)
            elif self._change.vocabulary.datatype(old.predicate) is not Datatype.DATE:
                name = quote(self._change.names.of([old.subject])[old.subject])
                raise Error(
                    f"{name} has the {self._spell(old.predicate)} {old.value!r:.80}, but the file says "
                    f"{new.value!r:.80}; --replace takes the file's values, and --prefix keeps its rows apart"
                )
        self._change.delete_facts(outdated)
        if outdated:
            self._outcome.notes.append(f"{len(outdated):,} values were replaced")
        return list(wanted.values())
