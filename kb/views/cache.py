"""The contents of views, in memory and in one derived file each."""

import contextlib
import os
import threading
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
    """Evicts as GreedyDual-Size does: by the time saved for each byte, with a clock that ages what goes unused.

    Any thread may use it. Its lock is never held while reasoning, and a view's answer never changes once it is here.
    """

    def __init__(self, folder: Path, edition: str) -> None:
        self._folder = folder
        self._edition = edition
        self._lock = threading.RLock()
        self._views: dict[str, View] = {}
        self._unsaved: set[str] = set()
        self._listed: set[str] | None = None
        self._clock = 0.0
        self._saved_at = time.monotonic()

    def get(self, expression: s.Expr) -> View | None:
        return self.by_key(terms.key_of(expression))

    def by_key(self, key: str) -> View | None:
        with self._lock:
            if key not in self._views and (self._listed is None or key in self._listed):
                self._load(key)
            return self._views.get(key)

    def keys(self) -> set[str]:
        with self._lock:
            return set(self._keys())

    def put(self, view: View, named: Set[str]) -> None:
        """`named` are the keys of the views that are never evicted."""
        with self._lock:
            automatic = [one for key in self._keys() - named if key != view.key and (one := self.by_key(key))]
            self._clock = self._clock or min((one.priority for one in automatic), default=0)
            self._views[view.key] = view
            self._keys().add(view.key)
            self.note(view)
            self._evict(automatic if view.key in named else [*automatic, view])
            if time.monotonic() > self._saved_at + _SAVE_EVERY_SECONDS:
                self.save()

    def note(self, view: View, hit: bool = False) -> None:
        """It was used or brought up to date."""
        with self._lock:
            view.hits += hit
            view.priority = self._clock + view.seconds * (1 + view.hits) / (view.size + 10_000)
            # It may have been evicted while it was serving.
            if view.key in self._views:
                self._unsaved.add(view.key)

    def drop(self, keys: Iterable[str]) -> None:
        with self._lock:
            for key in list(keys):
                self._views.pop(key, None)
                self._unsaved.discard(key)
                self._keys().discard(key)
                with contextlib.suppress(OSError):
                    (self._folder / key).unlink()

    def clear(self) -> None:
        with self._lock:
            self._listed = None
            self.drop(self._keys())

    def save(self) -> None:
        with self._lock:
            for key in self._unsaved:
                self._views[key].write(self._folder / key, self._edition)
            self._unsaved.clear()
            self._saved_at = time.monotonic()

    def _keys(self) -> set[str]:
        """Of those in memory and on disk. The folder is listed once, and only when that is needed."""
        if self._listed is None:
            self._listed = set(self._views)
            with contextlib.suppress(OSError):
                self._listed.update(name for name in os.listdir(self._folder) if "." not in name)
        return self._listed

    def _evict(self, automatic: list[View]) -> None:
        excess = sum(one.size for one in automatic) - MAX_AUTOMATIC_BYTES
        for evicted, victim in enumerate(sorted(automatic, key=lambda one: one.priority)):
            if excess <= 0 and len(automatic) - evicted <= MAX_AUTOMATIC:
                break
            self._clock = victim.priority
            excess -= victim.size
            self.drop([victim.key])

    def _load(self, key: str) -> None:
        view = View.read(self._folder / key, self._edition)
        if view and view.key == key:
            self._views[key] = view
        elif self._listed is not None:
            self.drop([key])
