"""Runs the local pool's tasks on a Dask cluster.

    with Cluster(address, folders) as cluster:
        cluster.submit(function, task)  # or hand it to anything that takes an Executor

It keeps the local pool's contract: a task's own exception comes back as it is, and one that kills its workers
raises `WorkerCrashed`. Whatever is wrong with the cluster itself raises `ClusterFailed`, which no file is blamed for.
"""

import contextlib
import ctypes
import os
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, InvalidStateError
from functools import cache, partial
from typing import Any, NamedTuple, TypeVar

from featurelayer.descriptors.registry import stored_versions
from indexer.errors import ClusterFailed, WorkerCrashed

R = TypeVar("R")

_CONNECT_SECONDS = 10
# Long enough for a worker that died to be started again.
_SECONDS_WITHOUT_WORKERS = 60
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_SAME_RELEASE = "install the same release of Closeup on the scheduler and on every worker"
_SAME_PATH = "mount the pictures on every worker at the same path as here"


class _Reply(NamedTuple):
    result: Any = None
    error: Exception | None = None
    unseen: str | None = None
    """The task's file, if the task failed and the worker cannot open that."""


class _Inspection(NamedTuple):
    """What one computer has."""

    versions: dict[str, int]
    filled: list[bool]
    """For each folder, whether it has any entries there."""


