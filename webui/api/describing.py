"""Switching on the descriptor `words`, which orders the unknown by what the pictures show."""

from dataclasses import dataclass

from webui.api.routing import endpoint
from webui.jobs import Progress
from webui.site import collection, site

_WORDS = "words"


@dataclass(frozen=True)
class Describing(Progress):
    installed: bool = False
    """Whether the extra that it needs is there."""
    on: bool = False
    waiting: int = 0
    """How many pictures it has not described yet. They are not counted during a run."""
    megabytes: int = 0
    """How much of the model has still to be downloaded."""


@endpoint("GET", "/describing")
def describing_progress() -> Describing:
    """Whether the descriptor `words` is on or could be, and how its current or latest run stands."""
    progress = site().describing.progress
    if progress.running and progress.total:
        # The page asks twice a second, and counting would slow the run down.
        return Describing(**vars(progress), installed=True, on=True)
    status = collection().words_status()
    return Describing(
        **vars(progress),
        installed=status.installed,
        on=status.switched_on,
        waiting=status.documents - status.described,
        megabytes=(status.download_bytes - status.downloaded_bytes) // 10**6,
    )


@endpoint("POST", "/describing")
def start_describing() -> Progress:
    """Switches the descriptor `words` on, or goes on describing from where it stopped."""
    describe = collection().describe
    return site().describing.start(lambda progress: describe(_WORDS, progress=progress))
