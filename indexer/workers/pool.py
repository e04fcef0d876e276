"""Processes that run tasks, each of which may crash on its own.

They are fresh interpreters. Forking is unsafe beside threads and OpenMP, and `multiprocessing` would run the
caller's script again. Any other `concurrent.futures.Executor` can stand in.
"""

import contextlib
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any, TypeVar

from indexer.errors import WorkerCrashed, WorkerNotStarted

T = TypeVar("T")
R = TypeVar("R")

_START = "import json, sys; sys.path[:] = json.loads(sys.argv[1]); from indexer.workers.pool import serve; serve()"
# There is a worker for each core already.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Otherwise glibc hands each picture's memory back to the system, and takes it again for the next.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(64 << 20), "MALLOC_MMAP_THRESHOLD_": str(16 << 20)}


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers(Executor):
    """A process starts when there is work for it, and is replaced when it dies."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, "closeup-worker")
        self._own = threading.local()
        self._processes: set[subprocess.Popen[bytes]] = set()
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, fn: Callable[..., R], /, *args: Any, **kwargs: Any) -> Future[R]:
        return self._threads.submit(self._call, pickle.dumps((fn, args, kwargs)))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Does not wait for unfinished tasks: they write nothing."""
        with self._lock:
            self._closed = True
            for process in self._processes:
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in list(self._processes):
            self._reap(process)

    def _call(self, request: bytes) -> Any:
        """Runs in one of the pool's threads, each of which talks to a process of its own."""
        process = getattr(self._own, "process", None) or self._start()
        assert process.stdin and process.stdout
        try:
            process.stdin.write(request)
            process.stdin.flush()
            succeeded, outcome = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._own.process = None
            raise WorkerCrashed(self._reap(process)) from None
        if not succeeded:
            raise outcome
        return outcome

    def _start(self) -> "subprocess.Popen[bytes]":
        command = [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path)))]
        try:
            with self._lock:
                if self._closed:
                    raise WorkerNotStarted("the run is over")
                pipe = subprocess.PIPE
                process = subprocess.Popen(
                    command,
                    stdin=pipe,
                    stdout=pipe,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | _ONE_THREAD | _KEEP_MEMORY,
                )
                self._processes.add(process)
        except OSError as error:
            raise WorkerNotStarted(str(error)) from None
        assert process.stdout
        if not process.stdout.readline():
            raise WorkerNotStarted(self._reap(process))
        self._own.process = process
        return process

    def _reap(self, process: "subprocess.Popen[bytes]") -> str:
        """Kills the process if it still runs, and returns a phrase that says how it ended."""
        with contextlib.suppress(OSError), process:
            process.kill()
        with self._lock:
            self._processes.discard(process)
        status = process.wait()
        return (signal.strsignal(-status) or "a signal").lower() if status < 0 else f"exit status {status}"


class InProcess(Executor):
    """Runs each task as it is submitted, which is quicker for a few."""

    def submit(self, fn: Callable[..., R], /, *args: Any, **kwargs: Any) -> Future[R]:
        future: Future[R] = Future()
        try:
            future.set_result(fn(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


def completed(
    executor: Executor, function: Callable[[T], R], tasks: Iterable[T], window: int
) -> Iterator[tuple[T, Future[R]]]:
    """Yields tasks as they finish. At most `window` are under way, so that results cannot pile up."""
    waiting = iter(tasks)
    running: dict[Future[R], T] = {}
    try:
        while True:
            running |= {executor.submit(function, task): task for task in islice(waiting, window - len(running))}
            if not running:
                return
            done = wait(running, return_when=FIRST_COMPLETED).done
            for future in [future for future in running if future in done]:
                yield running.pop(future), future
    finally:
        for future in running:
            future.cancel()


def serve() -> None:
    """The main loop of a worker. It ends with its input, so it does not outlive a parent that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a decoder prints must not be taken for a reply.
    replies.write(b"ready\n")
    replies.flush()
    requests = os.fdopen(0, "rb")
    while requests.peek(1):
        function, args, kwargs = pickle.load(requests)
        try:
            reply = pickle.dumps((True, function(*args, **kwargs)))
        except Exception as error:
            reply = pickle.dumps((False, error))
        replies.write(reply)
        replies.flush()