class Cluster(Executor):
    """Connects, and checks that every worker has these descriptor versions and sees these folders."""

    def __init__(self, address: str, folders: Iterable[str | os.PathLike[str]] = ()) -> None:
        try:
            paths = [os.path.realpath(os.path.expanduser(folder)) for folder in folders]
        except (TypeError, ValueError) as error:
            raise ClusterFailed(f"that is not the path of a folder: {error}") from None
        self._client = _connect(address)
        self._pending: set[Future[Any]] = set()
        self._closed = threading.Event()
        try:
            workers = self._checked_workers(paths)
        except BaseException:
            self._client.close()
            raise
        self.threads: int = sum(worker["nthreads"] for worker in workers)
        """How many tasks it runs at once."""
        least = min((worker["memory_limit"] or 0) // worker["nthreads"] for worker in workers)
        self.memory: int | None = least * self.threads // 2 or None
        """Bytes that the decoders may share; None if some worker has no limit."""
        self._dask = self._client.get_executor(pure=False)
        threading.Thread(target=self._watch, name="closeup-cluster", daemon=True).start()

    def submit(self, fn: Callable[..., R], /, *args: Any, **kwargs: Any) -> Future[R]:
        future: Future[R] = Future()
        try:
            # As one opaque callable: Dask would search tuples and dictionaries for tasks of its own.
            remote = self._dask.submit(_Call(partial(fn, *args, **kwargs), stored_versions()))
        except Exception as error:
            raise _lost(error) from None
        self._pending.add(future)
        future.add_done_callback(self._pending.discard)
        remote.add_done_callback(partial(_settle, future))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Does not wait for unfinished tasks: they write nothing. The cluster itself keeps running."""
        self._closed.set()
        self._client.close()

    def _checked_workers(self, folders: list[str]) -> list[dict[str, Any]]:
        try:
            self._client.wait_for_workers(1, timeout=_SECONDS_WITHOUT_WORKERS)
            workers = list(self._client.scheduler_info(n_workers=-1)["workers"].values())
            seen = self._client.run(_inspect, folders, on_error="return")
        except TimeoutError:
            raise ClusterFailed("the cluster has no workers; start some with 'dask worker ADDRESS'") from None
        except OSError as error:
            raise _lost(error) from None
        filled_here = _inspect(folders).filled
        for worker, found in seen.items():
            if isinstance(found, OSError):  # It has died. Every task checks its worker again.
                continue
            if isinstance(found, BaseException):
                raise ClusterFailed(f"the worker {worker} cannot run Closeup ({found}); {_SAME_RELEASE}")
            _check_versions(f"the worker {worker}", found.versions, stored_versions())
            for folder, here, there in zip(folders, filled_here, found.filled, strict=True):
                if there and not here:
                    raise ClusterFailed(f"the workers see files in {folder}, but this computer does not; mount it")
                if not there and (here or not os.path.isdir(folder)):
                    raise ClusterFailed(f"the worker {worker} cannot see the folder {folder}; {_SAME_PATH}")
        return workers

    def _watch(self) -> None:
        """Fails the pending tasks when no worker has been seen for a while. Dask itself would wait for ever."""
        last_seen = time.monotonic()
        while not self._closed.wait(2):
            with contextlib.suppress(Exception):
                if self._client.nthreads():
                    last_seen = time.monotonic()
            if time.monotonic() - last_seen > _SECONDS_WITHOUT_WORKERS:
                for future in self._pending.copy():
                    with contextlib.suppress(InvalidStateError):
                        future.set_exception(_lost("no worker for a minute"))


class _Call:
    """What runs on a worker, which may have joined after the first check."""

    def __init__(self, work: "partial[Any]", versions: dict[str, int]) -> None:
        self._work = work
        self._versions = versions

    def __call__(self) -> _Reply:
        _check_versions("a worker", stored_versions(), self._versions)
        _keep_memory()
        try:
            return _Reply(self._work())
        except Exception as error:
            path = getattr(self._work.args[0], "path", None) if self._work.args else None
            return _Reply(error=error, unseen=str(path) if path and not _opens(path) else None)


@cache
def _keep_memory() -> None:
    """Makes glibc keep freed memory, as the local pool does. Under Dask it would hand back each picture's."""
    with contextlib.suppress(AttributeError, OSError, TypeError):
        for setting, size in ((_M_TRIM_THRESHOLD, 64 << 20), (_M_MMAP_THRESHOLD, 16 << 20)):
            ctypes.CDLL(None).mallopt(setting, size)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ClusterFailed("a scheduler needs Dask: pip install 'closeup[cluster]'") from None
    # Given no address, Dask would start a cluster of its own.
    if not isinstance(address, str) or not address.strip():
        raise ClusterFailed("a scheduler is named by its address, such as tcp://host:8786")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ClusterFailed(f"no Dask scheduler answers at {address} ({error}); check the address") from None


def _settle(future: Future[Any], remote: Future[_Reply]) -> None:
    with contextlib.suppress(InvalidStateError):  # It was cancelled, or given up.
        try:
            result = _result(remote)
        except Exception as error:
            future.set_exception(error)
        else:
            future.set_result(result)


def _result(remote: Future[_Reply]) -> Any:
    from distributed import KilledWorker

    if remote.cancelled():
        raise _lost("the scheduler dropped the work")
    failure = remote.exception()
    if isinstance(failure, KilledWorker):
        raise WorkerCrashed("its process died")
    if failure:
        cause = f"the cluster could not run a task ({type(failure).__name__}: {failure}); {_SAME_RELEASE}"
        raise failure if isinstance(failure, ClusterFailed) else ClusterFailed(cause)
    reply = remote.result()
    if reply.unseen and _opens(reply.unseen):
        raise ClusterFailed(f"a worker cannot see {reply.unseen}; {_SAME_PATH}")
    if reply.error:
        raise reply.error
    return reply.result


def _lost(cause: object) -> ClusterFailed:
    return ClusterFailed(f"the cluster was lost ({cause}); what was done is saved, so run this again to resume")


def _check_versions(who: str, theirs: dict[str, int], ours: dict[str, int]) -> None:
    for name in sorted(theirs.keys() | ours.keys()):
        if theirs.get(name) != ours.get(name):
            versions = f"{theirs.get(name, 'none')}, not {ours.get(name, 'none')}"
            raise ClusterFailed(f"{who} has another version of the descriptor {name} ({versions}); {_SAME_RELEASE}")


def _inspect(folders: list[str]) -> _Inspection:
    return _Inspection(stored_versions(), list(map(_has_entries, folders)))


def _has_entries(folder: str) -> bool:
    """A drive that is not mounted may look like an empty folder."""
    try:
        with os.scandir(folder) as entries:
            return any(entries)
    except OSError:
        return False


def _opens(path: str | os.PathLike[str]) -> bool:
    try:
        with open(path, "rb"):
            return True
    except OSError:
        return False
