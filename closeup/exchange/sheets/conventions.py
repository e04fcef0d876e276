"""A column's cells show which of two conventions it follows, as 14/7/2020 shows that the day comes first."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from closeup.exchange.sheets import dates, numbers


class Conventions(NamedTuple):
    names: tuple[str, ...]
    read: Callable[[str, str], object]
    """Takes a cell and one of the names, and returns the cell's value or None."""
    remedy: str

    def shown(self, cells: Iterable[str]) -> dict[str, str]:
        """Returns each convention that is the only way to read some cell, with the first such cell."""
        found: dict[str, str] = {}
        for cell in cells:
            fitting = [name for name in self.names if self.read(cell, name) is not None]
            if len(fitting) == 1:
                found.setdefault(fitting[0], cell)
        return found

    def is_ambiguous(self, cell: str) -> bool:
        return len({self.read(cell, name) for name in self.names} - {None}) > 1


DECIMALS = Conventions(numbers.MARKS, numbers.number, "--decimal point or --decimal comma")
DATES = Conventions(dates.ORDERS, dates.moment, "--dates dmy or --dates mdy")
