"""Remembers the editions of imported files, and runs an update from one edition to the next."""

import dataclasses
import os
import tempfile
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple

from pyroaring import BitMap

from closeup.exchange import copies, past
from closeup.exchange.copies import Copy, KeptExport
from closeup.exchange.jobs import Options, Outcome, Store
from closeup.exchange.registry import FORMATS, Format
from closeup.exchange.source import Source
from closeup.exchange.statements.records import CONTINUES
from contentlayer.ancestry import ancestry
from contentlayer.completeness import refuse_new_crowds
from contentlayer.corrections import conflicts, renames, update
from contentlayer.corrections import editions as slots
from contentlayer.corrections.editions import Edition
from contentlayer.store import corrections as store
from contentlayer.store.corrections import EditionRow, Repeat
from kb.editing.change import Change
from kb.errors import Error, NotFound
from kb.language.printer import quote
from kb.store import queries
from kb.store.database import Connection

# These say what a file means. The others say how it was saved, which may differ from one edition to the next.
_INHERITED = ("complete", "folder", "key", "columns", "decimal", "dates", "prefix", "sheet")
_REMEMBERED = (*_INHERITED, "encoding", "delimiter", "header_line")
_EXPORTS_TRIED = 3


class Earlier(NamedTuple):
    """A file that the new one may be an edition of."""

    file: Path
    format: str
    options: Options
    is_own: bool


def last_edition(connection: Connection, name: str, file: Path) -> EditionRow | None:
    """Data sets call all their label files the same, so the one in the same place comes first."""
    called = [edition for edition in store.editions(connection) if name in edition.names]
    return max(called, key=lambda one: (one.options["path"] == _place(file), one.options["revision"]), default=None)


def continued_export(source: Source, exports: Path) -> KeptExport | None:
    """The export of this collection that a colleague's file was made from."""
    return next((one for one in copies.kept_exports(exports) if CONTINUES + one.digest in source.start), None)


def inherited(options: Options, last: EditionRow | None) -> Options:
    """An update reads a file as its last edition was read, unless the user says otherwise."""
    said = {name: value for name, value in (last.options if last else {}).items() if name in _INHERITED}
    return dataclasses.replace(options, **{name: value for name, value in said.items() if not getattr(options, name)})


def remember(change: Change, source: Source, format: Format, options: Options, copy: Copy, outcome: Outcome) -> None:
    """For after a plain import that has changed something."""
    last = last_edition(change.connection, source.path.name, source.path)
    if last and last.options["path"] != _place(source.path):
        last = None
    id = last.source if last else change.new_ids(1)[0]
    if last and last.digest != copy.digest and not options.replace:
        remedy = "to take over what was corrected or deleted in it too, undo this and import it with --update"
        outcome.notes.append(f"another edition of this file was imported before, and this only adds to it; {remedy}")
    if not last:
        store.put_repeats(change, (Repeat(*claim, id) for claim in outcome.repeated))
    contested = [row._replace(source=id, source_name=source.path.name) for row in outcome.contested]
    store.put_conflicts(change, contested)
    outcome.conflicts = conflicts.listed(change.connection, contested)
    _put_edition(change, id, last, source, format, options, copy, is_own=False)


