"""Tells which format a file has, when the user has not said."""

import re
import zipfile
from pkgutil import resolve_name

from closeup.exchange.registry import FORMATS, Format
from closeup.exchange.source import NOT_A_FILE, Source
from kb.errors import Error

_BY_INDEX = "`closeup index` reads it along with its picture, so index the folder that holds both"
_PICTURES = (b"\xff\xd8\xff", b"\x89PNG", b"GIF8", b"II*\0", b"MM\0*", b"RIFF")
_COMPRESSED = (b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_XMP = re.compile(r"<\?xpacket|<x:x[am]\wmeta")
_TAKEOUT = re.compile(r'"(photoTakenTime|geoDataExif|googlePhotosOrigin)"\s*:')
_JSON_LD = re.compile(r'"@(context|graph|id)"\s*:')
_TURTLE = re.compile(r"(@prefix|@base|prefix|base)\s+([\w.-]*:\s*)?<|(<[^\s<>]*>|_:\S+)\s*(<|a\s)", re.IGNORECASE)
_OTHER_OWL = re.compile(r"(Prefix|Ontology)\s*(\(|:\s)")
_QUOTED = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|\{[^}]*+\}|#.*""")
_STATEMENT = re.compile(
    r"(class|role|feature|individual|disjoint|functional|transitive|symmetric|closed|complete|key|relation)\s*:"
    r"|[^,;\t]*\s(type|subclassof|equivalentto|disjointwith|subpropertyof|inverseof|domain|range)\s+[^\s,;]",
    re.IGNORECASE,
)
_LINES_SEEN = 200


def recognise(source: Source) -> Format:
    """Asks each format that knows its own files, in the registry's order, and then goes by the content."""
    for format in FORMATS.values():
        if _claims(format, source):
            return format
    if source.is_folder:
        raise Error(NOT_A_FILE)
    return FORMATS[_sniff(source)]


def _claims(format: Format, source: Source) -> bool:
    if format.reader is None or format.sniffed or (source.is_folder and not format.reads_folders):
        return False
    if format.recogniser:
        return bool(resolve_name(format.recogniser)(source))
    return source.suffix in format.suffixes


def _sniff(source: Source) -> str:
    """People save these formats under any suffix, so the suffix only settles what the content leaves open."""
    if source.head.startswith((b"PK\3\4", b"PK\5\6")):
        return _archive_format(source)
    if source.head.startswith(_OLD_WORKBOOK):
        return "xls"
    _refuse_others(source)
    # A .json file that begins with a comment or a code fence should get JSON's error message.
    if source.is_json or (source.suffix == ".json" and source.start.startswith(("/", "`", "{", "["))):
        return "rdf" if _JSON_LD.search(source.start) else "coco"
    stripped = map(str.strip, source.start.splitlines()[:_LINES_SEEN])
    lines = [line for line in stripped if line and not line.startswith("#")]
    first_line = lines[0] if lines else ""
    if source.is_xml or _TURTLE.match(first_line):
        return "rdf"
    if _OTHER_OWL.match(first_line):
        raise Error("this is OWL in functional or Manchester syntax; save it as RDF/XML or Turtle")
    if source.start.startswith("#!") or not _is_table(source, lines):
        return "statements"
    return "csv"


def _archive_format(source: Source) -> str:
    try:
        with zipfile.ZipFile(source.path) as archive:
            names = archive.namelist()
    except zipfile.BadZipFile:
        return source.suffix[1:] if source.suffix in (".xlsx", ".ods") else "npz"
    if any(name.startswith("xl/") for name in names):
        return "xlsx"
    return "ods" if "content.xml" in names else "npz"


def _is_table(source: Source, lines: list[str]) -> bool:
    """Most lines of a table have a delimiter outside quotation marks, and few look like statements."""
    if source.suffix in (".csv", ".tsv", ".tab"):
        return True
    unquoted = [_QUOTED.sub("x", line[:2000]).strip() for line in lines]
    delimited = sum(bool(re.search("[,;\t|]", line)) for line in unquoted)
    statements = sum(bool(_STATEMENT.match(line.replace("\t", " "))) for line in unquoted)
    return source.suffix != ".closeup" and delimited > len(lines) / 2 > statements


def _refuse_others(source: Source) -> None:
    """Raises for the kinds of file that people try to import by mistake, and says what to do instead."""
    head = source.head
    if head.startswith(_PICTURES) or head[4:8] == b"ftyp":
        raise Error("this is a picture; `closeup index` reads it and its keywords, so index its folder")
    if head.startswith(_COMPRESSED):
        raise Error("this file is compressed; unpack it first")
    start = source.start
    if not start:
        raise Error("the file is empty")
    if start.count("\0") * 100 > len(start):
        raise Error(
            "this is neither text nor .npz; Closeup imports COCO, LVIS, CSV, TSV, workbooks, RDF and statements"
        )
    if start.startswith("<") and (_XMP.search(start) or source.suffix == ".xmp"):
        raise Error(f"this is an XMP sidecar; {_BY_INDEX}")
    if source.is_json and _TAKEOUT.search(start) and not re.search(r'"(images|annotations)"', start):
        raise Error(f"this is from Google Takeout; {_BY_INDEX}")
