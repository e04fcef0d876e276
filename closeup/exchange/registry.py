"""The exchange formats. To add one, see docs/internals/new-format.md.

An entry names its functions as "module:function". Some formats need heavy libraries, so such a module is
imported only when a file of its format is read or written.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from kb.errors import Error


@dataclass(frozen=True)
class Format:
    name: str
    """What `--format` takes."""
    title: str
    """What a menu shows."""
    suffixes: tuple[str, ...]
    """In lower case, with the dot. The first is given to a file that is downloaded."""
    reader: str | None = None
    """A `jobs.Reader`, or None if the format cannot be imported."""
    writer: str | None = None
    """A `jobs.Writer`, or None if the format cannot be exported."""
    recogniser: str | None = None
    """A function that takes a `Source` and says whether it has this format. Without one, the suffix decides."""
    sniffed: bool = False
    """Whether `sniffing` tells this format from the others by its content, whatever the file is called."""
    reads_folders: bool = False
    """Whether the reader takes a folder in place of a file."""
    import_options: tuple[str, ...] = ()
    """The fields of `jobs.Options` that the reader heeds. Giving any other is an error."""
    export_options: tuple[str, ...] = ()
    """Which of `closures` and `descriptor` the writer heeds."""
    updates: bool = False
    """Whether the reader puts all that a file says through `storing`, so that `--update` can compare two editions."""
    megabytes: int = 500
    """The size of the largest file that is imported."""
    pictures_only: bool = False
    """Whether an export can list nothing but documents."""
    in_browser: bool = True
    """Whether the browser offers to export a search in this format."""
    variant_of: str | None = None
    """The format of which this is another spelling, and under whose name an import is reported."""

    @property
    def family(self) -> str:
        return self.variant_of or self.name


_COCO = Format(
    "coco",
    "COCO JSON, with boxes and polygons",
    (".json",),
    reader="closeup.exchange.coco.importing:read",
    writer="closeup.exchange.coco.exporting:write",
    sniffed=True,
    import_options=("complete", "folder"),
    updates=True,
    megabytes=4000,
    pictures_only=True,
)
_CSV = Format(
    "csv",
    "CSV, for a spreadsheet",
    (".csv",),
    reader="closeup.exchange.tables.importing:read",
    writer="closeup.exchange.tables.exporting:write",
    sniffed=True,
    import_options=("folder", "key", "columns", "delimiter", "header_line", "decimal", "dates", "replace", "prefix"),
    updates=True,
)
_XLSX = replace(
    _CSV,
    name="xlsx",
    title="Excel workbook",
    suffixes=(".xlsx",),
    reader="closeup.exchange.tables.importing:read_workbook",
    writer="closeup.exchange.tables.workbooks:write",
    import_options=("folder", "key", "columns", "sheet", "header_line", "decimal", "dates", "replace", "prefix"),
    megabytes=200,
    variant_of="csv",
)
_RDF = Format(
    "rdf",
    "RDF/XML",
    (),
    reader="closeup.exchange.rdf.importing:read",
    writer="closeup.exchange.rdf.exporting:write",
    sniffed=True,
    export_options=("closures",),
    updates=True,
    megabytes=200,
    in_browser=False,
)
_STATEMENTS = Format(
    "statements",
    "Closeup's statements, which keep all your work",
    (".closeup", ".txt"),
    reader="closeup.exchange.statements.importing:read",
    writer="closeup.exchange.statements.exporting:write",
    sniffed=True,
    import_options=("trust",),
    updates=True,
    megabytes=1000,
    in_browser=False,
)
_NPZ = Format(
    "npz",
    "NumPy archive of your own vectors",
    (".npz",),
    reader="closeup.exchange.npz:read",
    writer="closeup.exchange.npz:write",
    sniffed=True,
    import_options=("descriptor", "folder", "replace"),
    export_options=("descriptor",),
    megabytes=16_000,
    in_browser=False,
)


def _variant(of: Format, name: str, title: str, *suffixes: str) -> Format:
    return replace(of, name=name, title=title, suffixes=suffixes, variant_of=of.name, in_browser=False)


_ENTRIES = [
    _COCO,
    replace(_variant(_COCO, "lvis", "LVIS JSON"), writer=None),
    _CSV,
    _variant(_CSV, "tsv", "Tab-separated values", ".tsv"),
    _XLSX,
    replace(_XLSX, name="xls", title="Excel 97 workbook", suffixes=(".xls",), writer=None),
    replace(_XLSX, name="ods", title="OpenDocument spreadsheet", suffixes=(".ods",), writer=None),
    _RDF,
    _variant(_RDF, "owl", "OWL in RDF/XML", ".owl", ".rdf"),
    _variant(_RDF, "turtle", "OWL in Turtle", ".ttl"),
    _variant(_RDF, "ntriples", "OWL in N-Triples", ".nt"),
    replace(_variant(_RDF, "skos", "SKOS thesaurus", ".skos"), export_options=()),
    _STATEMENTS,
    _NPZ,
]
FORMATS = {entry.name: entry for entry in _ENTRIES}


def format_named(name: str) -> Format:
    if name not in FORMATS:
        raise Error(f"there is no format {name!s:.80}; there are {', '.join(FORMATS)}")
    return FORMATS[name]


class FileFormat(NamedTuple):
    """An exchange format, as `closeup.formats` lists it."""

    name: str
    """What `import_file` and `export_file` take as their `format`."""
    title: str
    """A few words for a menu."""
    suffix: str
    """The usual ending of a file's name, with its dot."""
    reads: bool
    """Whether it can be imported."""
    writes: bool
    """Whether it can be exported."""
    pictures_only: bool
    """Whether an export can list nothing but documents."""
    in_browser: bool
    """Whether the browser offers it for exporting a search."""


def formats() -> list[FileFormat]:
    """Lists the formats that can be imported or exported.

    Example:
        >>> import closeup
        >>> [one.suffix for one in closeup.formats() if one.name == "coco"]
        ['.json']
    """
    return [
        FileFormat(
            name=one.name,
            title=one.title,
            suffix=one.suffixes[0] if one.suffixes else f".{one.name}",
            reads=one.reader is not None,
            writes=one.writer is not None,
            pictures_only=one.pictures_only,
            in_browser=one.in_browser and one.writer is not None,
        )
        for one in FORMATS.values()
    ]
