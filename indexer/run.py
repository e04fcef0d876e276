"""One run over some folders. docs/internals/file-path.md follows a file through it.

Each step commits on its own, so that a run that is cut short resumes where it stopped.
"""

import contextlib
import os
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import PIL

from contentlayer.corrections import conflicts
from indexer.derived import Refusals, Thumbnails, one_at_a_time
from indexer.files import naming, planning, relocating, roots
from indexer.files.joining import join
from indexer.files.planning import Plan, path_of
from indexer.files.recognising import Recogniser
from indexer.files.scanning import ScannedFile, Scanner
from indexer.locations import to_path
from indexer.media.tasks import FileTask, read_file
from indexer.reading_back import Journal
from indexer.recording import Item, Recorder
from indexer.report import IndexReport, Progress
from indexer.store.documents import described_contents, read_roots
from indexer.store.vectors import with_undescribed_regions
from indexer.vectors import meaning, regions, sketches
from indexer.workers.dispatching import Dispatcher, Failure
from kb.base import KnowledgeBase
from kb.batching import batches
from kb.editing import history
from kb.store import queries
from kb.store.rows import RootRow

Folder = str | os.PathLike[str]

_BATCH = 250
_SECONDS_A_BATCH = 3


class Run:
    def __init__(self, kb: KnowledgeBase, derived: Path, dispatcher: Dispatcher, progress: Progress | None) -> None:
        self._kb = kb
        self._derived = derived
        self._own = derived.parent.resolve()
        self._dispatcher = dispatcher
        self._progress = progress or (lambda done, total: None)
        self._report = IndexReport()
        self._roots: dict[int, RootRow] = {}
        self._refusals = Refusals(derived, f"{PIL.__version__} {dispatcher.limits.pixels}")

    def index(self, folders: Sequence[Folder]) -> IndexReport:
        with one_at_a_time(self._derived), self._kb.database.indexing():
            Journal(self._kb, self._derived).read_back()
            scopes = self._scopes(folders)
            # Otherwise the plan would have the files decoded for it.
            sketches.complete(self._kb, self._derived)
            plan = self._plan(scopes)
            self._move(plan)
            self._mark_missing(plan)
            try:
                done = self._read(plan)
            finally:
                self._refusals.save()
            self._describe_regions(done)
            self._report.warnings += meaning.keep_current(self._kb, None, self._progress, self._dispatcher.executor)
        if self._report.changed:
            with self._kb.database.reading() as connection:
                self._report.conflicts = conflicts.count_with_files(connection)
        self._report.unchanged = max(0, self._report.unchanged)
        self._report.skipped.sort()
        self._report.warnings.sort()
        return self._report

    def _describe_regions(self, files_done: int) -> None:
        with self._kb.database.reading() as connection:
            lacking = with_undescribed_regions(connection)

        def progress(done: int, total: int) -> None:
            self._progress(files_done + done, files_done + total)

        regions.describe(self._kb, self._dispatcher, lacking, progress)

    def _scopes(self, folders: Sequence[Folder]) -> list[roots.Scope]:
        """Returns what to walk. A folder that lies in no root is made one."""
        self._read_roots()
        checked = {roots.checked(given, self._roots, self._own): given for given in folders}
        # Outer folders first, so that one inside another does not become a root of its own.
        for folder in sorted(checked, key=lambda folder: len(folder.parts)):
            if not roots.scopes(folder, self._roots):
                called = os.path.basename(os.path.abspath(os.path.expanduser(checked[folder])))
                with self._kb.change(f"index {called}", history.INDEX) as change:
                    moved = roots.establish(change, folder, called)
                self._report.moved += moved
                self._report.unchanged -= moved  # They will be found in place, too.
                self._read_roots()
        # A scope that lies inside another of the same root would be walked twice.
        found = sorted({scope for folder in checked for scope in roots.scopes(folder, self._roots)})
        return [scope for scope in found if not any(_lies_inside(scope, other) for other in found)]

    def _read_roots(self) -> None:
        with self._kb.database.reading() as connection:
            self._roots = read_roots(connection)

    def _plan(self, scopes: list[roots.Scope]) -> Plan:
        scanner = Scanner([to_path(root.location) for root in self._roots.values()], self._own, self._report)
        with self._kb.database.reading() as connection:
            plan = planning.compare(connection, scopes, scanner)
            for file in [file for file in plan.to_read if len(self._name(file)) > naming.MAX_LENGTH]:
                self._skip(file, f"its name would be longer than {naming.MAX_LENGTH} characters")
                del plan.to_read[file]
            planning.find_moves(connection, plan, self._roots)
            for file, name in join(connection, plan, self._roots).items():
                warning = f"it was not joined to the imported document {name}, since the match is ambiguous"
                self._report.warnings.append((str(path_of(file, self._roots)), warning))
        self._report.unchanged += plan.unchanged
        return plan

    def _move(self, plan: Plan) -> None:
        if plan.moves:
            with self._kb.change(f"follow moved files: {len(plan.moves):,}", history.INDEX) as change:
                relocating.move(change, plan.moves, plan.displaced, self._roots)
            self._report.moved += len(plan.moves)

    def _mark_missing(self, plan: Plan) -> None:
        self._report.missing = len(plan.absent)
        for ids in batches((id for id, marked in plan.absent.items() if not marked), 10_000):
            with self._kb.change(f"mark files as missing: {len(ids):,}", history.INDEX) as change:
                rows = queries.documents(change.connection, ids).values()
                change.put_documents([row._replace(missing=True) for row in rows])

    def _read(self, plan: Plan) -> int:
        """Reads and stores the files of the plan. Returns how many it went through."""
        files = []
        for file in plan.to_read:
            if reason := self._refusals.reason(file):
                self._skip(file, reason)
            else:
                files.append(file)
        with self._kb.database.reading() as connection:
            recogniser = Recogniser(connection, plan, self._roots)
        self._progress(0, len(files))
        self._record(files, plan, recogniser, 0)
        if recogniser.held:
            self._follow(plan, recogniser)
            self._record(sorted(recogniser.held), plan, None, len(files))
        return len(files) + len(recogniser.held)

    def _follow(self, plan: Plan, recogniser: Recogniser) -> None:
        """Moves the documents whose pixels have turned up elsewhere."""
        moves = recogniser.moves()
        displaced = {id for file in moves.values() if (id := plan.to_read[file]) and id not in moves}
        plan.to_read |= {file: None for file in recogniser.held if plan.to_read[file] in moves}
        plan.to_read |= {file: id for id, file in moves.items()}
        with self._kb.change(f"follow moved and edited files: {len(moves):,}", history.INDEX) as change:
            # An imported document that was about to be joined to such a file never had it, and goes on waiting.
            waiting = {id for id, row in queries.documents(change.connection, displaced).items() if row.root is None}
            # They get a time that is not the file's, so that the next run reads them if this one is killed now.
            arrived = {id: file._replace(modified=file.modified - 1) for id, file in moves.items()}
            relocating.move(change, arrived, displaced - waiting, self._roots)
            names = change.names.of(recogniser.ambiguous.values())
        self._report.moved += len(moves)
        self._report.missing += len(displaced - waiting) - len(moves.keys() & plan.absent)
        for file, id in recogniser.ambiguous.items():
            warning = (
                f"it has the pixels of {names[id]}, but so has another picture; `closeup relink` says which is which"
            )
            self._report.warnings.append((str(path_of(file, self._roots)), warning))

    def _record(self, files: list[ScannedFile], plan: Plan, recogniser: Recogniser | None, earlier: int) -> None:
        recorder = Recorder(self._kb, Thumbnails(self._derived), self._roots, self._report)
        under_way: dict[Path, ScannedFile] = {}
        batch, due = list[Item](), time.monotonic() + _SECONDS_A_BATCH
        with contextlib.closing(self._dispatcher.run(read_file, self._tasks(files, plan, under_way))) as outcomes:
            for done, (task, outcome) in enumerate(outcomes, 1):
                file = under_way.pop(task.path)
                if isinstance(outcome, Failure):
                    self._skip(file, outcome.reason, outcome.lasting)
                elif not (recogniser and recogniser.holds(file, outcome.pixels)):
                    batch.append(Item(file, str(task.path), self._name(file), plan.to_read[file], outcome))
                if len(batch) >= _BATCH or time.monotonic() > due or done == len(files):
                    recorder.record(sorted(batch, key=lambda item: item.file))
                    batch, due = [], time.monotonic() + _SECONDS_A_BATCH
                self._progress(earlier + done, earlier + len(files))

    def _tasks(self, files: list[ScannedFile], plan: Plan, under_way: dict[Path, ScannedFile]) -> Iterator[FileTask]:
        for some in batches(files, 1000):
            with self._kb.database.reading() as connection:
                ids = filter(None, map(plan.to_read.get, some))
                described = described_contents(connection, ids)
            for file in some:
                path = path_of(file, self._roots)
                under_way[path] = file
                yield FileTask(path, self._dispatcher.limits, file.sidecars, described.get(plan.to_read[file] or 0))

    def _name(self, file: ScannedFile) -> str:
        return naming.document_name(self._roots[file.root].name, file.location)

    def _skip(self, file: ScannedFile, reason: str, lasting: bool = False) -> None:
        self._report.skipped.append((str(path_of(file, self._roots)), reason))
        if lasting:
            self._refusals.add(file, reason)


def _lies_inside(scope: roots.Scope, other: roots.Scope) -> bool:
    return other != scope and other.root == scope.root and scope.prefix.startswith(other.prefix)
