"""What models suggest. The models themselves run from the command line or from Python."""

from dataclasses import dataclass

from werkzeug.exceptions import NotFound

import closeup
from webui import limits
from webui.api.changes import Saved, saving
from webui.api.routing import endpoint
from webui.api.search import bounded
from webui.site import collection, name_of

# On a picture's page, a person sees at a glance whether a less certain one is right.
_WORTH_A_LOOK = 0.7


@dataclass(frozen=True)
class Suggested:
    suggestions: list[closeup.Suggestion]
    mistakes: list[closeup.Suggestion]
    """Confident detections that go against the picture's being complete, or against a stated absence."""


@dataclass(frozen=True)
class Mistakes:
    mistakes: list[closeup.Suggestion]
    total: int


def _only(id: int) -> str:
    return f"{{{closeup.quote(name_of(id))}}}"


@endpoint("GET", "/pictures/<int:id>/suggestions")
def get_suggestions(id: int, above: float = _WORTH_A_LOOK) -> Suggested:
    """The tags that models suggest for the picture, and its likely mistakes."""
    return Suggested(
        collection().suggestions(_only(id), above=above, timeout=limits.SECONDS),
        collection().likely_mistakes(_only(id), timeout=limits.SECONDS),
    )


@endpoint("POST", "/pictures/<int:id>/suggestions")
def decide(id: int, numbers: list[int], accept: bool) -> Saved:
    """Accepts or rejects some of the picture's suggestions."""
    with saving() as saved:
        listings = (collection().suggestions, collection().likely_mistakes)
        listed = {one.number: one for some in listings for one in some(_only(id), above=0, timeout=limits.SECONDS)}
        if not listed.keys() >= set(numbers):
            raise NotFound("that is no longer suggested; it was decided or tagged elsewhere")
        chosen = [listed[number] for number in numbers]
        if accept:
            collection().accept(chosen, timeout=limits.SECONDS)
        else:
            collection().reject(chosen)
    return saved


@endpoint("GET", "/mistakes")
def mistakes(q: str = "Document") -> Mistakes:
    """The surest detections that complete pictures lack, among a query's yes."""
    found = collection().likely_mistakes(bounded(q), timeout=limits.SECONDS)
    return Mistakes(found[: limits.PAGE], len(found))
