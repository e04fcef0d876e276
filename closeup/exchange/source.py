"""The file that is being imported."""

import json
import re
import stat
from functools import cached_property
from pathlib import Path
from typing import Any

from closeup.exchange.registry import Format
from indexer.text import decode, decode_start
from kb.errors import Error

NOT_A_FILE = "this is not a file; for a folder of pictures, use `closeup index`"

_HEAD_BYTES = 65_536
_XML = re.compile(r"<(\?xml|!DOCTYPE|!--|[\w:.-]+(\s+[\w:.-]+\s*=|>\s*<))")
# An IRI without a slash, such as <urn:isbn:0451450523>, looks like a tag.
_TRIPLE = re.compile(r'(?:<[^\s<>]*>\s*){2}(?:<[^\s<>]*>\s*[.;,]|["\'\[(]|_:|[-+]?[\d.]+\s*[.;,])')
_JSON = re.compile(r'\{\s*["}]|\[\s*[{\["\]]')
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!(?i:utf))([\w.-]+)""")


class Source:
    """Only the start of the file is read until `text` is called. A folder has no size and no start."""

    def __init__(self, path: Path, encoding: str | None = None, *, place: Path | None = None) -> None:
        self.path = path
        self.place = place or path
        """Go by this for the file's name and its neighbours. An update reads a copy, or an edition under a new name."""
        self.encoding = encoding
        self.notes: list[str] = []
        """What had to be assumed in order to read it."""
        status = path.stat()
        self.is_folder = stat.S_ISDIR(status.st_mode)
        self.size = 0
        self.head = b""
        if stat.S_ISREG(status.st_mode):
            self.size = status.st_size
            with path.open("rb") as file:
                self.head = file.read(_HEAD_BYTES)
        elif not self.is_folder:  # Opening a pipe would block.
            raise Error(NOT_A_FILE)

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @cached_property
    def start(self) -> str:
        """The head as text, without leading white space."""
        return decode_start(self.head, self.encoding).lstrip()

    @property
    def is_xml(self) -> bool:
        return bool(_XML.match(self.start)) and not _TRIPLE.match(self.start)

    @property
    def is_json(self) -> bool:
        return bool(_JSON.match(self.start))

    def text(self) -> str:
        """Reads the whole file, in the encoding that the user named or else in the one that it appears to have."""
        content = self.path.read_bytes()
        text, was_assumed = decode(content, self.encoding or _declared_encoding(content))
        if was_assumed:
            self.notes.append("the file is not UTF-8, and was read as Windows-1252; --encoding names another")
        return text

    def check_size(self, format: Format) -> None:
        if self.size > format.megabytes * 1_000_000:
            raise Error(f"a file of this format ({format.family}) may take at most {format.megabytes:,} MB; split it")


def load_json(text: str) -> Any:
    """Parses JSON, with errors that say where the fault is."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cut = "; the file seems to be cut short" if error.pos >= len(text.rstrip()) else ""
        raise Error(f"line {error.lineno}, column {error.colno}: this is not JSON ({error.msg}){cut}") from None
    except (RecursionError, ValueError):
        raise Error("the JSON is nested too deeply, or holds a number of thousands of digits") from None


def _declared_encoding(content: bytes) -> str | None:
    """Editors save XML as UTF-8 and leave its declaration as it was, so that counts only for what is not UTF-8."""
    declared = _DECLARED_ENCODING.match(content)
    if declared:
        try:
            content.decode()
        except UnicodeError:
            return declared[1].decode()
    return None
