"""Imports and exports."""

import contextlib
import gc
import importlib
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from pyroaring import BitMap

from closeup.api.core import Core, text
from closeup.api.indexing import Indexing
from closeup.exchange.atomic import replacing
from closeup.exchange.jobs import Export, Options, Outcome, Store, silent
from closeup.exchange.source import Source
from closeup.exchange.vector_files import read_vectors
from indexer.locations import DATABASE
from indexer.report import Progress
from kb.budget import DEFAULT_SECONDS, Budget
from kb.editing.change import Change
from kb.errors import Contradiction, Error, LanguageError, Undecided
from kb.language import syntax as s
from kb.state import Reading

FORMATS = {
    **dict.fromkeys(["coco", "lvis"], "coco"),
    **dict.fromkeys(["csv", "tsv"], "csv"),
    **dict.fromkeys(["rdf", "owl", "turtle", "ntriples", "skos"], "rdf"),
    "statements": "statements",
    "npz": "npz",
}
"""The family of each format's name."""
_SUFFIXES = {
    ".json": "coco",
    ".csv": "csv",
    ".tsv": "tsv",
    ".owl": "owl",
    ".rdf": "owl",
    ".ttl": "turtle",
    ".nt": "ntriples",
    ".skos": "skos",
    ".txt": "statements",
    ".closeup": "statements",
    ".npz": "npz",
}
_MODULES = {"csv": "tables"}
_OPTIONS = {
    "coco": {"complete", "folder"},
    "csv": {"folder", "key", "columns", "delimiter", "header_line", "decimal", "dates", "replace", "prefix"},
    "npz": {"descriptor", "folder", "replace"},
    "statements": {"trust"},
}
_PLURALS = {s.Kind.CLASS: "classes"}
_EXPORT_SECONDS = 120.0
_BYTES_A_SECOND = 20_000


@dataclass(frozen=True)
class ImportReport:
    format: str
    revision: int | None
    """The change to undo. None after a dry run, and if the collection had it all already."""
    added: dict[str, int]
    """How many documents, things, regions, classes, statements and so on are new."""
    reading: list[str]
    """How the file was understood."""
    notes: list[str]
    """What is worth checking."""
    skipped: list[tuple[str, str]]
    """What could not be expressed, and why."""


@dataclass(frozen=True)
class ExportReport:
    format: str
    path: Path
    written: dict[str, int]
    notes: list[str]
    skipped: list[tuple[str, str]]
    """What the format cannot express, and why."""


class _DryRunError(Exception):
    """Leaves a change, so that it is rolled back."""


