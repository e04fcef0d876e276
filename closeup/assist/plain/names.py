"""What some typed words name in one revision of a collection: classes, somebody, a view or a picture."""

import copy
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from closeup.assist.plain.conditions import DEPICTS, Condition, Rewording, Tag, as_text, tagged
from closeup.assist.plain.directory import Directories, Directory, Entry
from closeup.assist.plain.lexicon import Lexicon
from closeup.assist.plain.tokens import Key, key_of
from closeup.assist.plain.typed import Typed
from contentlayer.ancestry import Ancestry, ancestry
from kb.caching import lazy_property
from kb.facts.sets import set_of
from kb.language import builtins
from kb.language import syntax as s
from kb.language.scope import MAX_NAME_LENGTH
from kb.language.spans import Span
from kb.language.values import from_instant, instants
from kb.language.words import phrase_key
from kb.snapshot import Snapshot
from kb.store.names import normal

Placing = Callable[[int], tuple[bool, bool]]
"""Says of a class whether it is a kind of picture, and whether it is a kind of thing in pictures."""

_LONGEST_NAME = 16
_MOST_CHOICES = 8
_YEARS_WITH_EVERY_DAY = 5
# Among more names than this, most common words are somebody's surname, so a part of a name needs its capital.
_FEW_NAMES = 500


