"""Where the words of a query stand in the text of its results."""

from dataclasses import dataclass

from pyroaring import BitMap

from kb.facts.texts import text_features
from kb.language import builtins
from kb.language import syntax as s
from kb.language.words import spans, words_of
from kb.snapshot import Snapshot


@dataclass(frozen=True)
class TextMatch:
    """One value of an individual that has some of a query's words."""

    feature: str
    """Such as `caption`. The file's name and folders are its `path`."""
    text: str
    spans: list[tuple[int, int]]
    """The start and the end of each matching word, as in a slice of `text`."""


def text_matches(snapshot: Snapshot, names: list[str], expression: str) -> dict[str, list[TextMatch]]:
    wanted = _wanted_words(snapshot.query(expression))
    known, facts = snapshot.names.ids(names), snapshot.facts
    # Asking for the one name raises with suggestions, if nobody has it.
    named = {known.get(name) or snapshot.names.id(name): name for name in names}
    found: dict[str, list[TextMatch]] = {name: [] for name in names}
    # A caption says more than a file's name, so that comes last.
    for feature in sorted(text_features(facts) if wanted else [], key=lambda id: id == builtins.PATH):
        column = facts.values(feature).among(BitMap(named))
        for id, text in zip(column.ids.tolist(), column.low.tolist(), strict=True):
            if places := spans(text, wanted):
                found[named[id]].append(TextMatch(facts.vocabulary[feature].name, text, places))
    return found


def _wanted_words(query: s.Expr) -> set[str]:
    phrases = (part for part in s.walk(query) if isinstance(part, s.Mentions | s.About))
    return {word for phrase in phrases for word in words_of(phrase.text)}
