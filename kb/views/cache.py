"""The contents of views, in memory and in one derived file each."""

import contextlib
import time
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from pyroaring import BitMap

from kb.errors import LanguageError
from kb.facts import blobs
from kb.language import syntax as s
from kb.store import terms

MAX_AUTOMATIC = 256
MAX_AUTOMATIC_BYTES = 64 << 20
_LONGEST_KEPT = 100_000
_SAVE_EVERY_SECONDS = 60


@dataclass(eq=False)
class View:
    expression: s.Expr
    yes: BitMap
    no: BitMap
    revision: int
    token: str
    content: str
    """As in the store's head, when the contents were last right."""
    local: bool
    """Whether they were right for reasons that lie near each individual."""
    seconds: float
    """What working them out took."""
    hits: int = 0
    priority: float = 0

    @property
    def size(self) -> int:
        return self.yes.__sizeof__() + self.no.__sizeof__()


class ViewCache:
    """Evicts as GreedyDual does: by the time saved for each byte, with a clock that ages what goes unused."""

    def __init__(self, folder: Path, edition: str) -> None:
        self._folder = folder
        self._edition = edition
        self._views: dict[str, View] = {}
        self._unsaved: set[str] = set()
        self._listed = False
        self._clock = 0.0
        self._saved_at = time.monotonic()

    def get(self, expression: s.Expr) -> View | None:
        key = expression.digest
        if key not in self._views and not self._listed:
            self._load(self._folder / key)
        return self._views.get(key)

    def all(self) -> Collection[View]:
        if not self._listed:
            with contextlib.suppress(OSError):
                for file in self._folder.iterdir():
                    if file.name not in self._views and not file.suffix:
                        self._load(file)
            self._listed = True
            self._clock = min((view.priority for view in self._views.values()), default=0)
        return self._views.values()

    def put(self, view: View, named: Collection[s.Expr]) -> None:
        self._views[view.expression.digest] = view
        self.note(view)
        automatic = [one for one in self.all() if one.expression not in named]
        excess = sum(one.size for one in automatic) - MAX_AUTOMATIC_BYTES
        for position, victim in enumerate(sorted(automatic, key=lambda one: one.priority)):
            if excess <= 0 and len(automatic) - position <= MAX_AUTOMATIC:
                break
            self._clock, excess = victim.priority, excess - victim.size
            self.drop([victim])
        if time.monotonic() > self._saved_at + _SAVE_EVERY_SECONDS:
            self.save()

    def note(self, view: View) -> None:
        """It was used or brought up to date."""
        view.priority = self._clock + view.seconds * (1 + view.hits) / (view.size + 10_000)
        self._unsaved.add(view.expression.digest)

    def drop(self, views: Iterable[View]) -> None:
        for key in [view.expression.digest for view in views]:
            self._views.pop(key, None)
            self._unsaved.discard(key)
            with contextlib.suppress(OSError):
                (self._folder / key).unlink()

    def clear(self) -> None:
        self.drop(self.all())

    def save(self) -> None:
        for key in self._unsaved:
            view = self._views[key]
            text = terms.text_of(view.expression)
            stamp = [view.revision, view.token, view.content, view.local, view.seconds, view.hits, view.priority]
            if len(text) <= _LONGEST_KEPT:
                blobs.write(
                    self._folder / key, [self._edition, text, stamp], [view.yes.serialize(), view.no.serialize()]
                )
        self._unsaved.clear()
        self._saved_at = time.monotonic()

    def _load(self, file: Path) -> None:
        found = blobs.read(file)
        # A query that was put together from views may be nested too deeply to read back.
        with contextlib.suppress(LanguageError):
            if found and found[0][0] == self._edition:
                (_, text, stamp), parts = found
                expression, (yes, no) = terms.query_from(text), (BitMap.deserialize(bytes(part)) for part in parts)
                self._views[expression.digest] = View(expression, yes, no, *stamp)
                return
        with contextlib.suppress(OSError):
            file.unlink()
