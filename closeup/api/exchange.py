"""Imports and exports."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from closeup.api.arguments import one_of, optional_text, stored_names, text
from closeup.api.base import Base
from closeup.core import describing, edits, folders
from closeup.exchange import exporting, importing
from closeup.exchange.exporting import ExportReport
from closeup.exchange.importing import ImportReport
from closeup.exchange.jobs import Options, silent
from contentlayer.corrections import conflicts
from contentlayer.corrections.conflicts import Conflict
from indexer.report import Progress, SidecarReport


class Exchange(Base):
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
        sheet: str | None = None,
        header_line: int | None = None,
        decimal: str | None = None,
        dates: str | None = None,
        replace: bool = False,
        prefix: str | None = None,
        descriptor: str | None = None,
        trust: bool = False,
        update: bool | str | os.PathLike[str] = False,
    ) -> ImportReport:
        """Adds what a file says, as one change or not at all. The manual's pages on the formats have the details.

        Args:
            path: The file.
            complete: For a label file: whether its pictures are complete for its categories.
            format: One of `closeup.formats()`. By default it is told from the content.
            dry_run: Whether only to report what would be added.
            progress: Is called with how much of the current step is done, and how much there is.
            timeout: The seconds allowed for checking. By default that grows with the file.
            encoding: The text's encoding, if it cannot be told.
            folder: The folder that the file's names of pictures are relative to.
            key: For a table: the column that names each row.
            columns: For a table: how to read some columns, by heading.
            delimiter: For a table: what separates its cells.
            sheet: For a workbook: the name of the sheet to read. By default it is the first.
            header_line: For a table: the line of its headings.
            decimal: For a table: its decimal sign.
            dates: For a table: the order of day, month and year.
            replace: Whether the file's values or vectors replace those that are stored.
            prefix: For a table: what to put before each key to make it a name.
            descriptor: For vectors: the name to store them under.
            trust: For Closeup's own export: whether to take its sources and model, which make Closeup read elsewhere.
            update: Whether the file is a new edition of the one last imported or exported under its name; or else that
                one's name. What the file has changed is taken over, and what people have corrected since stays.
                Where both have changed something, `conflicts` lists it.

        Returns:
            What was added, how the file was read, and what was left out.

        Raises:
            Contradiction: If the file disagrees with the collection.
            Error: If it cannot be read or is ambiguous. The message names the option that settles it.

        Example:
            >>> size = Path("tags.csv").write_text("file,tags\\npark.jpg,dog|tree\\n")
            >>> c.import_file("tags.csv").added["things"]
            2
        """
        options = Options(
            complete=complete,
            encoding=encoding,
            folder=folder,
            key=key,
            columns=columns or {},
            delimiter=delimiter,
            sheet=sheet,
            header_line=header_line,
            decimal=decimal,
            dates=dates,
            replace=replace,
            prefix=prefix,
            descriptor=descriptor,
            trust=trust,
            update=update if isinstance(update, bool) else text(_as_path(update), "an earlier edition's name"),
            progress=progress or silent,
        )
        return importing.import_file(
            self._kb,
            Path(path).expanduser(),
            options,
            self._exports,
            format=format,
            dry_run=dry_run,
            timeout=timeout,
            describe_regions=lambda documents: describing.describe_regions_of(self._kb, documents, progress),
        )

    def export_file(
        self,
        path: str | os.PathLike[str],
        query: str | None = None,
        *,
        names: Iterable[str] | None = None,
        format: str | None = None,
        show: str = "yes",
        closures: bool = False,
        descriptor: str | None = None,
        progress: Progress | None = None,
        timeout: float | None = None,
    ) -> ExportReport:
        """Writes the collection, or a part of it, to a file. The file is replaced whole or not at all.

        Args:
            path: The file.
            query: Chooses the individuals to write. By default, everything is written.
            names: Chooses them by name instead. A table and a COCO file list them in this order.
            format: One of `closeup.formats()`. By default it goes by the file's ending.
            show: Which outcome of the query is meant: yes, no or unknown.
            closures: For OWL: whether to write what the closures stand for.
            descriptor: For vectors: which to write.
            progress: Is called with how much is done, and how much there is.
            timeout: The seconds allowed for reasoning, 120 by default.

        Returns:
            What was written, and what the format cannot express.

        Raises:
            Undecided: If the query was not settled in time.
            Error: If the file cannot be written.

        Example:
            >>> c.export_file("pictures.csv", "Document").format
            'csv'
        """
        return exporting.export_file(
            self._kb,
            self.folder,
            self._exports,
            path,
            optional_text(query, "a query"),
            names=None if names is None else stored_names(names),
            format=format,
            show=show,
            closures=closures,
            descriptor=descriptor,
            progress=progress,
            timeout=timeout,
        )

    def export_sidecars(
        self, query: str = "Document", *, dry_run: bool = False, progress: Progress | None = None
    ) -> SidecarReport:
        """Writes tags, people and values into XMP sidecars beside the files, for other photo managers.

        Whatever else a sidecar holds stays, and pictures are never changed. If the run fails or is stopped, the
        sidecars that it has written stay.

        Args:
            query: Which pictures are meant.
            dry_run: Whether only to report what would be written.
            progress: Is called with how many pictures are done, and how many there are.

        Raises:
            Undecided: If the query was not settled in time.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog")
            >>> report = c.export_sidecars()
            >>> Path("Pictures/park.jpg.xmp").exists()
            True
        """
        return folders.export_sidecars(self._kb, self._derived, text(query, "a query"), dry_run, progress)

    def conflicts(self) -> list[Conflict]:
        """Lists the places where a source and a person have both changed something.

        The collection keeps the person's word until the conflict is settled.

        Example:
            >>> size = Path("works.csv").write_text("id,title\\nA1,Harbor\\n")
            >>> report = c.import_file("works.csv")
            >>> c.set_value("A1", "title", "Harbour")
            >>> size = Path("works.csv").write_text("id,title\\nA1,The Harbor\\n")
            >>> report = c.import_file("works.csv", update=True)
            >>> [(one.name, one.field, one.ours, one.theirs) for one in c.conflicts()]
            [('A1', 'title', 'Harbour', 'The Harbor')]
        """
        with self._database.reading() as connection:
            return conflicts.listed(connection)

    def settle_conflicts(self, chosen: Conflict | str | Iterable[Conflict | str], keep: str) -> None:
        """Settles conflicts, as one change.

        Args:
            chosen: One or several, as `conflicts` lists them, or their ids.
            keep: Whose word is to hold: `ours` or `theirs`.

        Raises:
            NotFound: If one has been settled already.
            Contradiction: If the source's word disagrees with the collection.

        Example:
            >>> c.tell('jon born 1901\\njohn born 1902')
            >>> c.merge("jon", "john")
            >>> c.settle_conflicts(c.conflicts(), keep="theirs")
            >>> c.values("john")
            {'born': 1901}
        """
        given = [chosen] if isinstance(chosen, Conflict | str) or not isinstance(chosen, Iterable) else chosen
        ids = [one.id if isinstance(one, Conflict) else text(one, "a conflict's id") for one in given]
        edits.settle_conflicts(self._kb, ids, take_theirs=one_of(keep, ("ours", "theirs")) == "theirs")


def _as_path(given: object) -> object:
    return os.fspath(given) if isinstance(given, os.PathLike) else given
