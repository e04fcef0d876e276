"""Runs an export: picks the format and the individuals, and lets the format's writer fill a scratch file."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import BinaryIO

from pyroaring import BitMap

from closeup.exchange import copies
from closeup.exchange.jobs import Export, Outcome, Writer, silent
from closeup.exchange.registry import FORMATS, Format, format_named
from indexer.locations import DATABASE
from indexer.report import Progress
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.errors import Error, Undecided
from kb.language import syntax as s
from kb.snapshot import Snapshot

_DEFAULT_SECONDS = 120.0


@dataclass(frozen=True)
class ExportReport:
    """What `Collection.export_file` did."""

    format: str
    path: Path
    written: dict[str, int]
    """How many rows, annotations, statements and so on the file holds."""
    notes: list[str]
    """What is worth checking."""
    skipped: list[tuple[str, str]]
    """What the format cannot express, and why."""


def export_file(
    kb: KnowledgeBase,
    own_folder: Path,
    exports: Path,
    path: str | os.PathLike[str],
    query: str | None,
    *,
    names: list[str] | None,
    format: str | None,
    show: str,
    closures: bool,
    descriptor: str | None,
    progress: Progress | None,
    timeout: float | None,
) -> ExportReport:
    """`own_folder` is the collection's, whose database must not be overwritten. A copy goes to `exports`."""
    file = _checked_target(path, own_folder)
    chosen_format = format_named(format) if format else _format_by_suffix(Path(path).suffix.lower(), file)
    budget = Budget(_DEFAULT_SECONDS if timeout is None else timeout)
    write = _writer(chosen_format, closures=closures, descriptor=descriptor)
    outcome = Outcome()
    with kb.snapshot() as snapshot, _replacing(file) as target:
        if show not in ("yes", "no", "unknown") or (query is None and show != "yes"):
            raise Error("--show is yes, no or unknown, and goes with a query")
        chosen = None if query is None else _answer(kb, snapshot, snapshot.query(query), show, budget, views=True)
        order = None if names is None else _in_order(snapshot, names, query)
        export = Export(
            snapshot=snapshot,
            target=target,
            format=chosen_format.name,
            chosen=chosen if order is None else BitMap(order),
            order=order,
            budget=budget,
            yes=lambda expression: _answer(kb, snapshot, expression, "yes", budget, views=False),
            outcome=outcome,
            progress=progress or silent,
            closures=closures,
            descriptor=descriptor,
        )
        write(export)
    if chosen_format.updates:
        copies.keep_export(exports, file, chosen_format.name, snapshot.head.revision)
    written = dict(+outcome.counts)  # The plus sign drops the counts of zero.
    return ExportReport(chosen_format.name, file, written, outcome.notes, outcome.skipped)


def _in_order(snapshot: Snapshot, names: list[str], query: str | None) -> list[int]:
    if query is not None:
        raise Error("choose what to export by a query or by names, and not by both")
    ids = snapshot.names.ids(names)
    # Asking for the one name raises with suggestions, if nobody has it.
    return list(dict.fromkeys(ids.get(name) or snapshot.names.id(name) for name in names))


def _checked_target(path: str | os.PathLike[str], own_folder: Path) -> Path:
    try:
        file = Path(path).expanduser().resolve()
    except (OSError, ValueError, RuntimeError) as error:
        raise Error(f"{path!s:.200} cannot be written: {error}") from None
    if file.parent == own_folder.resolve() and file.name.startswith(DATABASE):
        raise Error(f"{file} is the collection's own database; name another file")
    return file


def _format_by_suffix(suffix: str, file: Path) -> Format:
    """Where several formats have one suffix, the first in the registry gets it."""
    by_suffix: dict[str, Format] = {}
    for format in FORMATS.values():
        for own in format.suffixes if format.writer else ():
            by_suffix.setdefault(own, format)
    if suffix not in by_suffix:
        raise Error(f"{file.name}: end the name in one of {', '.join(by_suffix)}, or name a format with --format")
    return by_suffix[suffix]


def _writer(format: Format, **options: object) -> Writer:
    """Checks that the format can be written with these options, and loads its writer."""
    if format.writer is None and format.family != "coco":
        raise Error(f"the format {format.name} can only be imported")
    has_idle_option = any(value and name not in format.export_options for name, value in options.items())
    if format.writer is None or has_idle_option:
        raise Error("LVIS is exported as coco, --closures is for OWL, and --descriptor is for npz")
    writer: Writer = resolve_name(format.writer)
    return writer


def _answer(
    kb: KnowledgeBase, snapshot: Snapshot, expression: s.Expr, show: str, budget: Budget, *, views: bool
) -> BitMap:
    """A file cannot say that it is incomplete, so an answer with undecided individuals stops the export."""
    verdicts = kb.answer(snapshot, expression, budget, views)
    if verdicts.undecided:
        raise Undecided(f"nothing was written, since {len(verdicts.undecided):,} are undecided: {verdicts.reason}")
    return {"yes": verdicts.yes, "no": verdicts.no, "unknown": verdicts.unsettled}[show]


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    """Yields a scratch file, which takes the place of `path` only if the block ends without an error."""
    if path.exists() and not path.is_file():
        raise Error(f"{path} is not an ordinary file; name a file to write")
    scratch = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with scratch.open("xb") as target:
            yield target
            target.flush()
            os.fsync(target.fileno())
        if path.exists():
            shutil.copymode(path, scratch)
        scratch.replace(path)
    except OSError as error:
        raise Error(f"{path} could not be written: {error.strerror}") from None
    finally:
        if scratch.exists():
            scratch.unlink()
