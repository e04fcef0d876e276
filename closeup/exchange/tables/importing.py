"""Imports CSV, TSV and workbooks. A table is either a catalogue of individuals, or a hierarchy of classes."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from closeup.exchange import naming
from closeup.exchange.jobs import Options, Outcome, Store
from closeup.exchange.matching import Picture, clean_path, find_documents, remembering
from closeup.exchange.sheets import dates, numbers
from closeup.exchange.sheets.cells import is_blank, tidy
from closeup.exchange.sheets.layout import Grid, Sheet, read_table
from closeup.exchange.source import Source
from closeup.exchange.storing import add_facts, add_records, add_tags
from closeup.exchange.tables.features import Features
from closeup.exchange.tables.guessing import by_heading, is_picture
from closeup.exchange.tables.hierarchy import classes_by_id, store_hierarchy
from closeup.exchange.tables.plan import Column, known, plan
from contentlayer import former, meeting
from contentlayer.corrections import editions as slots
from contentlayer.provenance import MODEL_LABELLED
from contentlayer.tag_lists import TagLists
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.language.printer import quote
from kb.language.scope import MAX_NAME_LENGTH, a
from kb.language.syntax import Kind
from kb.store import rows
from kb.store.rows import Fact, Origin


def read(source: Source, options: Options) -> Store:
    _check(options)
    grid = read_table(Sheet.from_text(source.text(), options.delimiter), options.header_line)
    return partial(_store, grid, f"with cells separated by {grid.delimiter!r}", source.place.stem, options)


def read_workbook(source: Source, options: Options) -> Store:
    from closeup.exchange.sheets.workbooks import read_worksheet

    _check(options)
    sheet = read_worksheet(source.path.read_bytes(), options.sheet)
    grid = read_table(Sheet("\t", sheet.rows), options.header_line)
    if not options.sheet:
        grid.skipped += [(f"the sheet {name}", "one sheet is read at a time; see --sheet") for name in sheet.others]
    # Cells that are numbers come with a point, whatever the spreadsheet shows.
    options = replace(options, decimal=options.decimal or ("point" if sheet.has_fractions else None))
    return partial(_store, grid, f"in the sheet {sheet.name}", source.place.stem, options)


def _check(options: Options) -> None:
    if options.decimal not in (None, *numbers.MARKS) or options.dates not in (None, *dates.ORDERS):
        raise Error("--decimal is point or comma, and --dates is dmy or mdy")


def _store(grid: Grid, where: str, stem: str, options: Options, change: Change, outcome: Outcome) -> None:
    key, others = plan(grid, options, change)
    for line, cell in zip(grid.lines, key.cells, strict=True):
        if is_blank(cell):
            raise Error(f"line {line}: the key, {key.heading}, is blank; fill it in, or name another column with --key")
    for column in [key, *others]:
        if column.reading in ("key", "class", "tag", "role", "label", "parent"):
            _check_names(grid, column)
    outcome.skipped += grid.skipped
    outcome.reading += [
        f"{len(grid.lines):,} rows, {where}, below the headings in line {grid.header_line}",
        f"{key.heading}: the key",
        *(f"{column.heading}: skipped" for column in others if column.reading == "skip"),
    ]
    if any(column.reading == "parent" for column in others):
        store_hierarchy(grid, stem, key, others, change, outcome)
    elif any(column.reading == "label" for column in others):
        raise Error("a label names a class in a parent table; name the parents too, with --column HEADING=parent")
    else:
        _Catalogue(grid, options, change, outcome).store(key, others)


def _check_names(grid: Grid, column: Column) -> None:
    for line, cell in zip(grid.lines, column.cells, strict=True):
        if len(cell) > MAX_NAME_LENGTH and (
            column.reading == "key" or not all(map(naming.is_name, column.items(cell)))
        ):
            remedy = f"see --key and --column '{column.heading}=text'"
            raise Error(f"line {line}: a name may have at most {MAX_NAME_LENGTH:,} characters; {remedy}")


class _Catalogue:
    """Stores a table in which each row is about one individual, its owner."""

    def __init__(self, grid: Grid, options: Options, change: Change, outcome: Outcome) -> None:
        self._grid, self._options, self._change, self._outcome = grid, options, change, outcome
        self._tags = TagLists(change)
        self._named_in_tags: list[Fact] = []
        self._merged: dict[str, int] = {}
        """By cell, the former id of each individual that has been merged into another."""

    def store(self, key: Column, others: list[Column]) -> None:
        owners = self._owners(key)
        facts = self._values(key, others, owners)
        for done, column in enumerate(others):
            self._options.progress(done, len(others))
            if column.reading in ("class", "tag", MODEL_LABELLED):
                facts += self._classes(column, owners)
            elif column.reading in ("role", "picture"):
                facts += self._links(column, owners)
        # These are the headings of our own exports.
        is_own = key.heading == "name" and any(one.heading == "tags" for one in others)
        add_facts(self._change, self._outcome, [*facts, *self._named_in_tags], is_own)
        add_tags(self._outcome, self._tags, facts, is_own)
        add_records(self._outcome, owners, looks_own=is_own)
        self._note_columns(others)

    def _values(self, key: Column, others: list[Column], owners: list[int]) -> list[Fact]:
        """The row of a record that has been merged into another only fills that one's gaps."""
        features = Features(self._grid, others, self._options, self._change, self._outcome)
        if not self._merged:
            return features.facts(owners)
        # Its former id, which nothing has, keeps its values apart.
        heirs = {
            self._merged[cell]: owner for cell, owner in zip(key.cells, owners, strict=True) if cell in self._merged
        }
        facts = features.facts([self._merged.get(cell, owner) for cell, owner in zip(key.cells, owners, strict=True)])
        own = [fact for fact in facts if fact.subject not in heirs]
        stored = [] if self._outcome.edition else self._change.facts_about(heirs.values())
        filled = set(map(slots.slot_of, [*own, *stored]))
        for fact in (fact._replace(subject=heirs[fact.subject]) for fact in facts if fact.subject in heirs):
            if slots.slot_of(fact) not in filled:
                filled.add(slots.slot_of(fact))
                own.append(fact)
        return own

    def _note_columns(self, columns: list[Column]) -> None:
        """An update has to tell a column that is blank from one that is not there."""
        edition = self._outcome.edition
        if edition is None:
            return
        edition.has_columns = True
        for column in columns:
            reading = by_heading(column.name) if column.reading == "skip" and not column.is_given else column.reading
            if reading == "tag":
                edition.columns |= {(slots.TAGS, 0), (slots.LINK, builtins.DEPICTS)}
            elif reading == "class":
                edition.columns.add((slots.MEMBER, 0))
            elif (reading != "skip" or not column.is_given) and (symbol := known(column.name, self._change)):
                edition.columns.add((slots.LINK if symbol.kind is Kind.ROLE else slots.VALUE, symbol.id))

    def _owners(self, key: Column) -> list[int]:
        prefix = f"{self._options.prefix.strip()} " if self._options.prefix else ""
        for line, cell in zip(self._grid.lines, key.cells, strict=True):
            if symbol := self._change.vocabulary.exact(prefix + cell):
                remedy = "name another column with --key, or set the keys apart with --prefix"
                raise Error(f"line {line}: the key {quote(cell)} is the name of {a(symbol.kind)}; {remedy}")
        numbered = self._change.names.ids({prefix + cell for cell in key.cells if cell.isdigit()})
        self._outcome.note_some(
            "these numbers name individuals already; if the rows are about others, undo and give --prefix",
            sorted(numbered) if self._outcome.edition is None else [],
        )
        ids = self._individuals({cell: cell if is_picture(cell) else prefix + cell for cell in key.cells})
        return [ids[cell] for cell in key.cells]

    def _individuals(self, names: dict[str, str], are_pictures: bool = False) -> dict[str, int]:
        """Returns the individual for each cell. A file name finds its document, or makes one that awaits the file."""
        change = self._change
        found = change.names.ids(set(names.values()))
        ids = {cell: found[name] for cell, name in names.items() if name in found}
        for cell, name in names.items() if former.of(change) else ():
            if cell not in ids and (id := former.individual(change, name)):
                ids[cell] = id
                if (row := former.of(change).row(Kind.INDIVIDUAL, name)) and row.former_id != id:
                    self._merged[cell] = row.former_id
        files = [
            cell for cell in names if (are_pictures or is_picture(cell)) and (self._options.folder or cell not in ids)
        ]
        pictures = [Picture(clean_path(cell, self._options.folder)) for cell in files]
        documents = find_documents(change, self._outcome, pictures) if pictures else []
        kept = (remembering(row, one.file_name) for row, one in zip(documents, pictures, strict=True))
        change.put_documents(kept)
        ids |= {cell: row.id for cell, row in zip(files, documents, strict=True)}
        new = [cell for cell in names if cell not in ids]
        self._outcome.counts["individuals"] += len(new)
        return ids | dict(zip(new, change.individuals(names[cell] for cell in new), strict=True))

    def _classes(self, column: Column, owners: list[int]) -> list[Fact]:
        if column.noun:
            ids = classes_by_id(self._change, self._outcome, column.noun, column.all_items)
        else:
            items = self._without_named(column, owners) if column.reading == "tag" else column.all_items
            found = naming.classes(self._change, self._outcome, map(tidy, items))
            ids = {item: found[tidy(item)] for item in items}
        listed = [
            (owner, [ids[item] for item in column.items(cell) if item in ids])
            for owner, cell in zip(owners, column.cells, strict=True)
        ]
        if column.reading == "class":
            self._outcome.reading.append(f"{column.heading}: classes that the row's individual is in")
            return [rows.member(owner, id, Origin.IMPORT) for owner, some in listed for id in some]
        if column.reading == MODEL_LABELLED:
            self._outcome.reading.append(f"{column.heading}: which of the tags a model labelled")
            for owner, some in listed:
                self._tags.by_model[owner].update(some)
            return []
        self._outcome.reading.append(f"{column.heading}: tags, each a class of which it depicts something")
        for owner, some in listed:
            self._tags.want(owner, some)
        return []

    def _without_named(self, column: Column, owners: list[int]) -> list[str]:
        """A tag with the name of somebody who is in a picture means that individual, as a keyword does."""
        labels = {item: tidy(item) for item in column.all_items}
        ids = self._change.names.ids({label for label in labels.values() if not self._change.vocabulary.exact(label)})
        depicted = self._change.before.facts.edges(builtins.DEPICTS).inverse.domain
        for label in set(labels.values()) - ids.keys() if depicted else ():
            # A single word in another letter case is more likely a rose than Rose.
            if not self._change.vocabulary.ignoring_case(label):
                find = meeting.person_called if " " in label else former.individual
                if somebody := find(self._change, label):
                    ids[label] = somebody
        named = {item: ids[label] for item, label in labels.items() if label in ids and ids[label] in depicted}
        for owner, cell in zip(owners, column.cells, strict=True) if named else ():
            some = (named[item] for item in column.items(cell) if item in named)
            self._named_in_tags += [rows.link(owner, builtins.DEPICTS, id, Origin.IMPORT) for id in some]
        return [item for item in labels if item not in named]

    def _links(self, column: Column, owners: list[int]) -> list[Fact]:
        role = builtins.IMAGE
        if column.reading == "role":
            label = column.noun.replace(" ", "_") if column.noun and not column.is_mapped else column.name
            role = naming.symbols(self._change, self._outcome, {label: None}, Kind.ROLE)[label]
        self._outcome.reading.append(f"{column.heading}: links by {quote(self._change.vocabulary[role].name)}")
        ids = self._individuals(self._targets(column, column.all_items), column.reading == "picture")
        pairs = zip(owners, column.cells, strict=True)
        return [
            rows.link(owner, role, ids[item], Origin.IMPORT) for owner, cell in pairs for item in column.items(cell)
        ]

    def _targets(self, column: Column, items: Iterable[str]) -> dict[str, str]:
        """Returns the name that each item stands for. `artist_id` follows a table imported with the prefix `artist`."""
        prefixed = {item: f"{column.noun} {item}" for item in items}
        if column.noun and self._has_any(prefixed.values()):
            return prefixed
        return {item: f"{item} ({column.name})" if self._change.vocabulary.exact(item) else item for item in prefixed}

    def _has_any(self, names: Iterable[str]) -> bool:
        names = list(names)
        return bool(self._change.names.ids(names)) or any(former.individual(self._change, name) for name in names)
