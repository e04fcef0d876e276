"""Asking, explaining and reviewing."""

import hashlib
from dataclasses import dataclass
from typing import Literal

from flask import request
from werkzeug.exceptions import BadRequest, NotFound

import closeup
from webui import limits
from webui.api.changes import Saved, saving
from webui.api.routing import endpoint
from webui.site import collection, name_of, site

Outcome = Literal["yes", "unknown", "no", "undecided"]


def bounded(query: str) -> str:
    if len(query) > limits.QUERY_CHARACTERS:
        raise BadRequest(f"a query may have at most {limits.QUERY_CHARACTERS:,} characters; save parts of it as views")
    return query


def seconds(timeout: float) -> float:
    if not 0 < timeout <= limits.LONGEST_SECONDS:
        raise BadRequest(f"'timeout' is a number of seconds above 0, and at most {limits.LONGEST_SECONDS:g}")
    return timeout


@endpoint("GET", "/search")
def search(
    q: str = "Document",
    show: Outcome = "yes",
    sort: Literal["name", "newest", "oldest", "similarity", "likely"] = "name",
    offset: int = 0,
    limit: int = 100,
    pictures: bool = True,
    good: list[int] | None = None,
    bad: list[int] | None = None,
    file: str | None = None,
    within: list[str] | None = None,
    by: str | None = None,
    timeout: float = limits.SECONDS,
) -> closeup.Page:
    """The counts of a query's outcomes, and a page of one of them.

    Similarity is to the `good` and away from the `bad`, and to `file`, a token from POST /examples.
    Each `within` is a descriptor and a distance from that file, as in `colour:0.3`.
    """
    if limit > limits.PAGE:
        raise BadRequest(f"a page has at most {limits.PAGE} results; go on with 'offset'")
    liked, disliked = ([item.name for item in collection().items(ids)] if ids else [] for ids in (good, bad))
    examples = closeup.Examples(liked, disliked, _example(file), dict(map(_radius, within or [])), by)
    return collection().page(
        bounded(q), show, sort, offset, limit, pictures=pictures, examples=examples, timeout=seconds(timeout)
    )


def _radius(given: str) -> tuple[str, float]:
    descriptor, _, number = given.rpartition(":")
    try:
        return descriptor, float(number)
    except ValueError:
        raise BadRequest("'within' is a descriptor and a distance, as in colour:0.3") from None


def _example(token: str | None) -> bytes | None:
    content = site().examples.get(token or "")
    if token and content is None:
        raise NotFound("the example file is no longer kept; drop it on the page again")
    return content


@endpoint("POST", "/examples", takes_file=True)
def keep_example() -> dict[str, str]:
    """Keeps a picture in memory to rank by, and gives its token as `file`."""
    content = request.get_data()
    if not content:
        raise BadRequest("the file is empty")
    collection().similar(content, limit=0, among="Nothing")
    token, kept = hashlib.sha256(content).hexdigest()[:32], site().examples
    others = [pair for pair in list(kept.items()) if pair[0] != token]
    site().examples = dict([*others, (token, content)][-limits.EXAMPLES_KEPT :])
    return {"file": token}


@endpoint("GET", "/words")
def words(q: str) -> dict[str, str]:
    """Checks a query without answering it, and gives it in `words`."""
    return {"words": collection().condition_in_words(bounded(q))}


@endpoint("GET", "/completions")
def completions(
    start: str = "", kind: list[Literal["class", "role", "feature", "individual"]] | None = None
) -> list[closeup.Completion]:
    """Names and synonyms for what has been typed."""
    return collection().completions(start[:200], tuple(kind or ("class", "role", "feature", "individual")))


@endpoint("GET", "/items")
def find_item(name: str) -> closeup.Item:
    """The individual with this name."""
    return collection().item(name)


@endpoint("GET", "/items/<int:id>")
def get_item(id: int) -> closeup.Item:
    """The individual with this id."""
    return collection().items([id])[0]


@dataclass(frozen=True)
class Explanation:
    verdict: str
    statements: list[str]
    """Those that give the answer or, for an unknown, would settle it."""
    sentences: list[str]
    """The same in plain English, and often fewer."""
    witnesses: list[closeup.Witness]
    note: str


@endpoint("GET", "/items/<int:id>/why")
def why(id: int, q: str, timeout: float = limits.SECONDS) -> Explanation:
    """Why the individual is a yes or a no, or what would settle it."""
    (item,) = collection().items([id])
    found = collection().why(item.name, bounded(q), timeout=seconds(timeout))
    statements = found.statements or _as_complete(item, found.missing)
    return Explanation(found.verdict, statements, found.sentences, found.witnesses, found.note)


def _as_complete(item: closeup.Item, missing: list[str]) -> list[str]:
    """Closing `depicts` alone would show as complete, and yet leave open what the picture's other things are."""
    name = closeup.quote(item.name)
    if item.kind != "document" or f"Closed: {name} on depicts" not in missing:
        return missing
    things = [thing for thing in collection().picture(item.name, timeout=limits.SECONDS).things if thing.depicted]
    implied = {f"Closed: {name} on depicts", *(f"Closed: {closeup.quote(thing.who)} on Type" for thing in things)}
    return [f"Complete: {name}", *(statement for statement in missing if statement not in implied)]


@dataclass(frozen=True)
class Question:
    condition: str
    words: str
    statement: str
    """What answering "true" tells."""


@endpoint("GET", "/items/<int:id>/questions")
def questions(id: int, q: str) -> list[Question]:
    """The conditions of a query that are still unknown for the individual."""
    name = name_of(id)
    return [
        Question(condition, collection().condition_in_words(condition), f"{closeup.quote(name)} Type {condition}")
        for condition in collection().open_conditions(name, bounded(q), timeout=limits.SECONDS)
    ]


@endpoint("POST", "/items/<int:id>/answers")
def answer(id: int, condition: str, holds: bool) -> Saved:
    """Tells that the individual meets a condition, or that it does not."""
    with saving() as saved:
        collection().settle(name_of(id), bounded(condition), holds, timeout=limits.SECONDS)
    return saved
