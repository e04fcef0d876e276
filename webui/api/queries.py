"""Reading, writing and completing searches, so that the browser's scripts need to know nothing of the language."""

import re
from dataclasses import dataclass, field, replace

import closeup
from closeup import Part
from webui import limits
from webui.api.routing import endpoint
from webui.api.search import bounded
from webui.api.tables import check_select
from webui.site import collection

EVERYTHING = {"pictures": "Document", "things": "Thing", "regions": "Region"}
"""The queries that a search starts from. Every page carries them."""

_PICTURES = Part("is", classes=[EVERYTHING["pictures"]])
_LONGEST_NAME = 200
_MOST_OPTIONS = 10


def pictures_that(*parts: Part) -> str:
    return closeup.write_query([_PICTURES, *parts])


@dataclass(frozen=True)
class Mistake:
    message: str
    before: str | None = None
    """The text up to the mistake, if it has a place."""
    marked: str = ""
    """The name or sign that stands there. It is empty at the end of the text."""


@dataclass(frozen=True)
class Search:
    q: str
    """The query, for the routes that take one."""
    text: str
    """What a search box shows. Given as `words`, it asks for the same."""
    finds: str = ""
    """A sentence that says what it finds. It is empty for a select, and for all pictures."""
    terms: list[closeup.Term] = field(default_factory=list)
    """How plain words were read. There are none for a query."""
    ignored: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    """What each of the parts asks for."""
    judged: list[str] = field(default_factory=list)
    """Those of its phrases that a person has confirmed or denied for something."""
    table: bool = False
    """Whether it is a `select` or an `ask`, which GET /select answers."""
    likeness: bool = False
    """Whether it uses `like`, so that its results are best sorted by similarity."""
    phrases: bool = False
    """Whether it looks for words in text, so that GET /matches has something to show."""
    showing: str = ""
    """The query for the pictures that show whatever this one finds."""
    mistake: Mistake | None = None
    """What is wrong with `text` as a query. If there are `terms`, it was read as plain words instead."""


@endpoint("POST", "/queries")
def write_query(words: str = "", parts: list[Part] | None = None, pictures: bool = True) -> Search:
    """Gives the query for typed `words`, or else for all of the `parts`, and says what it finds. It changes nothing.

    With `pictures` it asks for documents only, unless a query that was typed says for itself what it asks for.
    """
    search = _read(bounded(words), pictures) if words.strip() else _written(parts or [], pictures)
    draft = closeup.Draft(search.q)
    return replace(
        search,
        judged=_judged([term.part for term in search.terms] or parts or []),
        table=draft.is_select,
        likeness=draft.uses("like"),
        phrases=draft.uses("about") or draft.uses("mentions"),
        showing=pictures_that(Part("has", text=search.q)),
    )


def _judged(parts: list[Part]) -> list[str]:
    phrases = [part.text for part in parts if part.kind == "about"]
    known = {phrase.casefold() for phrase in collection().judgements()} if phrases else set()
    return [phrase for phrase in phrases if phrase.casefold() in known]


def _read(words: str, pictures: bool) -> Search:
    typed = _checked(words)
    # Among things, `Dog` means the dogs themselves.
    if not typed.mistake and (not pictures or closeup.Draft(words).is_select):
        return typed
    reading = collection().read_words(words)
    if reading.is_query or (closeup.Draft(words).is_select and "?" in words):
        return typed
    finds = _checked(reading.expression).finds
    mistake = typed.mistake if reading.mistake else None
    return Search(reading.expression, words, finds, reading.terms, reading.ignored, mistake=mistake)


def _written(parts: list[Part], pictures: bool) -> Search:
    each = [collection().query_for([part], timeout=limits.SECONDS) for part in parts]
    conditions = [Part("query", text) for text in each if text]
    if not conditions:
        return Search(EVERYTHING["pictures" if pictures else "things"], "", labels=each)
    is_scoped = not pictures or any(part.kind == "query" for part in parts)
    search = _checked(closeup.write_query(conditions) if is_scoped else pictures_that(*conditions))
    return replace(search, labels=list(map(_label, each)))


def _label(condition: str) -> str:
    try:
        return (
            collection().condition_in_words(condition).removeprefix("is a picture and ").removeprefix("is a picture, ")
        )
    except closeup.Error:
        return condition


def _checked(query: str) -> Search:
    try:
        if closeup.Draft(bounded(query)).is_select:
            check_select(query)
            return Search(query, query)
        return Search(query, query, _finds(collection().condition_in_words(query)))
    except closeup.LanguageError as error:
        line_starts = [0, *(found.end() for found in re.finditer(r"\r\n|\r|\n", query))]
        offset = line_starts[min(error.line, len(line_starts)) - 1] + error.column - 1
        return Search(
            query, query, mistake=Mistake(error.reason, query[:offset], closeup.Draft(query).token_at(offset))
        )
    except closeup.Error as error:
        return Search(query, query, mistake=Mistake(str(error)))


def _finds(words: str) -> str:
    if words == "is a picture":
        return ""
    for lead in ("is a picture,", "is a picture and"):
        if words.startswith(lead):
            return f"Finds every picture that{words.removeprefix(lead)}."
    return f"Finds whatever {words}."


@dataclass(frozen=True)
class Option:
    text: str
    """The whole text, with its end completed."""
    label: str
    kind: str
    """`keyword`, the kind of a name, or the sense of a term."""
    synonym: str | None = None


@endpoint("GET", "/queries/completions")
def complete_query(text: str) -> list[Option]:
    """Ways to finish the last words of a search, in plain words or in the language."""
    reading = collection().read_words(bounded(text))
    if reading.is_query or reading.mistake or closeup.Draft(text).is_select:
        return _in_the_language(text)
    choices = collection().complete_words(text, _MOST_OPTIONS)
    return [Option(choice.text, choice.label, choice.sense) for choice in choices]


def _in_the_language(text: str) -> list[Option]:
    draft = closeup.Draft(text)
    if draft.unfinished_name is None:
        return []
    start, letters = draft.unfinished_name
    options = [Option(text[:start] + keyword, keyword, "keyword") for keyword in draft.keywords]
    for found in collection().completions(letters[:_LONGEST_NAME], ("class", "role", "feature", "individual")):
        options.append(Option(text[:start] + closeup.quote(found.name), found.name, found.kind, found.synonym))
    return options[:_MOST_OPTIONS]
