"""Annotations for other photo managers."""

from closeup.api.core import Core, text
from indexer.report import Progress, SidecarReport
from kb.budget import Budget
from kb.errors import Undecided
from kb.language import builtins


class Sidecars(Core):
    def export_sidecars(
        self, query: str = "Document", *, dry_run: bool = False, progress: Progress | None = None
    ) -> SidecarReport:
        """Writes the tags, people and values of the query's yes into XMP sidecars beside their files.

        What else a sidecar holds stays, and pictures are never changed.
        """
        from indexer.sidecars import SidecarExport

        with self._kb.reading() as reading:
            answer = self._kb.answer(reading, reading.query(text(query, "a query")), Budget())
            ids = answer.yes & reading.facts.members_of(builtins.DOCUMENT)
        if answer.undecided:
            raise Undecided("no sidecar was written, since the query was not settled for every picture in time")
        return SidecarExport(self._kb, self._derived, dry_run).write(list(ids), progress)
