"""What can go wrong with one file. Messages are fit to show beside its name."""

from kb.errors import Error


class WorkerCrashed(Exception):
    """The process that ran a task died."""


class WorkerNotStarted(Exception):
    """No process could be had, through no fault of the task."""


class ClusterFailed(Error):
    """The cluster is unfit or gone, through no fault of the task."""


class NeedsMemory(Exception):
    """Decoding would take more than the task's share. The argument is how many bytes."""


class BadMetadata(Exception):
    """A sidecar or an embedded block cannot be understood."""


def cause(error: OSError) -> str:
    """The operating system's reason, as a phrase that can end a message."""
    return (error.strerror or str(error)).lower()
