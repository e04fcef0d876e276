"""Asking, explaining and reviewing."""

from dataclasses import dataclass, replace
from typing import Literal

from werkzeug.exceptions import BadRequest

import closeup
from webui import limits
from webui.api.changes import Saved, saving
from webui.api.examples import examples
from webui.api.routing import endpoint
from webui.site import collection, name_of

Outcome = Literal["yes", "unknown", "no", "undecided"]
Sort = Literal["name", "newest", "oldest", "similarity", "likely"]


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
    sort: Sort = "name",
    offset: int = 0,
    limit: int = 100,
    pictures: bool = True,
    good: list[int] | None = None,
    bad: list[int] | None = None,
    file: str | None = None,
    within: list[str] | None = None,
    by: str | None = None,
    timeout: float = limits.SECONDS,
    words: str | None = None,
) -> closeup.Page:
    """The counts of a query's outcomes, and a page of one of them. Plain `words` can stand in place of `q`.

    Similarity is to the `good` and away from the `bad`, and to `file`, a token from POST /examples.
    Each `within` is a descriptor and a distance from that file, as in `colour:0.3`.
    """
    if limit > limits.PAGE:
        raise BadRequest(f"a page has at most {limits.PAGE} results; go on with 'offset'")
    query = bounded(q) if words is None else collection().read_words(bounded(words)).expression
    compared = examples(file, within, by, good, bad)
    return collection().page(
        query, show, sort, offset, limit, pictures=pictures, examples=compared, timeout=seconds(timeout)
    )


@endpoint("GET", "/matches")
def text_matches(q: str, id: list[int] | None = None) -> dict[str, list[closeup.TextMatch]]:
    """By id, where the words that a query looks for stand in the text of some results."""
    items = collection().items(id or [])
    found = collection().text_matches([item.name for item in items], bounded(q))
    return {str(item.id): found[item.name] for item in items if found.get(item.name)}


@endpoint("GET", "/words")
def words(q: str) -> dict[str, str]:
    """Checks a query without answering it, and gives it in `words`."""
    return {"words": collection().condition_in_words(bounded(q))}


@endpoint("GET", "/completions")
def completions(
    start: str = "", kind: list[Literal["class", "role", "feature", "individual"]] | None = None, files: bool = False
) -> list[closeup.Completion]:
    """Names and synonyms for what has been typed. With `files`, also the pictures that have it in their path."""
    found = collection().completions(start[:200], tuple(kind or ("class", "role", "feature", "individual")))
    names = [item.name for item in _with_in_path(start[:200])] if files and start else []
    return list(dict.fromkeys([*found, *(closeup.Completion(name, "individual") for name in names)]))


def _with_in_path(text: str) -> list[closeup.Item]:
    query = collection().query_for([closeup.Part("path", text)])
    return collection().page(query, limit=limits.GROUP, timeout=limits.SECONDS).items


@endpoint("GET", "/items")
def find_item(name: str) -> closeup.Item:
    """The individual with this name, or the only picture with this file name."""
    try:
        return collection().item(name)
    except closeup.NotFound:
        ending = f"/{name}".casefold()
        found = [item for item in _with_in_path(f"/{name[:200]}") if item.name.casefold().endswith(ending)]
        if len(found) != 1:
            raise
        return found[0]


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
def why(
    id: int, q: str, timeout: float = limits.SECONDS, file: str | None = None, within: list[str] | None = None
) -> Explanation:
    """Why the individual is a yes or a no, or what would settle it. `file` and `within` are those of the search."""
    (item,) = collection().items([id])
    found = collection().why(item.name, bounded(q), timeout=seconds(timeout))
    statements = found.statements or _as_complete(item, found.missing)
    explanation = Explanation(found.verdict, statements, found.sentences, found.witnesses, found.note)
    return _narrowed(explanation, item, examples(file, within)) if within else explanation


def _narrowed(found: Explanation, item: closeup.Item, file: closeup.Examples) -> Explanation:
    """No query can name a file from outside, so the likeness to it is added to the query's own reasons."""
    itself = closeup.write_query([closeup.Part("is", individuals=[item.name])])
    page = collection().page(
        itself,
        pictures=item.kind == "document",
        examples=closeup.Examples(file=file.file, within=dict.fromkeys(file.within, 1)),
    )
    measured = page.measured.get(item.id, {})
    too_far = [by for by, distance in measured.items() if distance > file.within[by]]
    said = [
        f"It is {measured[by]:.3f} from your file by {by}, and you asked for at most {file.within[by]:g}."
        for by in too_far or measured
    ]
    if too_far:
        return Explanation("no", [], said, [], "")
    if found.verdict != "yes":
        return found
    if len(measured) < len(file.within):
        return Explanation("unknown", [], [], [], "its likeness to your file has not been measured")
    return replace(found, sentences=[*found.sentences, *said])


def _as_complete(item: closeup.Item, missing: list[str]) -> list[str]:
    """Closing `depicts` alone would show as complete, and yet leave open what the picture's other things are."""
    name = closeup.quote(item.name)
    if item.kind != "document" or f"Closed: {name} on depicts" not in missing:
        return missing
    things = [thing for thing in collection().picture(item.name, timeout=limits.SECONDS).things if thing.depicted]
    implied = {f"Closed: {name} on depicts", *(f"Closed: {closeup.quote(thing.who)} on Type" for thing in things)}
    return [f"Complete: {name}", *(statement for statement in missing if statement not in implied)]


@endpoint("GET", "/items/<int:id>/settlements")
def settlements(id: int, q: str, closing: bool = True, timeout: float = limits.SECONDS) -> list[closeup.Settlement]:
    """What could be said to settle an unknown, the narrowest first, each with the answer that it gives."""
    return collection().settlements(name_of(id), bounded(q), closing=closing, timeout=seconds(timeout))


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
def answer(id: int, condition: str, holds: bool, tag: bool = False) -> Saved:
    """Tells that the individual meets a condition, or that it does not. With `tag`, what it shows becomes a tag."""
    with saving() as saved:
        collection().settle(name_of(id), bounded(condition), holds, tag=tag, timeout=limits.SECONDS)
    return saved
