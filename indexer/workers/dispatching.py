"""Runs tasks side by side within a memory budget, and turns their failures into reasons."""

import contextlib
import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, Executor, Future
from pathlib import Path
from typing import NamedTuple, TypeVar

from featurelayer.errors import UnreadablePicture
from indexer.errors import ClusterFailed, NeedsMemory, WorkerCrashed, WorkerNotStarted, cause
from indexer.media.tasks import FileTask, Limits, RegionTask
from indexer.workers.pool import InProcess, Workers, completed, cores
from kb.errors import Error

T = TypeVar("T", FileTask, RegionTask)
R = TypeVar("R")

# Enough that the workers stay busy while a batch is written.
_TASKS_A_WORKER = 24
_USUAL_MEMORY = 8 << 30


class Failure(NamedTuple):
    reason: str
    lasting: bool = False
    """Whether the fault lies in the file's content, so that trying again would not help."""


class Dispatcher:
    """Hands tasks to the given executor, or else to a pool of its own, or with no workers runs them in place."""

    def __init__(self, max_pixels: int, workers: int | None, memory: int | None, executor: Executor | None) -> None:
        self._count = cores() if workers is None else workers
        self._memory = memory or _physical_memory() // 2
        self.executor = executor
        self.limits = Limits(max_pixels, self._memory // max(1, self._count))

    def run(self, function: Callable[[T], R], tasks: Iterable[T]) -> Generator[tuple[T, R | Failure], None, None]:
        """A task that outgrows its share of memory, or whose worker dies, runs again at the end, alone."""
        alone: list[T] = []
        with self._started() as executor:
            for task, future in completed(executor, function, tasks, self._count * _TASKS_A_WORKER or 1):
                if isinstance(future.exception(), NeedsMemory | WorkerCrashed):
                    alone.append(task._replace(limits=task.limits._replace(memory=self._memory)))
                else:
                    yield task, self._outcome(future)
            for task, future in completed(executor, function, alone, 1):
                yield task, self._outcome(future)

    def _started(self) -> contextlib.AbstractContextManager[Executor]:
        if self.executor:
            return contextlib.nullcontext(self.executor)
        return Workers(self._count) if self._count else InProcess()

    def _outcome(self, future: Future[R]) -> R | Failure:
        try:
            return future.result()
        except ClusterFailed:
            raise
        except (WorkerNotStarted, BrokenExecutor) as error:
            raise Error(f"no worker process could be started ({error}); --workers 0 does without") from None
        except UnreadablePicture as error:
            is_passing = str(error).startswith(("the file cannot be read", "there is not enough"))
            return Failure(str(error), lasting=not is_passing)
        except NeedsMemory as error:
            needed, budget = (f"{size / 1e6:,.0f} MB" for size in (error.args[0], self._memory))
            return Failure(f"decoding it takes about {needed}, more than the budget of {budget}; raise --memory")
        except WorkerCrashed as error:
            return Failure(f"the worker crashed on it twice ({error})")
        except OSError as error:
            return Failure(f"the file cannot be read: {cause(error)}")
        except Exception as error:  # One odd file must not cost the run.
            return Failure(f"it could not be described ({type(error).__name__}: {error})")


def _physical_memory() -> int:
    """Returns the bytes of memory that the machine has, or its container if that has less."""
    sizes = []
    with contextlib.suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with contextlib.suppress(ValueError, OSError):
        sizes.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(sizes, default=_USUAL_MEMORY)
