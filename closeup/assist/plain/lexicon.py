"""The word lists of one human language, read from a file beside this one."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from closeup.assist.plain.tokens import Key, key_of

_SHORTEST_SINGULAR = 2


class Lexicon:
    def __init__(self, data: dict[str, Any]) -> None:
        plurals, groups, lists = data.pop("plurals"), data.pop("synonyms")["groups"], data.pop("lists")
        self.lists: dict[str, list[str]] = lists
        tables = data | {name: {name: phrases} for name, phrases in lists.items()}
        self.tables: dict[str, dict[Key, str]] = {
            name: {key_of(phrase): meaning for meaning, phrases in table.items() for phrase in phrases}
            for name, table in tables.items()
        }
        """What each phrase means, by table. A plain list is a table in which every phrase means the list's name."""
        self.longest = max(len(key) for table in self.tables.values() for key in table)
        self._endings: list[list[str]] = plurals["endings"]
        self._singular_endings = tuple(plurals["singular_endings"])
        self._irregular: dict[str, str] = plurals["irregular"]
        self._synonyms = {key_of(word): list(map(key_of, group)) for group in groups for word in group}

    def forms(self, key: Key) -> list[Key]:
        """The words themselves, and with each in turn as a singular. A form that is no word does no harm."""
        return [
            key,
            *((*key[:at], one, *key[at + 1 :]) for at, word in enumerate(key) for one in self._singulars(word)),
        ]

    def synonyms(self, key: Key) -> list[Key]:
        return [other for form in self.forms(key) for other in self._synonyms.get(form, ())]

    def _singulars(self, word: str) -> list[str]:
        if word in self._irregular:
            return [self._irregular[word]]
        if word.endswith(self._singular_endings):
            return []
        found = (word.removesuffix(plural) + singular for plural, singular in self._endings if word.endswith(plural))
        return [one for one in found if len(one) >= _SHORTEST_SINGULAR]


@cache
def lexicon(language: str = "english") -> Lexicon:
    return Lexicon(tomllib.loads(files(__package__).joinpath(f"{language}.toml").read_text(encoding="utf-8")))