class Names:
    def __init__(self, snapshot: Snapshot, directories: Directories, lexicon: Lexicon, placing: Placing) -> None:
        self.snapshot = snapshot
        self.lexicon = lexicon
        self.classes = directories.of_classes(snapshot, lexicon)
        self.named = directories.of_named(snapshot)
        self.views = Directory(((Entry(0, name), name) for name in snapshot.saved_views()), lexicon=None)
        # A comparison gives a feature that has no datatype one, and the snapshot that answers must see that happen.
        self._trying = copy.copy(snapshot)
        self._placing = placing
        self._facts = snapshot.facts
        self._documents = snapshot.facts.members_of(builtins.DOCUMENT)

    def read(self, typed: Typed, at: int) -> Condition | None:
        """The longest name that starts here. What else its words could mean is among its rewordings."""
        for key, stop in reversed(list(typed.keys(at, _LONGEST_NAME))):
            words = typed.between(at, stop)
            if meanings := self._meanings(key, words):
                return self._chosen(meanings, words, at, stop)
        return None

    def exactly(self, name: str, at: int, stop: int) -> Condition | None:
        """What has this very name."""
        name = normal(name)
        symbol = self._facts.vocabulary.exact(name)
        id = self.snapshot.names.ids([name]).get(name)
        if id and id in self._documents:
            return Condition(s.OneOf((s.Name(name),)), name, "file", at, stop)
        if symbol and symbol.kind is s.Kind.CLASS and symbol.id not in builtins.NAMES:
            id = symbol.id
        if id is None and Entry(0, name) not in self.views.labels.get(phrase_key(name), ()):
            return None
        own = [Entry(id or 0, name)]
        others = [some for some in self._meanings(key_of(name), name) if some != own]
        return self._chosen([own, *others], name, at, stop)

    def check(self, query: str) -> None:
        """Raises LanguageError unless the query is valid here."""
        self._trying.query(query)

    def rewordings(self, words: str, at: int, stop: int) -> list[Rewording]:
        """One for each name that the words could mean."""
        meanings = self._meanings(key_of(words), words) if len(words) <= MAX_NAME_LENGTH else []
        return self._rewordings((entry for some in meanings for entry in some), at, stop)

    def people(self, at: int, stop: int) -> Condition | None:
        return self._condition(self._person_classes, at, stop) if self._person_classes else None

    def years(self) -> set[int]:
        """Those in which some picture was taken.

        For a date that is known only in part, there are enough years to hold each day of the calendar that it allows.
        """
        column = self._facts.values(builtins.TAKEN)
        first, last = instants(date(2000, 1, 1))
        length = last - first + 1
        first_days, last_days = column.low // length, column.high // length
        # Each distinct span of days is looked at once, as one number.
        found: set[int] = set()
        for span in np.unique(first_days << 32 | last_days).tolist():
            start, end = (from_instant(day * length).year for day in divmod(span, 1 << 32))
            found.update(range(start, min(end, start + _YEARS_WITH_EVERY_DAY)), [end])
        for statement in self._facts.terms.values() if builtins.TAKEN in self._facts.mentioned else ():
            compared = (part for part in s.walk(statement) if isinstance(part, s.Compare))
            bounds = (instants(part.other) for part in compared if isinstance(part.other, date | Span))
            for year in (from_instant(instant).year for pair in bounds for instant in pair):
                found.update(range(year - _YEARS_WITH_EVERY_DAY, year + _YEARS_WITH_EVERY_DAY))
        return found

    def _meanings(self, key: Key, words: str) -> list[list[Entry]]:
        """The likeliest first. A meaning may have several entries, as with the classes `dog` and `dogs`."""
        label = phrase_key(words)
        if len(key) > 2 * _LONGEST_NAME:
            return []
        # The "s" of "Ana's dog".
        owner = key[:-1] if label.endswith(("'s", "’s")) else key
        classes, named, views = (
            sorted({*directory.labels.get(label, ()), *directory.called(key), *directory.called(owner)})
            for directory in (self.classes, self.named, self.views)
        )
        if any((word,) in self.lexicon.tables["joints"] for word in key):
            # A view is often called by the words that it answers, and those say more when they are read one by one.
            views = [view for view in views if view.name == words]
        whole = sorted(filter(None, [classes, views, named]), key=lambda some: _remoteness(some, words))
        if not classes:
            whole.append(
                sorted({entry for other in self.lexicon.synonyms(key) for entry in self.classes.called(other)})
            )
        partly = self.named.partly_called(owner) if words[0].isupper() or len(self.named.labels) < _FEW_NAMES else []
        whole.append([entry for entry in partly if self._roles_to(entry.id) or self._is_person(entry.id)])
        whole.append(self.classes.partly_called(key))
        return list(filter(None, whole))

    def _chosen(self, meanings: list[list[Entry]], words: str, at: int, stop: int) -> Condition:
        first = meanings[0]
        rewordings = self._rewordings((entry for some in meanings for entry in some if [entry] != first), at, stop)
        return replace(self._condition(first, at, stop), rewordings=(*rewordings, as_text(words, at, stop)))

    def _rewordings(self, entries: Iterable[Entry], at: int, stop: int) -> list[Rewording]:
        chosen = list(dict.fromkeys(entries))[:_MOST_CHOICES]
        return [Rewording(self._sense(entry), at, stop, exact_name(entry.name)) for entry in chosen]

    def _sense(self, entry: Entry) -> str:
        return "view" if not entry.id else "class" if entry.id in self._facts.vocabulary else "person"

    def _condition(self, entries: list[Entry], at: int, stop: int) -> Condition:
        if self._sense(entries[0]) == "view":
            return Condition(s.Class(s.Name(entries[0].name)), entries[0].name, "view", at, stop)
        return tagged(list(map(self._tag, self._widest(entries))), at, stop)

    def _widest(self, entries: list[Entry]) -> list[Entry]:
        """A class that lies within another of them adds nothing, as `'USA|Georgia'` adds nothing to `Georgia`."""
        kept = list(entries)
        for entry in entries if len(entries) > 1 else ():
            above = self._ancestry.of([entry.id])
            if any(other != entry and other.id in above for other in kept):
                kept.remove(entry)
        return kept

    def _tag(self, entry: Entry) -> Tag:
        if entry.id in self._facts.vocabulary:
            being, showing = self._placing(entry.id)
            return Tag(entry.name, True, (DEPICTS,) if showing else (), is_kind_of_picture=being)
        vocabulary, told = self._facts.vocabulary, self._told_classes(entry.id)
        roles = tuple(s.Role(s.Name(vocabulary[role].name)) for role in self._roles_to(entry.id))
        peers = [one.id for one in self._person_classes] if not told or self._is_person(entry.id) else told
        return Tag(entry.name, False, roles or (DEPICTS,), peers=tuple(vocabulary[id].name for id in peers))

    def _roles_to(self, id: int) -> list[int]:
        """Those by which some picture links to the individual, as a catalogue links a work to its maker."""
        links = self._facts.links
        return [role for role in sorted(links) if set_of(links[role].inverse.neighbours(id)).intersect(self._documents)]

    def _told_classes(self, id: int) -> list[int]:
        return sorted(class_id for class_id, members in self._facts.members.items() if id in members)

    def _is_person(self, id: int) -> bool:
        return not self._ancestry.of(self._told_classes(id)).isdisjoint(one.id for one in self._person_classes)

    @lazy_property
    def _person_classes(self) -> list[Entry]:
        found: Iterator[list[Entry]] = (self.classes.called(key_of(word)) for word in self.lexicon.lists["person"])
        return next(filter(None, found), [])

    @lazy_property
    def _ancestry(self) -> Ancestry:
        return ancestry(self._facts)


def exact_name(name: str) -> str:
    """In single quotes, which makes a search take it for that name and no other."""
    return "'" + name.replace("\\", "\\\\").replace("'", "\\'") + "'"


def _remoteness(entries: list[Entry], words: str) -> tuple[bool, bool]:
    """A name that is spelled just as it was typed comes first, and then one that differs only in case and accents."""
    names = [entry.name for entry in entries]
    return words not in names, phrase_key(words) not in map(phrase_key, names)
