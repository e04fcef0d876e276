"""The names of a collection, filed under the words that people type for them."""

import re
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pyroaring import BitMap

from closeup.assist.plain.lexicon import Lexicon
from closeup.assist.plain.tokens import Key
from closeup.store import individuals
from contentlayer import naming
from kb.facts.sets import union
from kb.language import builtins
from kb.language.syntax import Kind
from kb.language.vocabulary import Vocabulary
from kb.language.words import phrase_key, words_of
from kb.snapshot import Snapshot
from kb.store import log, queries
from kb.store.database import Head

_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_QUALIFIER = re.compile(r"[ _]\([^()]*\)$")
# Beyond so many individuals that are no pictures, only those that a picture links to are filed.
_MOST_NAMED = 50_000


class Entry(NamedTuple):
    id: int
    name: str


class Directory:
    def __init__(self, labelled: Iterable[tuple[Entry, str]], lexicon: Lexicon | None) -> None:
        """Each entry comes with a name or a synonym. With a lexicon, a singular and its plural find each other."""
        self._lexicon = lexicon
        self.labels: dict[str, list[Entry]] = defaultdict(list)
        """By the whole label, with its punctuation."""
        self._by_words: dict[Key, list[Entry]] = defaultdict(list)
        self._by_part: dict[Key, list[Entry]] = defaultdict(list)
        for entry, label in labelled:
            self.labels[phrase_key(label)].append(entry)
            keys = set(_keys(label))
            # "hotdog" finds "hot dog", but "car pet" does not find "carpet".
            for key in keys | {("".join(key),) for key in keys}:
                for form in self._forms(key):
                    self._by_words[form].append(entry)
            for key in _parts(label, keys, of_person=lexicon is None):
                for form in self._forms(key):
                    self._by_part[form].append(entry)

    def called(self, key: Key) -> list[Entry]:
        return self._found(self._by_words, key)

    def partly_called(self, key: Key) -> list[Entry]:
        """By a first name or a surname, or by what follows the comma in "instrument, trumpet"."""
        return self._found(self._by_part, key)

    def _found(self, filed: dict[Key, list[Entry]], key: Key) -> list[Entry]:
        return sorted({entry for form in self._forms(key) for entry in filed.get(form, ())})

    def _forms(self, key: Key) -> list[Key]:
        return self._lexicon.forms(key) if self._lexicon else [key]


def _keys(label: str) -> Iterator[Key]:
    """A keyword's parents and a note in parentheses may be left out, and "Blake, Robert" may be turned round."""
    short = _QUALIFIER.sub("", label.rpartition("|")[2])
    head, comma, tail = short.partition(", ")
    spellings = {label, short, _HUMP.sub(" ", short), *([f"{tail} {head}"] if comma else [])}
    return filter(None, (tuple(words_of(spelling)) for spelling in spellings))


def _parts(label: str, keys: set[Key], of_person: bool) -> set[Key]:
    if not of_person:
        return {tuple(words_of(label.partition(", ")[2]))} - {()}
    natural = " ".join(reversed(_QUALIFIER.sub("", label).split(", ", 1)))
    words = [tuple(words_of(word)) for word in re.split(r"[\s_]+", _HUMP.sub(" ", natural))]
    parts = {words[0], words[-1], words[0] + words[-1]} - keys
    return {part for part in parts if len("".join(part)) > 1 and not "".join(part).isdigit()}


class _Named(NamedTuple):
    head: Head
    names: dict[int, str]
    directory: Directory


class Directories:
    """Keeps them from one search to the next. Any thread may use it."""

    def __init__(self) -> None:
        self._classes: tuple[Vocabulary, Directory] | None = None
        self._named: _Named | None = None
        self._reading = threading.Lock()

    def of_classes(self, snapshot: Snapshot, lexicon: Lexicon) -> Directory:
        vocabulary, kept = snapshot.facts.vocabulary, self._classes
        # A change to the synonyms makes a new vocabulary too.
        if kept is None or kept[0] is not vocabulary:
            ids = set(vocabulary.of_kind(Kind.CLASS)) - builtins.NAMES.keys()
            labels = [(id, vocabulary[id].name) for id in ids]
            labels += [(id, label) for id, label in queries.synonyms(snapshot.connection) if id in ids]
            labelled = ((Entry(id, vocabulary[id].name), label) for id, label in labels if not label.startswith("<"))
            kept = self._classes = vocabulary, Directory(labelled, lexicon)
        return kept[1]

    def of_named(self, snapshot: Snapshot) -> Directory:
        """Of the individuals that are neither pictures nor numbered after one."""
        with self._reading:
            kept = self._named
            if kept is None or kept.head != snapshot.head:
                names = self._names(snapshot, kept)
                is_same = kept is not None and kept.names == names and len(names) <= _MOST_NAMED
                directory = kept.directory if kept and is_same else _directory(snapshot, names)
                kept = self._named = _Named(snapshot.head, names, directory)
            return kept.directory

    @staticmethod
    def _names(snapshot: Snapshot, kept: _Named | None) -> dict[int, str]:
        connection, documents = snapshot.connection, snapshot.facts.members_of(builtins.DOCUMENT)
        if kept and log.is_ancestor(connection, kept.head.revision, kept.head.token):
            touched = log.subjects_since(connection, kept.head.revision, {log.INDIVIDUALS, log.DOCUMENTS})
            if len(touched) <= _MOST_NAMED:
                written = snapshot.names.of((touched & snapshot.facts.individuals) - documents)
                names = {id: name for id, name in kept.names.items() if id not in touched}
                return names | {id: name for id, name in written.items() if naming.SEPARATOR not in name}
        if len(documents) == len(snapshot.facts.individuals):
            return {}
        return individuals.other_than_documents(connection, without=naming.SEPARATOR)


def _directory(snapshot: Snapshot, names: dict[int, str]) -> Directory:
    ids = BitMap(names)
    if len(ids) > _MOST_NAMED:
        documents = snapshot.facts.members_of(builtins.DOCUMENT)
        ids &= union(edges.image(documents) for edges in snapshot.facts.links.values())
    return Directory(((Entry(id, names[id]), names[id]) for id in ids), lexicon=None)
