"""Where the rows of a source are, and how they are to be read."""

import json
import math
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Self

from closeup.exchange.sheets import dates as date_forms
from closeup.exchange.sheets import numbers
from closeup.exchange.sources import addresses, sql
from indexer.text import decode_text
from kb.errors import Error
from kb.store.names import storable

DEFAULT_SECONDS = 10.0
MAX_SECONDS = 86_400
_ONLY_FOR_FILES = ("header", "encoding", "delimiter")


@dataclass(frozen=True, repr=False)
class Location:
    """Its fields are part of the stored format. `Collection.add_source` describes each."""

    csv: str | None = None
    url: str | None = None
    sql: str | None = None
    columns: tuple[str | int, ...] = ()
    prefixes: tuple[str, ...] = ()
    separator: str | None = None
    header: bool | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    dates: str | None = None
    timeout: float = DEFAULT_SECONDS

    @classmethod
    def load(cls, stored: str) -> Self:
        fields = json.loads(stored)
        return cls(**fields | {key: tuple(one) for key, one in fields.items() if isinstance(one, list)})

    def dump(self) -> str:
        return json.dumps({key: value for key, value in asdict(self).items() if value not in (None, ())})

    def __str__(self) -> str:
        """Describes the location without its passwords."""
        if self.url is None:
            return str(self.csv)
        return addresses.scrubbed(f"{addresses.shown(self.url)}: {self.sql}", self.url)

    def checked(self, width: int) -> Self:
        """Returns the location with its paths made absolute, or raises if it is unusable. Nothing is read."""
        self._check_texts()
        self._check_columns(width)
        if (self.csv is None) == (self.url is None) or (self.url is None) != (self.sql is None):
            raise Error("a source takes either a CSV file, or a database URL and an SQL query")
        if not isinstance(self.timeout, int | float) or math.isnan(self.timeout) or not 0 < self.timeout <= MAX_SECONDS:
            raise Error(f"a source's timeout is a number of seconds above 0, and at most {MAX_SECONDS:,}")
        if self.url is not None and self.sql is not None:
            for option in _ONLY_FOR_FILES:
                if getattr(self, option) is not None:
                    raise Error(f"{option} applies to a CSV file, not to an SQL query")
            sql.check_query(self.sql)
            return replace(self, url=addresses.absolute(self.url))
        if "://" in str(self.csv):
            raise Error("a CSV source is a file, not an address; download it first")
        decode_text(b"\0" * 4, self.encoding)  # This raises if there is no such encoding.
        return replace(self, csv=str(Path(addresses.at_home(str(self.csv))).absolute()))

    def _check_texts(self) -> None:
        texts = {key: getattr(self, key) for key in ("csv", "url", "sql", "separator", "encoding", "delimiter")}
        for key, value in texts.items():
            if value is not None and not (isinstance(value, str) and value and storable(value)):
                raise Error(f"{key} must be text, and not empty")
        for key, allowed in (("decimal", numbers.MARKS), ("dates", date_forms.ORDERS), ("header", (True, False))):
            if getattr(self, key) not in (None, *allowed):
                raise Error(f"{key} must be {' or '.join(map(str, allowed))}")
        if self.delimiter not in (None, "tab", "\\t") and (len(str(self.delimiter)) > 1 or self.delimiter in '"\r\n'):
            raise Error("the delimiter is one character, or `tab`")

    def _check_columns(self, width: int) -> None:
        wanted = "a class expression takes one column" if width == 1 else "a role or a feature takes two columns"
        for what, given in (("columns", self.columns), ("prefixes", self.prefixes)):
            if given and len(given) != width:
                raise Error(f"{wanted}, so give {width} of the {what}, not {len(given)}")
        if not all(isinstance(one, str) or (type(one) is int and one > 0) for one in self.columns):
            raise Error("a column is given by its heading, or by its number counting from 1")
        if not all(isinstance(one, str) and storable(one) for one in self.prefixes):
            raise Error("a prefix must be text")
        if self.header is False and any(isinstance(one, str) for one in self.columns):
            raise Error("a file without headings has its columns given by number")
