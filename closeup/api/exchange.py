"""Imports and exports."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import cast

from closeup.api.core import Core, text
from closeup.api.indexing import Indexing
from closeup.exchange import exporting, importing
from closeup.exchange.exporting import ExportReport as ExportReport
from closeup.exchange.importing import ImportReport as ImportReport
from closeup.exchange.jobs import Options, silent
from closeup.exchange.registry import FORMATS as FORMATS  # MOVED
from indexer.report import Progress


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
        options = Options(
            complete=complete,
            encoding=encoding,
            folder=folder,
            key=key,
            columns=columns or {},
            delimiter=delimiter,
            header_line=header_line,
            decimal=decimal,
            dates=dates,
            replace=replace,
            prefix=prefix,
            descriptor=descriptor,
            trust=trust,
            progress=progress or silent,
        )
        return importing.import_file(
            self._kb,
            Path(path).expanduser(),
            options,
            format=format,
            dry_run=dry_run,
            timeout=timeout,
            describe_regions=lambda documents: cast(Indexing, self).describe_regions(documents, progress),
        )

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
        return exporting.export_file(
            self._kb,
            self.folder,
            path,
            None if query is None else text(query, "a query"),
            format=format,
            show=show,
            closures=closures,
            descriptor=descriptor,
            progress=progress,
            timeout=timeout,
        )
