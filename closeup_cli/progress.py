"""A progress bar on standard error, which appears only on a terminal and only when there is work."""

import contextlib
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def bar(title: str) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    display = Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console, transient=True)
    task = display.add_task(title)

    def show(done: int, total: int) -> None:
        if total and console.is_terminal:
            display.start()
            display.update(task, completed=done, total=total)

    try:
        yield show
    finally:
        if display.live.is_started:
            display.stop()