class Exchange(Core):
    def import_file(
        self,
        path: str | os.PathLike[str],
        complete: bool = False,
        *,
        format: str | None = None,
        dry_run: bool = False,
        progress: Progress | None = None,
        timeout: float | None = None,
        encoding: str | None = None,
        folder: str | None = None,
        key: str | None = None,
        columns: Mapping[str, str] | None = None,
        delimiter: str | None = None,
        header_line: int | None = None,
        decimal: str | None = None,
        dates: str | None = None,
        replace: bool = False,
        prefix: str | None = None,
        descriptor: str | None = None,
        trust: bool = False,
    ) -> ImportReport:
        """Adds what a file says, as one change or not at all. docs/formats.md describes the options.

        `progress` is told how much of the current step is done, and how much there is.
        """
        file, outcome = Path(path).expanduser(), Outcome()
        table = (key, columns or {}, delimiter, header_line, decimal, dates, replace, prefix)
        options = Options(complete, encoding, folder, *table, descriptor, progress or silent, trust)
        with _about(file), _garbage_collector_off():
            source = Source(file, encoding)
            family = _family(format) if format else source.recognise()
            source.check_size(family)
            _check_options(options, family)
            options.progress(0, source.size)
            store = (read_vectors if family == "npz" else _module(family).read)(source, options)
            outcome.notes += source.notes
            seconds = DEFAULT_SECONDS * 6 + source.size / _BYTES_A_SECOND if timeout is None else timeout
            revision, drawn = self._store(f"Import {file.name}", store, outcome, seconds, dry_run)
        if revision and drawn:
            cast(Indexing, self).describe_regions(drawn, progress)
        return ImportReport(family, revision, dict(+outcome.counts), outcome.reading, outcome.notes, outcome.skipped)

    def export_file(
        self,
        path: str | os.PathLike[str],
        query: str | None = None,
        *,
        format: str | None = None,
        show: str = "yes",
        closures: bool = False,
        descriptor: str | None = None,
        progress: Progress | None = None,
        timeout: float | None = None,
    ) -> ExportReport:
        """Writes the collection, or those whose answer to `query` is `show`. The file is replaced whole or not at all.

        With `closures`, OWL says what the closures stand for. `descriptor` picks the vectors for .npz.
        """
        file, outcome = self._target(path), Outcome()
        format = format or _SUFFIXES.get(Path(path).suffix.lower())
        if format is None:
            raise Error(f"{file.name}: end the name in one of {', '.join(_SUFFIXES)}, or name a format with --format")
        family, budget = _family(format), Budget(_EXPORT_SECONDS if timeout is None else timeout)
        if format == "lvis" or (closures and (family != "rdf" or format == "skos")) or (descriptor and family != "npz"):
            raise Error("LVIS is exported as coco, --closures is for OWL, and --descriptor is for npz")
        with self._kb.reading() as reading, replacing(file) as target:
            chosen = self._chosen(reading, query, show, budget)

            def yes(expression: s.Expr) -> BitMap:
                return self._settled(reading, expression, "yes", budget, views=False)

            job = Export(
                reading, target, format, chosen, budget, yes, outcome, progress or silent, closures, descriptor
            )
            _module(family).write(job)
        return ExportReport(format, file, dict(+outcome.counts), outcome.notes, outcome.skipped)

    def _store(
        self, summary: str, store: Store, outcome: Outcome, seconds: float, dry_run: bool
    ) -> tuple[int | None, list[str]]:
        """The new revision, and the documents whose regions have yet to be described."""
        with contextlib.suppress(_DryRunError):
            with self._kb.change(summary, timeout=seconds) as change:
                store(change, outcome)
                _count_symbols(change, outcome)
                if dry_run:
                    raise _DryRunError
                drawn = list(change.names.of(outcome.drawn).values())
            return change.rows.revision if change.rows.changed else None, drawn
        return None, []

    def _target(self, path: str | os.PathLike[str]) -> Path:
        try:
            file = Path(path).expanduser().resolve()
        except (OSError, ValueError, RuntimeError) as error:
            raise Error(f"{path!s:.200} cannot be written: {error}") from None
        if file.parent == self.folder.resolve() and file.name.startswith(DATABASE):
            raise Error(f"{file} is the collection's own database; name another file")
        return file

    def _chosen(self, reading: Reading, query: str | None, show: str, budget: Budget) -> BitMap | None:
        if show not in ("yes", "no", "unknown") or (query is None and show != "yes"):
            raise Error("--show is yes, no or unknown, and goes with a query")
        return None if query is None else self._settled(reading, reading.query(text(query, "a query")), show, budget)

    def _settled(self, reading: Reading, expression: s.Expr, show: str, budget: Budget, views: bool = True) -> BitMap:
        verdicts = self._kb.answer(reading, expression, budget, views)
        if verdicts.undecided:
            raise Undecided(f"nothing was written, since {len(verdicts.undecided):,} are undecided: {verdicts.reason}")
        return {"yes": verdicts.yes, "no": verdicts.no, "unknown": verdicts.unsettled}[show]


def _family(format: str) -> str:
    if format not in FORMATS:
        raise Error(f"there is no format {format!s:.80}; there are {', '.join(FORMATS)}")
    return FORMATS[format]


def _module(family: str) -> Any:
    """Loaded on demand, since some need heavy libraries."""
    return importlib.import_module(f"closeup.exchange.{_MODULES.get(family, family)}")


def _check_options(options: Options, family: str) -> None:
    given = {name for name in set[str]().union(*_OPTIONS.values()) if getattr(options, name)}
    idle = sorted(given - _OPTIONS.get(family, set()))
    if idle:
        raise Error(f"the option {idle[0].replace('_', '-')} has no meaning for this format ({family}); leave it out")


def _count_symbols(change: Change, outcome: Outcome) -> None:
    before = change.before.facts.vocabulary
    outcome.counts.update(
        _PLURALS.get(symbol.kind, f"{symbol.kind}s") for symbol in change.vocabulary if symbol.id not in before
    )


@contextlib.contextmanager
def _about(file: Path) -> Iterator[None]:
    try:
        yield
    except (LanguageError, Contradiction, Undecided):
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
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
