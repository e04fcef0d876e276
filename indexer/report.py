"""What an index run tells its caller."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

Progress = Callable[[int, int], object]
"""A callback that is told how many steps are done, and how many there are."""


@dataclass
class IndexReport:
    added: int = 0
    changed: int = 0
    """Documents whose file or sidecar was edited."""
    moved: int = 0
    missing: int = 0
    """Documents of the folders whose files are not there, whenever they went."""
    returned: int = 0
    """Documents that were missing and are back in their place."""
    unchanged: int = 0
    skipped: list[tuple[str, str]] = field(default_factory=list)
    """The path of each file or folder that was not indexed, and the reason."""
    warnings: list[tuple[str, str]] = field(default_factory=list)
    """The path of each file that was indexed with a flaw, and the flaw."""
    other_media: Counter[str] = field(default_factory=Counter)
    """How many of the skipped files are video, RAW, PDF and so on."""
    conflicts: int = 0
    """If files have changed: in how many places a file or a sidecar now differs from what a person has corrected."""


@dataclass
class DescribeReport:
    model: str
    described: int = 0
    """How many pictures and regions got a vector."""
    skipped: list[tuple[str, str]] = field(default_factory=list)
    """The path of each file that could not be read, and the reason."""


@dataclass
class SidecarReport:
    written: list[str] = field(default_factory=list)
    """The paths of sidecars that were made or changed."""
    unchanged: int = 0
    skipped: list[tuple[str, str]] = field(default_factory=list)
    """The path of each picture whose sidecar could not be written, and the reason."""
