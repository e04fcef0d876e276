"""What a column is, going by its heading and its cells."""

import re
from collections import Counter
from collections.abc import Iterable

from closeup.exchange.tables import dates, numbers
from closeup.exchange.tables.cells import split_heading, split_list

BOOLEANS = {"true": True, "yes": True, "wahr": True, "vrai": True}
BOOLEANS |= {"false": False, "no": False, "falsch": False, "faux": False}

_NEVER_A_VALUE = frozenset({"", "NULL", "\\N", "#N/A"})
_NO_NUMBER = frozenset({"na", "n/a", "n.a.", "nan", "null", "none", "-", "–", "—", "?"})
_PICTURE = re.compile(
    r"(?!https?://).+\.(jpe?g|jfif|png|gif|tiff?|webp|hei[cf]|avif|bmp|jp2|mpo|dng|cr[23]|nef|arw|raf|orf|rw2)",
    re.IGNORECASE,
)
_BY_HEADING = {
    "parent": r"(parents?|broader|superclass|supercategory)( (ids?|name|term|class|category))?",
    "class": r"class(es)?|types?|category|categories",
    "tag": r"(tags?|keywords?|subjects?)( ids?)?|depicts|labels",
}
_TESTS = {"boolean": lambda cell: cell.lower() in BOOLEANS, "number": numbers.is_number, "date": dates.is_date}


def words(heading: str) -> str:
    """`artistIDs` and `Artist_ids` are both `artist ids`."""
    return " ".join(re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", heading)).strip().lower()


def referent(heading: str) -> str | None:
    """`artist` for `artist_ids`."""
    found = re.fullmatch(r"(.+) ids?", words(heading))
    return found[1] if found else None


def is_blank(cell: str, reading: str = "text") -> bool:
    return cell in _NEVER_A_VALUE or (reading in _TESTS and cell.lower() in _NO_NUMBER)


def is_picture(cell: str) -> bool:
    return len(cell) <= 1000 and bool(_PICTURE.fullmatch(cell))


def by_heading(heading: str) -> str | None:
    found = (reading for reading, pattern in _BY_HEADING.items() if re.fullmatch(pattern, words(heading)))
    return next(found, "role" if referent(heading) else None)


def fits(cell: str, reading: str) -> bool:
    return reading not in _TESTS or _TESTS[reading](cell)


def by_cells(cells: Iterable[str]) -> str:
    """A few odd cells, such as `no date` among years, do not make a column text."""
    counts = Counter(cell for cell in cells if not is_blank(cell, "number"))
    total = counts.total()
    for reading in _TESTS if not any(map(numbers.is_code, counts)) else ():
        odd: list[int] = []
        for cell, count in counts.items():
            odd += [] if fits(cell, reading) else [count]
            if len(odd) > (0 if reading == "boolean" else max(2, total // 20)):
                break
        else:
            if sum(odd) * 2 < total:
                return reading
    return "role" if _holds_lists(counts) else "text"


def _holds_lists(counts: Counter[str]) -> bool:
    """Bars part a list if they are frequent and tight, or if what they part turns up in other cells too."""
    lists = [cell for cell in counts if "|" in cell]
    if sum(counts[cell] for cell in lists if " | " not in cell) * 3 > counts.total():
        return True
    items = Counter(item for cell in counts for item in split_list(cell)) if lists else Counter()
    parted = [item for cell in lists for item in split_list(cell)]
    return sum(items[item] > 1 for item in parted) * 2 > len(parted) and len(lists) * 50 > len(counts)


def is_plain_heading(name: str, texts: list[str]) -> bool:
    """Whether a feature with this name, and these values if it takes text, is read back as what it is."""
    if by_heading(name) or split_heading(name)[1] or words(name) == "name":
        return False
    return by_cells(texts) == "text" and not any(is_blank(text) or is_picture(text) for text in texts)
