"""The file that is being imported, and which format it has."""

import re
import stat
from functools import cached_property
from pathlib import Path

from indexer.text import decode, decode_start
from kb.errors import Error

MEGABYTES = {"coco": 4000, "csv": 500, "rdf": 200, "statements": 1000, "npz": 16_000}
"""The largest file of each format."""

_START = 65_536
_BY_INDEX = "`closeup index` reads it along with its picture, so index the folder that holds both"
_PICTURES = (b"\xff\xd8\xff", b"\x89PNG", b"GIF8", b"II*\0", b"MM\0*", b"RIFF")
_TAKEOUT = re.compile(r'"(photoTakenTime|geoDataExif|googlePhotosOrigin)"\s*:')
_TURTLE = re.compile(r"(@prefix|@base|prefix|base)\s+([\w.-]*:\s*)?<|(<[^\s<>]*>|_:\S+)\s*(<|a\s)", re.IGNORECASE)
_XML = re.compile(r"<(\?xml|!DOCTYPE|!--|[\w:.-]+(\s+[\w:.-]+\s*=|>\s*<))")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!(?i:utf))([\w.-]+)""")
_JSON = re.compile(r'\{\s*["}]|\[\s*[{\["\]]')
_QUOTED = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|\{[^}]*+\}|#.*""")
_STATEMENT = re.compile(
    r"(class|role|feature|individual|disjoint|functional|transitive|symmetric|closed|complete|key|relation)\s*:"
    r"|[^,;\t]*\s(type|subclassof|equivalentto|disjointwith|subpropertyof|inverseof|domain|range)\s+[^\s,;]",
    re.IGNORECASE,
)


class Source:
    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        self.encoding = encoding
        self.notes: list[str] = []
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise Error("this is not a file; for a folder of pictures, use `closeup index`")
        self.size = status.st_size
        with path.open("rb") as file:
            self.head = file.read(_START)

    @cached_property
    def start(self) -> str:
        return decode_start(self.head, self.encoding).lstrip()

    def text(self) -> str:
        content = self.path.read_bytes()
        # Editors save as UTF-8 and leave the declaration as it was, so it counts only for what is not UTF-8.
        declared = _DECLARED.match(content)
        encoding = self.encoding or (declared[1].decode() if declared and not _is_utf8(content) else None)
        text, assumed = decode(content, encoding)
        self.notes += ["the file is not UTF-8, and was read as Windows-1252; --encoding names another"] * assumed
        return text

    def check_size(self, format: str) -> None:
        if self.size > MEGABYTES[format] * 1_000_000:
            raise Error(f"a file of this format ({format}) may take at most {MEGABYTES[format]:,} MB; split it")

    @property
    def is_xml(self) -> bool:
        return bool(_XML.match(self.start))

    @property
    def is_json(self) -> bool:
        return bool(_JSON.match(self.start))

    def recognise(self) -> str:
        if self.head.startswith(b"PK"):
            return "npz"
        self._refuse_others()
        if self.is_json or (self.path.suffix.lower() == ".json" and self.start.startswith(("/", "`", "{", "["))):
            return "rdf" if re.search(r'"@(context|graph|id)"\s*:', self.start) else "coco"
        lines = [line for line in map(str.strip, self.start.splitlines()[:200]) if line and not line.startswith("#")]
        if self.is_xml or (lines and _TURTLE.match(lines[0])):
            return "rdf"
        if lines and re.match(r"(Prefix|Ontology)\s*(\(|:\s)", lines[0]):
            raise Error("this is OWL in functional or Manchester syntax; save it as RDF/XML or Turtle")
        return "statements" if self.start.startswith("#!") or not self._is_table(lines) else "csv"

    def _is_table(self, lines: list[str]) -> bool:
        suffix = self.path.suffix.lower()
        if suffix in (".csv", ".tsv", ".tab"):
            return True
        bare = [_QUOTED.sub("x", line[:2000]).strip() for line in lines]
        parted = [line for line in bare if re.search("[,;\t|]", line)]
        stated = sum(bool(_STATEMENT.match(line.replace("\t", " "))) for line in bare)
        return suffix != ".closeup" and len(parted) > len(bare) / 2 > stated

    def _refuse_others(self) -> None:
        if self.head.startswith(_PICTURES) or self.head[4:8] == b"ftyp":
            raise Error("this is a picture; `closeup index` reads it and its keywords, so index its folder")
        if self.head.startswith((b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf")):
            raise Error("this file is compressed; unpack it first")
        if self.head.startswith(b"\xd0\xcf\x11\xe0"):
            raise Error("this is a workbook; save its sheet as CSV")
        if not self.start:
            raise Error("the file is empty")
        if self.start.count("\0") * 100 > len(self.start):
            raise Error("this is neither text nor .npz; Closeup imports COCO, LVIS, CSV, TSV, RDF and statements")
        if self.start.startswith("<") and (
            re.search(r"<\?xpacket|<x:x[am]\wmeta", self.start) or self.path.suffix.lower() == ".xmp"
        ):
            raise Error(f"this is an XMP sidecar; {_BY_INDEX}")
        if self.is_json and _TAKEOUT.search(self.start) and not re.search(r'"(images|annotations)"', self.start):
            raise Error(f"this is from Google Takeout; {_BY_INDEX}")


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeError:
        return False
    return True
