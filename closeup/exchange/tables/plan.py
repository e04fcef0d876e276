"""Decides what each column of an imported table means. Where the table lies in the file is for `sheets` to find."""

import re
from dataclasses import dataclass, replace

from closeup.exchange.jobs import Options
from closeup.exchange.sheets.cells import fits, is_blank, split_list, words
from closeup.exchange.sheets.layout import Grid
from closeup.exchange.sheets.units import without_unit
from closeup.exchange.store import ids_by_synonym
from closeup.exchange.tables import guessing
from closeup.exchange.tables.guessing import MEASURED, READINGS, is_picture, referent, split_heading
from contentlayer import former
from contentlayer.provenance import MODEL_LABELLED
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.language.scope import suggest
from kb.language.syntax import Kind
from kb.language.values import Datatype
from kb.language.vocabulary import Symbol

DATATYPES = {"text": Datatype.STRING, "number": Datatype.NUMBER, "date": Datatype.DATE, "boolean": Datatype.BOOLEAN}
READING_OF = {datatype: reading for reading, datatype in DATATYPES.items()}

_FILE = re.compile(r"((source|image|picture|photo) ?)?(file ?(name|path)?|path)|document")
_KEY = re.compile(r"(.+ )?(id|key|identifier)|acno|accession( number| no)?|individual")
_LABEL = re.compile(r"(.+ )?(name|label|title|term)")


@dataclass
class Column:
    heading: str
    name: str
    cells: list[str]
    reading: str = ""
    noun: str | None = None
    """What the cells are ids of, such as `artist` in a column `artist_id`."""
    is_given: bool = False
    """Whether the reading was stated, by the user or by a hint in the heading, and not guessed."""
    is_mapped: bool = False
    """Whether the user has named the feature or the role that it fills."""
    unit: str | None = None
    """What stood beside each of its numbers, and has been taken off the cells."""

    def items(self, cell: str) -> list[str]:
        if is_blank(cell) and not (cell and self.is_given):
            return []
        return split_list(cell, "|;," if self.reading in ("class", "tag") or self.noun else "|")

    @property
    def all_items(self) -> list[str]:
        return list(dict.fromkeys(item for cell in dict.fromkeys(self.cells) for item in self.items(cell)))


def plan(grid: Grid, options: Options, change: Change) -> tuple[Column, list[Column]]:
    """Gives each column its reading. Returns the key, and the other columns."""
    columns = [_column(heading, cells, change) for heading, cells in zip(grid.headings, grid.columns, strict=True)]
    stated = dict(options.columns)
    if options.key:
        stated[options.key] = "key"
    for heading, reading in stated.items():
        target = None if reading in READINGS else _mapped(reading, change)
        column = _headed(columns, heading, grid)
        if target:
            column.name, column.noun = target.name, column.noun if target.kind is Kind.ROLE else None
            reading = "role" if target.kind is Kind.ROLE else READING_OF[target.datatype or Datatype.STRING]
        column.reading, column.is_given, column.is_mapped = reading, True, target is not None
    key = _key(columns)
    key.reading = "key"
    others = [column for column in columns if column is not key]
    for column in others:
        bare, unit = without_unit(column.cells, column.heading) if column.reading in ("", "number") else ([], None)
        if unit and (column.reading or _guess(replace(column, cells=bare), key, change)) == "number":
            column.cells, column.unit, column.reading = bare, unit, "number"
        column.reading = column.reading or _guess(column, key, change)
    # In a table of classes, a column of names says what each class is called.
    if any(column.reading == "parent" for column in others) and all(one.reading != "label" for one in others):
        label = next((one for one in others if not one.is_given and _LABEL.fullmatch(words(one.name))), None)
        if label and label.reading != "parent" and not _LABEL.fullmatch(words(key.name)):
            label.reading = "label"
    return key, others


def _mapped(given: object, change: Change) -> Symbol:
    """The feature or role that a column is to fill. `feature:` in front allows for one that is called `date`."""
    found = known(given.removeprefix("feature:"), change) if isinstance(given, str) else None
    if found is None:
        readings = ", ".join(READINGS)
        raise Error(
            f"a column is read as one of {readings}, or fills a feature or a role that exists; not {given!r:.80}"
        )
    return found


def _column(heading: str, cells: list[str], change: Change) -> Column:
    name, hint = split_heading(heading)
    if hint:
        return Column(heading, name, cells, "skip" if hint == MEASURED else hint, is_given=True)
    # In one letter case, `ARTISTID` no longer shows where its words begin.
    squashed = None if known(name, change) else re.fullmatch(r"([^\W_]+?)(ids?)", name, re.IGNORECASE)
    if squashed and (role := known(squashed[1], change)) and role.kind is Kind.ROLE and not referent(name):
        name = f"{role.name}_{squashed[2].lower()}"
    noun = referent(name)
    if noun or words(name) == "id":
        cells = _whole(cells)
    return Column(heading, name, cells, MODEL_LABELLED if heading == MODEL_LABELLED else "", noun)


