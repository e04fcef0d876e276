"""From typed text to conditions: as a query if it is written in the language, and else as plain words."""

import re
from datetime import date
from typing import NamedTuple

from closeup.assist.plain.conditions import Condition, about
from closeup.assist.plain.grammar import Grammar
from closeup.assist.plain.lexicon import Lexicon
from closeup.assist.plain.names import Names
from closeup.assist.plain.phrases import Phrases
from closeup.assist.plain.scanning import Scanner
from closeup.assist.plain.typed import Typed
from kb.errors import LanguageError
from kb.language import syntax as s
from kb.language.parse_expressions import COMPARISONS, parse_query
from kb.language.printer import write

DOCUMENT = s.Class(s.Name("Document"))
LONGEST_TEXT = 100_000
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_CONSTRUCTS = s.Restriction | s.Count | s.Has | s.Compare | s.Like | s.OneOf
# In lower case these are English words.
_BUILT_IN = re.compile(r"\b(Document|Region|Thing|Nothing)\b")
_LOOKS_FORMAL = re.compile(r"[{}]|\?\w|\b(Document|hasRegion)\b|\bdepicts (some|no|only|value|min|max|exactly)\b")


class Parsed(NamedTuple):
    typed: Typed
    conditions: list[Condition]
    ignored: list[str]
    is_query: bool = False
    mistake: str = ""

    @property
    def expression(self) -> str:
        return write(s.connect(s.And, [DOCUMENT, *(condition.expression for condition in self.conditions)]))


def typed_text(text: str, lexicon: Lexicon) -> Typed:
    return Typed(_UNSTORABLE.sub(" ", text[:LONGEST_TEXT]), lexicon)


def read(text: str, names: Names, today: date) -> Parsed:
    """Never fails. Offsets in the result hold for the given text."""
    typed = typed_text(text, names.lexicon)
    mistake = ""
    try:
        if query := _as_query(text, names):
            return Parsed(typed, [Condition(query, text.strip(), "query", 0, len(typed))], [], is_query=True)
    except LanguageError as error:
        mistake = str(error)
    plain = _as_plain_words(typed, names, today)
    is_formal = _LOOKS_FORMAL.search(typed.text) or not COMPARISONS.isdisjoint(set(plain.ignored) - {"contains"})
    excess = [text[LONGEST_TEXT:]] if text[LONGEST_TEXT:].strip() else []
    return plain._replace(ignored=[*plain.ignored, *excess], mistake=mistake if is_formal else "")


def _as_plain_words(typed: Typed, names: Names, today: date) -> Parsed:
    grammar = Grammar(Phrases(typed, Scanner(typed, names, today).pieces()).joined())
    conditions = [_checked(condition, typed, names) for condition in grammar.conditions()]
    unused = sorted(grammar.unused, key=lambda piece: piece.at)
    has_words = any(typed[piece.at].kind == "word" for piece in unused)
    if not conditions and has_words and not any(typed.match(piece.at, "pictures") for piece in unused):
        # Nothing but small words, as in "The Who", must be meant as they stand.
        return Parsed(typed, [about(typed.between(0, len(typed)), 0, len(typed))], [])
    return Parsed(typed, conditions, [typed.between(piece.at, piece.stop) for piece in unused])


def _as_query(text: str, names: Names) -> s.Expr | None:
    """None if it only joins bare names. Raises if it is no query at all."""
    query = parse_query(text)
    parts = list(s.walk(query))
    classes = [part.name.text for part in parts if isinstance(part, s.Class)]
    has_built_in = any(isinstance(part, s.Constant) for part in parts) or not {"Document", "Region"}.isdisjoint(classes)
    is_formal = any(isinstance(part, _CONSTRUCTS) for part in parts) or (has_built_in and _BUILT_IN.search(text))
    # Plain words have `about` and `mentions` too, but give "or" another reach.
    is_all_phrases = not classes and not has_built_in and any(isinstance(part, s.Or) for part in parts)
    if not is_formal and not is_all_phrases:
        return None
    names.check(text)
    # What is answered has one more level than the text, and must stay within the language's limits too.
    parse_query(write(s.connect(s.And, [DOCUMENT, query])))
    return query


def _checked(condition: Condition, typed: Typed, names: Names) -> Condition:
    """The schema may forbid a condition, as it forbids counting along a transitive role. Then it is taken as text."""
    try:
        names.check(write(condition.expression))
    except LanguageError:
        return about(typed.between(condition.at, condition.stop), condition.at, condition.stop)
    return condition
