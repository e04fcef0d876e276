"""The contents of views, in memory and in one derived file each."""

import contextlib
import os
import time
from collections.abc import Iterable, Set
from pathlib import Path

from kb.language import syntax as s
from kb.store import terms
from kb.views.view import View

MAX_AUTOMATIC = 256
MAX_AUTOMATIC_BYTES = 64 << 20
_SAVE_EVERY_SECONDS = 60


class ViewCache:
    """Evicts as GreedyDual does: by the time saved for each byte, with a clock that ages what goes unused."""

    def __init__(self, folder: Path, edition: str) -> None:
        self._folder = folder
        self._edition = edition
        self._views: dict[str, View] = {}
        self._unsaved: set[str] = set()
        self._keys: set[str] | None = None
        self._clock = 0.0
        self._saved_at = time.monotonic()

    def get(self, expression: s.Expr) -> View | None:
        return self.by_key(terms.key_of(expression))

    def by_key(self, key: str) -> View | None:
        if key not in self._views and (self._keys is None or key in self._keys):
            self._load(key)
        return self._views.get(key)

    def keys(self) -> set[str]:
        if self._keys is None:
            self._keys = set(self._views)
            with contextlib.suppress(OSError):
                self._keys.update(name for name in os.listdir(self._folder) if "." not in name)
        return self._keys

    def put(self, view: View, named: Set[str]) -> None:
        automatic = [one for key in self.keys() - named if key != view.key and (one := self.by_key(key))]
        self._clock = self._clock or min((one.priority for one in automatic), default=0)
        self._views[view.key] = view
        self.keys().add(view.key)
        self.note(view)
        automatic += [] if view.key in named else [view]
        excess = sum(one.size for one in automatic) - MAX_AUTOMATIC_BYTES
        for position, victim in enumerate(sorted(automatic, key=lambda one: one.priority)):
            if excess <= 0 and len(automatic) - position <= MAX_AUTOMATIC:
                break
            self._clock, excess = victim.priority, excess - victim.size
            self.drop([victim.key])
        if time.monotonic() > self._saved_at + _SAVE_EVERY_SECONDS:
            self.save()

    def note(self, view: View) -> None:
        """It was used or brought up to date."""
        view.priority = self._clock + view.seconds * (1 + view.hits) / (view.size + 10_000)
        self._unsaved.add(view.key)

    def drop(self, keys: Iterable[str]) -> None:
        for key in list(keys):
            self._views.pop(key, None)
            self._unsaved.discard(key)
            self.keys().discard(key)
            with contextlib.suppress(OSError):
                (self._folder / key).unlink()

    def clear(self) -> None:
        self._keys = None
        self.drop(self.keys())

    def save(self) -> None:
        for key in self._unsaved:
            self._views[key].write(self._folder / key, self._edition)
        self._unsaved.clear()
        self._saved_at = time.monotonic()

    def _load(self, key: str) -> None:
        view = View.read(self._folder / key, self._edition)
        if view and view.key == key:
            self._views[key] = view
        elif self._keys is not None:
            self.drop([key])
