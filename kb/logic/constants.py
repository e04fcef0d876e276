"""The few values that stand for all that comparisons with constants can tell apart."""

import contextlib
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from decimal import Context, Decimal
from itertools import pairwise

from kb.language.tokens import MAX_DIGITS
from kb.language.values import Datatype, Value
from kb.logic.concepts import Compared, Form

_EXACT = Context(prec=3 * MAX_DIGITS)
_ORIGINS: dict[Datatype, Value | int] = {
    Datatype.NUMBER: Decimal(0),
    Datatype.STRING: "",
    Datatype.BOOLEAN: False,
    Datatype.DATE: date(2000, 1, 1),
    Datatype.PICTURE: 1 << 30,
}


def constants(feature: int, forms: Iterable[Form]) -> list[Value | int]:
    return list(dict.fromkeys(form.value for form in forms if isinstance(form, Compared) and form.feature == feature))


def around(values: Iterable[Value | int], spread: int) -> list[Value | int]:
    """The values, and that many neighbours on each side. Moments come before the days that hold them."""
    found = dict.fromkeys(near for value in values for step in range(spread + 1) for near in _neighbours(value, step))
    return sorted(found, key=lambda value: type(value) is date)


def samples(values: list[Value | int], datatype: Datatype, spread: int) -> list[Value | int]:
    """Single values at, near and between the given ones."""
    numbers = sorted(value for value in values if isinstance(value, Decimal))
    between = [_EXACT.divide(_EXACT.fma(low, k, high), k + 1) for low, high in pairwise(numbers) for k in (1, 3, 7)]
    near = around([*values, _ORIGINS[datatype]], spread)
    days = [value for value in near if isinstance(value, date) and not isinstance(value, datetime)]
    moments = [datetime.combine(day, time(hour)) for day in days for hour in range(min(spread, 24))]
    return [*(value for value in near if type(value) is not date), *moments, *between]


def _neighbours(value: Value | int, step: int) -> Iterator[Value | int]:
    if not step:
        yield value
    elif isinstance(value, bool):
        yield not value
    elif isinstance(value, str):
        yield f"{value}{step}"
    elif isinstance(value, Decimal):
        whole = value.to_integral_value()
        yield from (whole, _EXACT.add(whole, step), _EXACT.subtract(whole, step))
    elif isinstance(value, date):
        unit = timedelta(microseconds=step) if isinstance(value, datetime) else timedelta(days=step)
        for way in (unit, -unit):
            with contextlib.suppress(OverflowError):
                yield value + way
    elif isinstance(value, int):
        yield value + step
