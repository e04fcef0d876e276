"""Guesses what a column means, from its heading and its cells."""

import re
from collections import Counter
from collections.abc import Iterable

from closeup.exchange.sheets import dates, numbers
from closeup.exchange.sheets.cells import TYPED_READINGS, fits, is_blank, split_list, words
from closeup.exchange.sheets.units import without_unit

READINGS = ("key", "picture", "text", "number", "date", "boolean", "class", "tag", "role", "parent", "label", "skip")
"""What a column can be read as."""
MEASURED = "measured"
"""Marks a column that Closeup takes from the picture itself, and so ignores when importing."""

_HINT = re.compile(rf"(.+) \(({'|'.join([*READINGS, MEASURED])})\)", re.DOTALL)
_PICTURE = re.compile(
    r"(?!https?://).+\.(jpe?g|jfif|png|gif|tiff?|webp|hei[cf]|avif|bmp|jp2|mpo|dng|cr[23]|nef|arw|raf|orf|rw2)",
    re.IGNORECASE,
)
_DATE_HEADING = re.compile(r"\b(dat(e|es|ed|ing|um)|year|made|created|creation|taken|born|died|acquired|period|when)\b")
_BY_HEADING = {
    "parent": r"(parents?|broader|superclass|supercategory)( (ids?|name|term|class|category))?",
    "class": r"class(es)?|types?|category|categories",
    "tag": r"(tags?|keywords?|subjects?)( ids?)?|depicts|labels",
}


def split_heading(heading: str) -> tuple[str, str | None]:
    """`owner (role)` is the column `owner`, to be read as a role."""
    hinted = _HINT.fullmatch(heading)
    return (hinted[1], hinted[2]) if hinted else (heading, None)


def referent(heading: str) -> str | None:
    """Returns what the cells are ids of, such as `artist` for the heading `artist_ids`."""
    found = re.fullmatch(r"(.+) ids?", words(heading))
    return found[1] if found else None


def is_picture(cell: str) -> bool:
    return len(cell) <= 1000 and bool(_PICTURE.fullmatch(cell))


def by_heading(heading: str) -> str | None:
    found = (reading for reading, pattern in _BY_HEADING.items() if re.fullmatch(pattern, words(heading)))
    return next(found, "role" if referent(heading) else None)


def by_cells(cells: Iterable[str], heading: str = "") -> str:
    counts = Counter(cell for cell in cells if not is_blank(cell, "number"))
    if not any(map(numbers.is_code, counts)):
        for reading in TYPED_READINGS:
            if _mostly_fits(counts, reading) and (reading != "date" or _are_plainly_dates(counts, heading)):
                return reading
    return "role" if _holds_lists(counts) else "text"


def _are_plainly_dates(counts: Counter[str], heading: str) -> bool:
    """1200-1500 may as well be a range of prices, so digits alone need the heading to vouch for them."""
    if _DATE_HEADING.search(words(heading)):
        return True
    return any(dates.is_date(cell) or (re.search(r"[a-z~]", cell) and fits(cell, "date")) for cell in counts)


def _mostly_fits(counts: Counter[str], reading: str) -> bool:
    """A few odd cells, such as `no date` among years, do not make a column text."""
    tolerated = 0 if reading == "boolean" else max(2, counts.total() // 20)
    odd_counts = []
    for cell, count in counts.items():
        if not fits(cell, reading):
            odd_counts.append(count)
            if len(odd_counts) > tolerated:
                return False
    return sum(odd_counts) * 2 < counts.total()


def _holds_lists(counts: Counter[str]) -> bool:
    """Bars separate items if they are frequent and have no spaces around them, or if the items recur elsewhere."""
    lists = [cell for cell in counts if "|" in cell]
    if sum(counts[cell] for cell in lists if " | " not in cell) * 3 > counts.total():
        return True
    items = Counter(item for cell in counts for item in split_list(cell)) if lists else Counter()
    listed = [item for cell in lists for item in split_list(cell)]
    return sum(items[item] > 1 for item in listed) * 2 > len(listed) and len(lists) * 50 > len(counts)


def is_plain_heading(name: str, texts: list[str]) -> bool:
    """Whether a feature with this name, and these values if it takes text, is read back as what it is."""
    if by_heading(name) or split_heading(name)[1] or words(name) == "name":
        return False
    return by_cells(without_unit(texts, name)[0], name) == "text" and not any(
        is_blank(text) or is_picture(text) for text in texts
    )
