"""Decides which sidecars belong to a picture, by their names alone."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

SIDECAR_SUFFIXES = (".xmp", ".json")

_SUPPLEMENT = ".supplemental-metadata"
# Takeout cuts a name to this length before it adds a copy's number and ".json".
_TAKEOUT_LENGTH = 46
_NUMBERED = re.compile(r"(.*)(\(\d+\))")
_CUT_SUPPLEMENT = re.compile(r"(.+)(\.[a-z-]*)((?:\(\d+\))?\.json)")
_EDITS = (
    *("edited", "effects", "smile", "mix", "bearbeitet", "bewerkt", "edytowane", "modifié", "modificato", "editado"),
    *("editada", "ha editado", "editat", "redigerad", "redigeret", "redigert", "muokattu", "upraveno", "upravené"),
    *("szerkesztve", "düzenlendi", "измененный", "編集済み", "已修改", "已編輯", "수정됨"),
)
# An edited copy of these is a JPEG.
_CONVERTED = ("heic", "heif", "png", "dng")


class Pairing:
    def __init__(self, names: Iterable[str]) -> None:
        """Takes the names of the sidecars in one folder."""
        self._exact = set(names)
        self._folded = {_fold(name): name for name in sorted(self._exact)}
        self._has_json = any(name.lower().endswith(".json") for name in self._exact)
        # Takeout has cut ".supplemental-metadata" at every length, down to its dot.
        for folded, name in list(self._folded.items()):
            if (cut := _CUT_SUPPLEMENT.fullmatch(folded)) and _SUPPLEMENT.startswith(cut[2]):
                self._folded.setdefault(cut[1] + _SUPPLEMENT + cut[3], name)

    def of(self, picture: str) -> tuple[str, ...]:
        """Returns the picture's sidecars with the most trusted last: Takeout's JSON, `a.xmp`, and then `a.jpg.xmp`."""
        if not self._exact:
            return ()
        stem, _, suffix = picture.rpartition(".")
        candidates = _takeout_names(stem, suffix) if self._has_json else ()
        takeout = next(filter(None, map(self._find, candidates)), None)
        return tuple(filter(None, (takeout, self._find(f"{stem}.xmp"), self._find(f"{picture}.xmp"))))

    def _find(self, name: str) -> str | None:
        return name if name in self._exact else self._folded.get(_fold(name))


def _fold(name: str) -> str:
    """Suffixes may be in any case. `A.xmp` is not `a.jpg`'s, though: `A.jpg` may be another picture."""
    stem, dot, suffixes = unicodedata.normalize("NFC", name).partition(".")
    return stem + dot + suffixes.lower()


def _takeout_names(stem: str, suffix: str) -> Iterator[str]:
    stem = unicodedata.normalize("NFC", stem)
    for name, number in _readings(stem):
        yield from _spellings(name, suffix, number)
    # An edited copy shares the JSON of its original. The number comes before or after the word for "edited".
    for copy, number in _readings(stem):
        if original := _unedited(copy):
            for name, own_number in _readings(original + number):
                for other in (suffix, *_CONVERTED):
                    yield from _spellings(name, other, own_number)


def _readings(stem: str) -> list[tuple[str, str]]:
    """The second a.jpg is a(1).jpg, with a.jpg(1).json. But its name may have had the number before."""
    numbered = _NUMBERED.fullmatch(stem)
    return [(stem, ""), (numbered[1], numbered[2])] if numbered else [(stem, "")]


def _unedited(stem: str) -> str | None:
    name, _, word = stem.rpartition("-")
    may_be_cut = len(stem.encode("utf-16-le", "surrogatepass")) >= 2 * _TAKEOUT_LENGTH
    is_edit = word.lower() in _EDITS or (may_be_cut and any(one.startswith(word.lower()) for one in _EDITS))
    return name if is_edit else None


def _spellings(name: str, suffix: str, number: str) -> Iterator[str]:
    for whole in (f"{name}.{suffix}{_SUPPLEMENT}", f"{name}.{suffix}", f"{name}{_SUPPLEMENT}", name):
        yield f"{whole}{number}.json"
        yield f"{whole[:_TAKEOUT_LENGTH]}{number}.json"
        if not whole.isascii():  # Takeout counts UTF-16 units, of which an emoji has two.
            units = whole.encode("utf-16-le", "surrogatepass")[: 2 * _TAKEOUT_LENGTH]
            yield f"{units.decode('utf-16-le', 'ignore')}{number}.json"
