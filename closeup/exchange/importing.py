"""Runs an import: picks the format, lets its reader parse the file, and stores the result as one change."""

import contextlib
import gc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

from closeup.exchange.jobs import Options, Outcome, Reader, Store
from closeup.exchange.registry import FORMATS, Format, format_named
from closeup.exchange.sniffing import recognise
from closeup.exchange.source import NOT_A_FILE, Source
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


class _DryRunError(Exception):
    """Raised inside a change, so that it is rolled back."""


def import_file(
    kb: KnowledgeBase,
    file: Path,
    options: Options,
    *,
    format: str | None,
    dry_run: bool,
    timeout: float | None,
    describe_regions: Callable[[list[str]], object],
) -> ImportReport:
    """`describe_regions` is called after the change, with the documents that have a file and got regions."""
    outcome = Outcome()
    with _errors_about(file), _garbage_collector_off():
        source = Source(file, options.encoding)
        chosen = format_named(format) if format else recognise(source)
        read = _reader(chosen, source, options)
        options.progress(0, source.size)
        store = read(source, options)
        outcome.notes += source.notes
        if timeout is None:
            timeout = _LEAST_SECONDS + source.size / _BYTES_A_SECOND
        revision, drawn = _commit(kb, f"Import {file.name}", store, outcome, timeout, dry_run)
    if revision and drawn:
        describe_regions(drawn)
    added = dict(+outcome.counts)  # The plus sign drops the counts of zero.
    return ImportReport(chosen.family, revision, added, outcome.reading, outcome.notes, outcome.skipped)


def _reader(format: Format, source: Source, options: Options) -> Reader:
    """Checks that the format can take this source with these options, and loads its reader."""
    if source.is_folder and not format.reads_folders:
        raise Error(NOT_A_FILE)
    if format.reader is None:
        raise Error(f"the format {format.name} can only be exported")
    source.check_size(format)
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