def _whole(ids: list[str]) -> list[str]:
    """A data frame writes a column of ids that has gaps as 13.0, which must still find 13."""
    is_framed = all(is_blank(cell, "number") or re.fullmatch(r"\d+\.0", cell) for cell in ids)
    return ["" if cell.lower() == "nan" else cell.removesuffix(".0") for cell in ids] if is_framed else ids


def _headed(columns: list[Column], heading: str, grid: Grid) -> Column:
    found = [one for one in columns if heading in (one.heading, one.name)]
    for column in found or (one for one in columns if words(one.name) == words(heading)):
        return column
    raise Error(f"line {grid.header_line}: no column is headed {heading!r:.80}{suggest(heading, grid.headings)}")


def _key(columns: list[Column]) -> Column:
    """Picks the column that says whom each row is about."""
    given = [column for column in columns if column.reading == "key"]
    if len(given) > 1:
        raise Error("only one column can be the key")
    free = [column for column in columns if not column.reading]
    if not given and not free:
        raise Error("no column is left to say whom a row is about; name one with --key")
    # A first column without a heading is the row numbers of a data frame.
    if len(free) > 1 and free[0].name == "column 1" and all(map(str.isdigit, free[0].cells)):
        free.pop(0).reading = "skip"
    if given:
        return given[0]
    free = [one for one in free if guessing.by_heading(one.name) != "parent"] or free
    first = free[0]

    # A column of file names comes first. Further right it must not repeat, or it only illustrates its rows.
    for column in free:
        holds_files = _FILE.fullmatch(words(column.name)) and column.cells and all(map(is_picture, column.cells))
        if holds_files and (column is first or len(set(column.cells)) == len(column.cells)):
            return column
    ids = [one for one in free if _KEY.fullmatch(words(one.name)) and not one.noun]
    if first.heading == "name":
        # Our own exports begin with `name`. In other tables, a plain `id` is the better key.
        if all(words(one.name) != "id" for one in ids):
            return first
    elif _KEY.fullmatch(words(first.name)) or _has_pictures(first):
        return first
    return ids[0] if ids else first


def _has_pictures(column: Column) -> bool:
    filled = [cell for cell in column.cells if not is_blank(cell)]
    return bool(filled) and all(map(is_picture, filled))


def _guess(column: Column, key: Column, change: Change) -> str:
    """What the collection knows under the column's name counts first, then its heading, and then its cells."""
    if all(map(is_blank, column.cells)):
        return "parent" if guessing.by_heading(column.name) == "parent" else "skip"
    symbol, reading = known(column.name, change), guessing.by_heading(column.name)
    if symbol and symbol.id != builtins.DEPICTS and (symbol.kind is Kind.ROLE or symbol.datatype):
        fitting = READING_OF[symbol.datatype] if symbol.datatype else "role"
        if any(fits(cell, fitting) for cell in column.cells if not is_blank(cell)):
            return fitting
    if reading == "role" and _names_classes(column, change):
        return "tag"
    if reading:
        return reading
    if re.fullmatch("image|picture|photo", words(column.name)) and _has_pictures(column):
        return "picture"
    reading = guessing.by_cells(column.cells, column.name)
    is_new_text = reading == "text" and change.vocabulary.exact(f"catalogue_{column.name}") is None
    return "role" if is_new_text and _links(column, key, change) else reading


def known(name: str, change: Change) -> Symbol | None:
    """The feature or the role that has this name, or had it."""
    found = [one for one in change.vocabulary.ignoring_case(name) if one.kind is not Kind.CLASS]
    found = [one for one in found if one.id not in builtins.ALWAYS_CLOSED]
    corrected = (former.symbol(change, name, kind) for kind in (Kind.FEATURE, Kind.ROLE))
    found = found or [change.vocabulary[id] for id in corrected if id]
    return next((one for one in found if one.name == name), found[0] if len(found) == 1 else None)


def _names_classes(column: Column, change: Change) -> bool:
    found = ids_by_synonym(change.connection, (f"{column.noun} {item}" for item in column.all_items))
    return any(id in change.vocabulary for id in found.values())


def _links(column: Column, key: Column, change: Change) -> bool:
    """A key with several texts needs a role, and so do texts that all name other individuals."""
    pairs = {pair for pair in zip(key.cells, column.cells, strict=True) if not is_blank(pair[1])}
    owners = {owner for owner, _ in pairs}
    # A few keys that repeat with different texts are mistakes, which storing the values reports.
    if len(pairs) > len(owners) and len(set(key.cells)) * 4 <= len(key.cells) * 3:
        return True
    strangers = {cell for _, cell in pairs} - set(key.cells)
    is_named = len(change.names.ids(list(strangers)[:20])) == min(len(strangers), 20)
    return is_named and len(change.names.ids(strangers)) == len(strangers) and all(a != b for a, b in pairs)
