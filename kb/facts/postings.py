"""An inverted index of one column of strings: for each word, the individuals whose value has it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.facts.sets import NOBODY, Ids, firsts, set_of
from kb.facts.values import Values
from kb.language.words import SEPARATOR, index_keys

Offsets = NDArray[np.int64]
_TEXTS_AT_ONCE = 20_000


class Postings:
    """Four flat arrays, so that it can be searched where it lies in a file."""

    def __init__(self, letters: memoryview, word_starts: Offsets, ids: Ids, id_starts: Offsets) -> None:
        """`letters` are the sorted words in UTF-8. Each array of starts ends with where a further word would start."""
        self._letters = letters
        self._word_starts = word_starts
        self._ids = ids
        self._id_starts = id_starts
        self._places = range(len(word_starts) - 1)

    @classmethod
    def of(cls, column: Values) -> "Postings":
        numbers: dict[str, int] = defaultdict(count().__next__)
        separator = numbers[SEPARATOR]
        found = [(np.empty(0, np.uint32), np.empty(0, np.uint32))]
        for start in range(0, len(column.ids), _TEXTS_AT_ONCE):
            some = slice(start, start + _TEXTS_AT_ONCE)
            # One call for many texts is several times quicker than one for each.
            keys = index_keys(f" {SEPARATOR} ".join(column.low[some].tolist()))
            numbered = np.fromiter(map(numbers.__getitem__, keys), np.uint32, len(keys))
            is_word = numbered != separator
            found.append((numbered[is_word], column.ids[some][np.cumsum(~is_word)[is_word]]))

        words = sorted(numbers.keys() - {SEPARATOR})
        ranks = np.zeros(len(numbers), np.uint64)
        ranks[np.fromiter(map(numbers.__getitem__, words), np.int64, len(words))] = np.arange(len(words))
        pairs = np.concatenate([ranks[numbered] << np.uint64(32) | ids for numbered, ids in found])
        pairs.sort()
        pairs = pairs[firsts(pairs)]
        id_starts = pairs.searchsorted(np.arange(len(words) + 1, dtype=np.uint64) << np.uint64(32))
        encoded = list(map(str.encode, words))
        word_starts = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
        return cls(memoryview(b"".join(encoded)), word_starts, pairs.astype(np.uint32), id_starts.astype(np.int64))

    @classmethod
    def from_blobs(cls, blobs: Sequence[memoryview]) -> "Postings":
        letters, word_starts, ids, id_starts = blobs
        return cls(
            letters,
            np.frombuffer(word_starts, np.int64),
            np.frombuffer(ids, np.uint32),
            np.frombuffer(id_starts, np.int64),
        )

    def blobs(self) -> list[memoryview]:
        arrays = (self._word_starts, self._ids, self._id_starts)
        return [self._letters, *(array.view(np.uint8).data for array in arrays)]

    def having(self, word: str) -> BitMap:
        wanted = word.encode()
        place = bisect_left(self._places, wanted, key=self._word)
        if place not in self._places or self._word(place) != wanted:
            return NOBODY
        return set_of(self._ids[self._id_starts[place] : self._id_starts[place + 1]])

    def commonest(self, start: str, limit: int) -> Iterator[str]:
        """The words that start so and that the most individuals have."""
        wanted = start.encode()
        # No character of UTF-8 has the byte FF.
        first, last = (bisect_left(self._places, bound, key=self._word) for bound in (wanted, wanted + b"\xff"))
        sizes = np.diff(self._id_starts[first : last + 1])
        return (self._word(first + place).decode() for place in np.argsort(-sizes, kind="stable")[:limit])

    def _word(self, place: int) -> bytes:
        return bytes(self._letters[self._word_starts[place] : self._word_starts[place + 1]])