class Updater:
    def __init__(self, source: Source, format: Format, options: Options, name: str, exports: Path) -> None:
        """`name` is that of the earlier edition, or its path."""
        self._source = source
        self._format = format
        self._options = options
        self._given = Path(name).expanduser()
        self._exports = exports

    def run(self, read_new: Store, copy: Copy, change: Change, outcome: Outcome) -> None:
        last = last_edition(change.connection, self._given.name, self._source.path)
        with tempfile.TemporaryDirectory(prefix="closeup-") as scratch:
            candidates = self._candidates(change, last, Path(scratch))
            if last and len(candidates) == 1 and self._is_as_before(last, copy):
                outcome.notes.append("the file is as it was when it was last imported")
                return
            editions = [self._read(change, one, outcome) for one in candidates]
        if not last and (told := past.edition_from_history(change, self._given.name, self._format.pictures_only)):
            editions.insert(0, told)
        # Whatever those readings have made is something that people have deleted.
        made = range(change.before.head.next_id, change.new_ids(0).start)
        deleted = set(change.names.of(made))

        outcome.edition = new = Edition()
        read_new(change, outcome)
        old = self._closest(change, editions, new, outcome, is_sure=last is not None)
        outcome.notes += renames.follow(change, old, new)
        id = last.source if last else change.new_ids(1)[0]
        work = update.Update(change, update.Source(id, self._source.path.name, old.is_own), old, new, deleted)
        work.run()
        _report(change, work.result, outcome)
        work.clean_up()
        _put_edition(change, id, last, self._source, self._format, self._options, copy, old.is_own)

    def _is_as_before(self, last: EditionRow, copy: Copy) -> bool:
        same_options = all(last.options.get(name) == (getattr(self._options, name) or None) for name in _INHERITED)
        return same_options and last.digest == copy.digest

    def _candidates(self, change: Change, last: EditionRow | None, scratch: Path) -> list[Earlier]:
        found = []
        if last:
            file = copies.unpack(store.copy_parts(change.connection, last.digest), scratch / f"0-{last.names[-1]}")
            options = Options(**{name: last.options[name] for name in _REMEMBERED if name in last.options})
            found.append(Earlier(file, last.options["format"], options, last.options["own"]))
        elif self._given.is_file() and not self._given.samefile(self._source.path):
            found.append(Earlier(self._given, self._format.name, self._options, is_own=False))

        # A workbook may come back as CSV, or the other way round.
        akin = {one.name for one in FORMATS.values() if one.family == self._format.family}
        exports = [one for one in copies.kept_exports(self._exports) if one.format in akin]
        exports = [one for one in exports if not last or one.revision >= last.options["revision"]]
        continued = continued_export(self._source, self._exports)
        called = [continued] if continued else [one for one in exports if one.name == self._given.name]
        # A browser, or a colleague, gives an export another name.
        for number, export in enumerate((called or ([] if found else exports))[:_EXPORTS_TRIED], 1):
            file = copies.unpack([export.file.read_bytes()], scratch / f"{number}-{export.name}")
            found.append(Earlier(file, export.format, Options(), is_own=True))
        return found

    def _read(self, change: Change, earlier: Earlier, of_new: Outcome) -> Edition:
        edition = Edition()
        edition.is_own = earlier.is_own
        source = Source(earlier.file, earlier.options.encoding, place=self._source.place)
        read = resolve_name(FORMATS[earlier.format].reader or "")
        try:
            read(source, earlier.options)(change, Outcome(edition=edition, is_earlier=True, shared=of_new.shared))
        except Error as error:
            raise Error(f"its last edition cannot be read any more ({error}); import it without --update") from None
        return edition

    def _closest(
        self, change: Change, editions: list[Edition], new: Edition, outcome: Outcome, is_sure: bool
    ) -> Edition:
        """The edition that the new one was made from."""
        records = new.records - {0}
        editions = [one for one in editions if one.records & records or not one.records or not records]
        if not is_sure and not new.looks_own:
            editions = [one for one in editions if not one.is_own]
        if editions:
            return min(editions, key=new.distance)
        if is_sure:
            raise Error(f"it has no row in common with {self._given.name}; if it is another file, leave --update out")
        if 2 * sum(id < change.before.head.next_id for id in records) < max(len(records), 1):
            raise NotFound(f"nothing was imported as {self._given.name}; give the earlier file's name after --update")
        outcome.notes.append("no earlier edition is known, so whatever differs from the collection is a conflict")
        return Edition()


def _report(change: Change, result: update.Result, outcome: Outcome) -> None:
    connection = change.connection
    outcome.corrections = conflicts.corrections(connection, result.applied)
    outcome.conflicts = conflicts.listed(connection, result.conflicts)
    outcome.dropped = sorted(change.names.of(result.dropped).values())
    outcome.note_some("the file no longer has these rows", list(map(quote, outcome.dropped)))

    drawn = [one for one in result.applied if one.slot.kind in (slots.BOXES, slots.SHAPE)]
    pictures = {region.document for region in queries.regions(connection, [one.slot.subject for one in drawn]).values()}
    pictures |= {one.slot.subject for one in drawn}
    outcome.drawn |= {id for id, row in queries.documents(connection, pictures).items() if row.root is not None}
    crowds = [(one.slot.subject, new) for one in drawn if one.slot.kind == slots.BOXES for new in one.after]
    if crowds := [(picture, new.class_id) for picture, new in crowds if new.is_crowd]:
        facts = change.snapshot().facts
        above = ancestry(facts).of
        by_picture = {id: above(one for picture, one in crowds if picture == id) for id in BitMap(dict(crowds))}
        refuse_new_crowds(change, facts, by_picture)


def _put_edition(
    change: Change,
    id: int,
    last: EditionRow | None,
    source: Source,
    format: Format,
    options: Options,
    copy: Copy,
    is_own: bool,
) -> None:
    name = os.fsencode(source.path.name).decode(errors="replace")
    names = list(dict.fromkeys([*(last.names if last else ()), name]))
    said: dict[str, Any] = {key: getattr(options, key) for key in _REMEMBERED if getattr(options, key)}
    said |= {"format": format.name, "path": _place(source.path), "revision": change.revision, "own": is_own}
    if options.columns:
        said["columns"] = dict(options.columns)
    store.put_copy(change, copy.digest, copy.packed)
    store.put_edition(change, EditionRow(id, names, copy.digest, said))


def _place(file: Path) -> str:
    return str(file.resolve().parent)
