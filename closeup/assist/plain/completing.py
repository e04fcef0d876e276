"""Ways to finish the last words of a search: names first, then phrases that were judged, then words of the texts."""

from collections.abc import Iterator
from typing import NamedTuple

from closeup.assist.plain.directory import Directory
from closeup.assist.plain.names import Names, exact_name
from closeup.assist.plain.typed import Typed
from contentlayer.judgements import all_judgements
from kb.budget import Budget
from kb.facts.texts import text_features
from kb.language.words import is_unspaced, phrase_key

_MOST_WORDS = 4


class Ending(NamedTuple):
    sense: str
    label: str
    start: int
    """The offset from which it replaces the text."""
    words: str
    is_inside: bool = False
    """Whether what was typed starts a later word of it, and not its first."""


def endings(typed: Typed, names: Names, limit: int) -> list[Ending]:
    """The best first."""
    last = typed[max(len(typed) - 1, 0)]
    if last.kind not in ("word", "number", "file") or last.end < len(typed.text.rstrip()):
        return []
    starts = [typed[at].start for at in range(max(0, len(typed) - _MOST_WORDS), len(typed)) if typed[at].key]
    found = [ending for start in starts for ending in _names(typed, start, names)]
    # A name that takes up more of what was typed comes first, and then the shortest.
    found.sort(key=lambda one: (one.start, one.is_inside, len(one.label), one.label))
    if last.end == len(typed.text) and len(last.key) == 1:
        found += _words(last.key[0], last.start, names, limit)
    best: dict[tuple[str, str], Ending] = {}
    for ending in found:
        is_named = ending.sense == "text" and any(phrase_key(label) == ending.label for _, label in best)
        if len(best) < limit and not is_named:
            best.setdefault((ending.sense, ending.label), _unambiguous(ending, names))
    return list(best.values())


def _names(typed: Typed, start: int, names: Names) -> Iterator[Ending]:
    begun = phrase_key(typed.text[start:]) + " " * typed.text[-1].isspace()
    directories: dict[str, Directory] = {"class": names.classes, "person": names.named, "view": names.views}
    for sense, directory in directories.items():
        for label, entries in directory.labels.items():
            if label.startswith(begun) or f" {begun}" in label:
                yield from (Ending(sense, name, start, name, not label.startswith(begun)) for _, name in entries)
    for judgement, _ in all_judgements(names.snapshot.facts):
        if judgement.phrase.startswith(begun):
            yield Ending("text", judgement.phrase, start, judgement.phrase, is_inside=True)


def _words(begun: str, start: int, names: Names, limit: int) -> list[Ending]:
    """Those that the most texts have."""
    if is_unspaced(begun):
        return []
    snapshot = names.snapshot
    indexes = [snapshot.text_index(feature, Budget()) for feature in text_features(snapshot.facts)]
    words = {word for index in indexes for word in index.commonest(begun, limit)}
    small = names.lexicon.tables["fillers"].keys() | names.lexicon.tables["joints"].keys()
    counts = {word: sum(len(index.having(word)) for index in indexes) for word in words if (word,) not in small}
    ordered = sorted(counts, key=lambda word: (-counts[word], word))
    return [Ending("text", word, start, word) for word in ordered if counts[word]]


def _unambiguous(ending: Ending, names: Names) -> Ending:
    """A name goes in quotes if its bare words would be read as something else."""
    if ending.sense == "text":
        return ending
    typed = Typed(ending.words, names.lexicon)
    read = names.read(typed, 0)
    is_listed = any(typed.match(0, table) for table in ("joints", "fillers", "pictures")) or typed[0].kind != "word"
    is_plain = read and read.stop == len(typed) and read.sense == ending.sense and not is_listed
    return ending if is_plain else ending._replace(words=exact_name(ending.words))
