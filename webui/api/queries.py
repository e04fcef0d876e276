"""Writing, checking and completing queries, so that the browser's scripts need to know nothing of the language."""

import re
from dataclasses import dataclass

import closeup
from closeup import Part
from webui.api.routing import endpoint
from webui.api.search import bounded
from webui.api.tables import check_select
from webui.site import collection, site

EVERYTHING = {"pictures": "Document", "things": "Thing", "regions": "Region"}
"""The queries that a search starts from. Every page carries them."""

_PICTURES = Part("is", classes=[EVERYTHING["pictures"]])
_FILE_NAME = re.compile(r"""[^'"]+\.(jpe?g|png|tiff?|webp|hei[cf]|avif|gif|bmp)""", re.IGNORECASE)
_LONGEST_NAME = 200
_MOST_OPTIONS = 10


def pictures_that(*parts: Part) -> str:
    return closeup.write_query([_PICTURES, *parts])


@dataclass(frozen=True)
class Query:
    q: str


@endpoint("POST", "/queries")
def write_query(parts: list[Part], pictures: bool = True) -> Query:
    """Writes the query that asks for all of the parts. It changes nothing.

    With `pictures` it asks for documents only, unless a part of the kind `query` says for itself what it asks for.
    """
    written = closeup.write_query(parts)
    typed = closeup.write_query(part for part in parts if part.kind == "query")
    return Query(bounded(pictures_that(*parts) if written and pictures and not typed else written))


@dataclass(frozen=True)
class Outline:
    table: bool
    """Whether it is a `select` or an `ask`, which GET /select answers."""
    showing: str
    """The query for the pictures that show whatever this one finds."""


@endpoint("GET", "/queries/outline")
def outline(q: str) -> Outline:
    """What can be told of a query from its text alone. It neither checks the query nor waits for the collection."""
    return Outline(closeup.Draft(q).is_select, pictures_that(Part("has", text=q)))


@dataclass(frozen=True)
class Meant:
    q: str
    likeness: bool
    """Whether it uses `like`, so that its results are best sorted by similarity."""


@endpoint("GET", "/queries/meant")
def meant(text: str, pictures: bool = True) -> Meant:
    """The query that typed text stands for.

    A class, a name or a file name on its own stands for the pictures that it would find in any photo manager, or
    without `pictures` for the things themselves. Any other text comes back as it is.
    """
    query = _spelled_out(text.strip(), pictures)
    return Meant(query, closeup.Draft(query).uses("like"))


def _spelled_out(typed: str, pictures: bool) -> str:
    if not typed or len(typed) > _LONGEST_NAME or closeup.Draft(typed).is_select:
        return typed
    for found in collection().completions(typed, ("class", "individual")):
        if (found.synonym or found.name).lower() == typed.lower():
            return (pictures and _pictures_of(found)) or _itself(found)
    return closeup.write_query([Part("path", typed)]) if _FILE_NAME.fullmatch(typed) else typed


def _itself(found: closeup.Completion) -> str:
    part = Part("is", classes=[found.name]) if found.kind == "class" else Part("is", individuals=[found.name])
    return closeup.write_query([part])


def _pictures_of(found: closeup.Completion) -> str | None:
    """None for what no picture can show."""
    if found.built_in or found.kind not in ("class", "individual"):
        return None
    if found.kind == "individual":
        is_picture = _FILE_NAME.fullmatch(found.name)
        return _itself(found) if is_picture else closeup.write_query([Part("has", individuals=[found.name])])
    # The vocabulary knows whether the class is of pictures, of things in them, or of both.
    if query := site().class_queries().get(found.name):
        return query.removeprefix(f"{EVERYTHING['pictures']} and ")
    return closeup.write_query([Part("has", classes=[found.name])])


@dataclass(frozen=True)
class Mistake:
    message: str
    before: str | None = None
    """The text up to the mistake, if it has a place."""
    marked: str = ""
    """The name or sign that stands there. It is empty at the end of the text."""


@dataclass(frozen=True)
class Checked:
    finds: str = ""
    """A sentence that says what it finds. It is empty for a select, and for all pictures."""
    mistake: Mistake | None = None


@endpoint("GET", "/queries/check")
def check_query(text: str, shorthand: bool = False, pictures: bool = True) -> Checked:
    """Checks a query or a select without answering it. With `shorthand`, it is first read as by /queries/meant."""
    query = _spelled_out(text.strip(), pictures) if shorthand else text.strip()
    # The text keeps its leading spaces, so that a mistake's column is a place in what was typed.
    query = text if query == text.strip() else query
    try:
        if closeup.Draft(query).is_select:
            check_select(query)
            return Checked()
        return Checked(_finds(collection().condition_in_words(bounded(query))))
    except closeup.LanguageError as error:
        line_starts = [0, *(found.end() for found in re.finditer(r"\r\n|\r|\n", query))]
        offset = line_starts[min(error.line, len(line_starts)) - 1] + error.column - 1
        return Checked(mistake=Mistake(error.reason, query[:offset], closeup.Draft(query).token_at(offset)))
    except closeup.Error as error:
        return Checked(mistake=Mistake(str(error)))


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
    """What to write after `kept`."""
    kind: str
    """`keyword`, or the kind of the name."""
    synonym: str | None = None


@dataclass(frozen=True)
class Options:
    kept: str
    """The text without the word that is being completed."""
    options: list[Option]


@endpoint("GET", "/queries/completions")
def complete_query(text: str, pictures: bool = True) -> Options:
    """Ways to finish the last word of a query. With `pictures`, a first word becomes the pictures that show it."""
    draft = closeup.Draft(bounded(text))
    if draft.unfinished_name is None:
        return Options(text, [])
    start, letters = draft.unfinished_name
    options = [Option(keyword, "keyword") for keyword in draft.keywords]
    for found in collection().completions(letters[:_LONGEST_NAME], ("class", "role", "feature", "individual")):
        written = _pictures_of(found) if pictures and start == 0 else None
        options.append(Option(written or closeup.quote(found.name), found.kind, found.synonym))
    return Options(text[:start], options[:_MOST_OPTIONS])
