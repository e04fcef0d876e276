"""Switching on the descriptor `words`, which orders the unknown by what the pictures show."""

from dataclasses import dataclass
from importlib.util import find_spec

from webui.api.routing import endpoint
from webui.jobs import Progress
from webui.site import collection, site

_WORDS = "words"
_MEGABYTES = 815
_NEEDED = ("torch", "transformers")


@dataclass(frozen=True)
class Describing(Progress):
    installed: bool = False
    """Whether the extra that it needs is there."""
    on: bool = False
    waiting: int = 0
    """How many pictures it has not described yet. They are not counted during a run."""
    megabytes: int = 0
    """About how large the model is. It is downloaded once."""


@endpoint("GET", "/describing")
def describing_progress() -> Describing:
    """Whether the descriptor `words` is on or could be, and how its current or latest run stands."""
    progress, on = site().describing.progress, _WORDS in collection().descriptors()
    waiting = collection().count_pictures(lacking=_WORDS) if on and not progress.running else 0
    installed = all(map(find_spec, _NEEDED))
    return Describing(**vars(progress), installed=installed, on=on, waiting=waiting, megabytes=_MEGABYTES)


@endpoint("POST", "/describing")
def start_describing() -> Progress:
    """Switches the descriptor `words` on, or goes on describing from where it stopped."""
    describe = collection().describe
    return site().describing.start(lambda progress: describe(_WORDS, progress=progress))
