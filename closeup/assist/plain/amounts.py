"""How many: "two", "at least 3", "2 to 4", "five or more", and the same for stars."""

from decimal import Decimal
from typing import NamedTuple

from closeup.assist.plain.conditions import Condition
from closeup.assist.plain.typed import Typed
from kb.language import syntax as s

_RATING = s.Name("rating")
_MOST_STARS = 5
# A larger number in front of a noun is a year or a model's name, and not a count.
_LARGEST = 199


class Amount(NamedTuple):
    least: int | None
    most: int | None
    stop: int
    is_bare: bool = False
    """Whether it is a number and no more. That means at least so many things, but exactly so many stars."""

    @property
    def words(self) -> str:
        if self.least is None:
            return f"at most {self.most}"
        if self.most is None:
            return f"at least {self.least}"
        return f"exactly {self.least}" if self.least == self.most else f"{self.least} to {self.most}"


def read_amount(typed: Typed, at: int) -> Amount | None:
    if vague := typed.match(at, "amounts"):
        sign, digits = vague.meaning.split()
        return _bounded(sign, int(digits), vague.stop)
    bound, between = typed.match(at, "bounds_before"), typed.match(at, "between")
    opening = bound or between
    number, stop = typed.number(opening.stop if opening else at) or (None, at)
    if number is None or number > _LARGEST:
        return None
    if bound:
        return _bounded(bound.meaning, number, stop)
    joint = typed.match(stop, "joints")
    is_range = joint and joint.meaning == ("and" if between else "or")
    to = joint if is_range else typed.match(stop, "to")
    last = typed.number(to.stop) if to else None
    # "Two or five" is no range, but "two or three" is.
    if last and number < last[0] <= (number + 1 if is_range and not between else _LARGEST):
        return Amount(number, *last)
    if between:
        return None
    return followed(typed, Amount(number, None if number else 0, stop, is_bare=True), stop)


def followed(typed: Typed, amount: Amount, at: int) -> Amount:
    """With the "or more" that may stand at this position."""
    bound = typed.match(at, "bounds_after") if amount.is_bare else None
    return (bound and _bounded(bound.meaning, amount.least or 0, bound.stop)) or amount._replace(stop=at)


def _bounded(sign: str, number: int, stop: int) -> Amount | None:
    least = {">=": number, ">": number + 1, "=": number}.get(sign)
    most = {"<=": number, "<": number - 1, "=": number}.get(sign)
    return None if most == -1 else Amount(least, most, stop)


def read_stars(typed: Typed, at: int) -> Condition | None:
    start = typed.after(at, "rated")
    if typed[start].kind == "stars":
        drawn = len(typed[start].text.replace("\ufe0f", ""))
        amount: Amount | None = Amount(drawn, None, start + 1, is_bare=True)
    elif (number := _hyphenated_stars(typed, start)) is not None:
        amount = Amount(number, None, start + 1, is_bare=True)
    else:
        amount = read_amount(typed, start)
        if amount and start == at and not typed.match(amount.stop, "stars"):
            return None
    if amount is None or max(amount.least or 0, amount.most or 0) > _MOST_STARS:
        return None
    amount = followed(typed, amount, typed.after(typed.after(amount.stop, "stars"), "rated"))
    if amount.is_bare:
        amount = amount._replace(most=amount.least)
    if amount.most == 0:
        return Condition(s.Not(s.Compare(_RATING, ">", Decimal(0))), "no stars", "stars", at, amount.stop)
    bounds = {"=": amount.least} if amount.least == amount.most else {">=": amount.least, "<=": amount.most}
    comparisons = [s.Compare(_RATING, sign, Decimal(number)) for sign, number in bounds.items() if number is not None]
    label = f"{amount.words.removeprefix('exactly ')} {'star' if (amount.most or amount.least) == 1 else 'stars'}"
    return Condition(s.connect(s.And, comparisons), label, "stars", at, amount.stop)


def _hyphenated_stars(typed: Typed, at: int) -> int | None:
    """The number of "5-star" or "five-star"."""
    number, rest = typed[at].key[:1], typed[at].key[1:]
    if rest not in typed.lexicon.tables["stars"]:
        return None
    digits = typed.lexicon.tables["numbers"].get(number, number[0])
    return int(digits) if len(digits) == 1 and digits in "0123456789" else None
