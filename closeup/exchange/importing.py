"""Runs an import: picks the format, lets its reader parse the file, and stores the result as one change."""

import contextlib
import gc
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name

from closeup.exchange import updating
from closeup.exchange.copies import copy_of
from closeup.exchange.jobs import Options, Outcome, Reader, Store
from closeup.exchange.registry import FORMATS, Format, format_named
from closeup.exchange.sniffing import recognise
from closeup.exchange.source import NOT_A_FILE, Source
from contentlayer.corrections.conflicts import Conflict, Correction
from kb.base import KnowledgeBase
from kb.budget import DEFAULT_SECONDS
from kb.editing.change import Change
from kb.errors import Contradiction, Error, LanguageError, Undecided
from kb.language.syntax import Kind

# The reasoner's default budget for checking an import grows with the size of the file.
_LEAST_SECONDS = 6 * DEFAULT_SECONDS
_BYTES_A_SECOND = 20_000


@dataclass(frozen=True)
class ImportReport:
    """What `Collection.import_file` did."""

    format: str
    revision: int | None
    """The change to undo. It is None after a dry run, and if the collection had everything already."""
    added: dict[str, int]
    """How many documents, things, regions, classes, statements and so on are new."""
    reading: list[str]
    """How the file was understood."""
    notes: list[str]
    """What is worth checking."""
    skipped: list[tuple[str, str]]
    """What could not be expressed, and why."""
    corrections: list[Correction] = field(default_factory=list)
    """After an update, each cell that it changed."""
    conflicts: list[Conflict] = field(default_factory=list)
    """Where the file and a person have both changed something. The collection has kept the person's word."""
    dropped: list[str] = field(default_factory=list)
    """After an update, the rows that the file no longer has."""


class _DryRunError(Exception):
    """Raised inside a change, so that it is rolled back."""


def import_file(
    kb: KnowledgeBase,
    file: Path,
    options: Options,
    exports: Path,
    *,
    format: str | None,
    dry_run: bool,
    timeout: float | None,
    describe_regions: Callable[[list[str]], object],
) -> ImportReport:
    """`exports` is the folder with the copies of recent exports.

    `describe_regions` is called after the change, with the documents that have a file and got regions.
    """
    outcome = Outcome()
    with _errors_about(file), _garbage_collector_off(), ThreadPoolExecutor(1) as background:
        earlier = file.name if options.update is True else options.update or None
        with kb.database.reading() as connection:
            last = updating.last_edition(connection, Path(earlier).name, file) if earlier else None
        source = Source(file, options.encoding, place=file.with_name(last.names[0]) if last else None)
        chosen = format_named(format) if format else recognise(source)
        read = _reader(chosen, source, options)
        options = updating.inherited(options, last)
        if not earlier and chosen.name == "statements" and (export := updating.continued_export(source, exports)):
            # Merely adding would count a box twice that either side has moved since.
            earlier = file.name
            outcome.notes.append(f"it was made from the export {export.name}, so only what differs from that is taken")
        options.progress(0, source.size)
        # Compressing runs beside parsing, and so costs no time.
        copy = background.submit(copy_of, file) if chosen.updates and not source.is_folder else None
        read_into = read(source, options)
        outcome.notes += source.notes

        def store(change: Change, outcome: Outcome) -> None:
            if earlier and copy:
                updating.Updater(source, chosen, options, earlier, exports).run(
                    read_into, copy.result(), change, outcome
                )
                return
            read_into(change, outcome)
            if copy and (change.changed or outcome.contested):
                updating.remember(change, source, chosen, options, copy.result(), outcome)

        if timeout is None:
            timeout = _LEAST_SECONDS + source.size / _BYTES_A_SECOND
        summary = f"Update from {file.name}" if earlier else f"Import {file.name}"
        revision, drawn = _commit(kb, summary, store, outcome, timeout, dry_run)
    if revision and drawn:
        describe_regions(drawn)
    return ImportReport(
        format=chosen.family,
        revision=revision,
        added=dict(+outcome.counts),  # The plus sign drops the counts of zero.
        reading=outcome.reading,
        notes=outcome.notes,
        skipped=outcome.skipped,
        corrections=outcome.corrections,
        conflicts=outcome.conflicts,
        dropped=outcome.dropped,
    )


def _reader(format: Format, source: Source, options: Options) -> Reader:
    """Checks that the format can take this source with these options, and loads its reader."""
    if source.is_folder and not format.reads_folders:
        raise Error(NOT_A_FILE)
    if format.reader is None:
        raise Error(f"the format {format.name} can only be exported")
    source.check_size(format)
    if options.update and (source.is_folder or not format.updates):
        raise Error(f"the option update has no meaning for this format ({format.family}); leave it out")
    if options.update and options.replace:
        raise Error("--update keeps what people have corrected, and --replace does not; give one of them")
    of_any_format = {name for one in FORMATS.values() for name in one.import_options}
    for name in sorted(of_any_format.difference(format.import_options)):
        if getattr(options, name):
            flag = name.replace("_", "-")
            raise Error(f"the option {flag} has no meaning for this format ({format.family}); leave it out")
    reader: Reader = resolve_name(format.reader)
    return reader


def _commit(
    kb: KnowledgeBase, summary: str, store: Store, outcome: Outcome, timeout: float, dry_run: bool
) -> tuple[int | None, list[str]]:
    """Returns the new revision, if there is one, and the documents whose regions have yet to be described."""
    try:
        with kb.change(summary, timeout=timeout) as change:
            store(change, outcome)
            _count_new_symbols(change, outcome)
            if dry_run:
                raise _DryRunError
            drawn = list(change.names.of(outcome.drawn).values())
    except _DryRunError:
        return None, []
    return (change.revision if change.changed else None), drawn


def _count_new_symbols(change: Change, outcome: Outcome) -> None:
    before = change.before.facts.vocabulary
    for symbol in change.vocabulary:
        if symbol.id not in before:
            outcome.counts["classes" if symbol.kind is Kind.CLASS else f"{symbol.kind}s"] += 1


@contextlib.contextmanager
def _errors_about(file: Path) -> Iterator[None]:
    """Puts the file's name in front of an error, so that no reader has to."""
    try:
        yield
    except (LanguageError, Contradiction, Undecided):  # These have fields that a new error would lose.
        raise
    except Error as error:
        raise type(error)(f"{file.name or file}: {error}") from None
    except OSError as error:
        raise Error(f"{file} cannot be read: {error.strerror}") from None
    except MemoryError:
        raise Error(f"{file.name}: there is not enough memory to import it; split it") from None


@contextlib.contextmanager
def _garbage_collector_off() -> Iterator[None]:
    """An import makes millions of objects and no cycles, which the garbage collector would search over and over."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
