"""Decides which sidecars belong to a picture, by their names alone."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

SIDECAR_SUFFIXES = (".xmp", ".json")

_SUPPLEMENT = ".supplemental-metadata"
# Takeout cuts a name to this length before it adds a copy's number and ".json".
_TAKEOUT_LENGTH = 46
_NUMBERED = re.compile(r"(.*)(\(\d+\))")
_EDITED = re.compile(
    r"-(edited|effects|smile|mix|bearbeitet|bewerkt|edytowane|modifié|modificato|editado|ha editado|editat"
    r"|redigerad|redigeret|redigert|muokattu|upraveno|編集済み)$"
)


class Pairing:
    def __init__(self, names: Iterable[str]) -> None:
        """Takes the names of the sidecars in one folder."""
        self._exact = set(names)
        self._folded = {_fold(name): name for name in sorted(self._exact)}

    def of(self, picture: str) -> tuple[str, ...]:
        """Returns the picture's sidecars with the most trusted last: Takeout's JSON, `a.xmp`, and then `a.jpg.xmp`."""
        if not self._exact:
            return ()
        stem, _, suffix = picture.rpartition(".")
        takeout = next(filter(None, map(self._find, _takeout_names(stem, suffix))), None)
        return tuple(filter(None, (takeout, self._find(f"{stem}.xmp"), self._find(f"{picture}.xmp"))))

    def _find(self, name: str) -> str | None:
        return name if name in self._exact else self._folded.get(_fold(name))


def _fold(name: str) -> str:
    """Suffixes may be in any case. `A.xmp` is not `a.jpg`'s, though: `A.jpg` may be another picture."""
    stem, dot, suffixes = unicodedata.normalize("NFC", name).partition(".")
    return stem + dot + suffixes.lower()


def _takeout_names(stem: str, suffix: str) -> Iterator[str]:
    stem = unicodedata.normalize("NFC", stem)
    readings = [(stem, "")]
    if numbered := _NUMBERED.fullmatch(stem):  # The second a.jpg is a(1).jpg, with a.jpg(1).json.
        readings.append((numbered[1], numbered[2]))
    readings += [(_EDITED.sub("", name), number) for name, number in readings if _EDITED.search(name)]
    for name, number in readings:
        for whole in (f"{name}.{suffix}{_SUPPLEMENT}", f"{name}.{suffix}", name):
            yield f"{whole}{number}.json"
            yield f"{whole[:_TAKEOUT_LENGTH]}{number}.json"
