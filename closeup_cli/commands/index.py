import contextlib
import os
import time
from collections.abc import Callable, Sequence

import click

import closeup
from closeup_cli import options, output
from closeup_cli.progress import bar

_LISTED = 20


@click.command("index")
@click.argument("folders", metavar="[FOLDER]...", nargs=-1)
@click.option("--watch", is_flag=True, help="Keep following the folders, until Ctrl-C.")
@click.option(
    "--interval", type=click.FloatRange(0.05, 86_400), default=2, metavar="SECONDS", help="Between looks. Default: 2."
)
@click.option(
    "--max-megapixels",
    type=click.FloatRange(0.001, 1e6),
    default=500,
    metavar="N",
    help="Skip larger pictures. Default: 500.",
)
@click.option("--workers", type=click.IntRange(0, 1024), metavar="N", help="Processes. Default: one a core.")
@click.option("--memory", type=click.IntRange(1), metavar="MB", help="For decoding. Default: half the machine's.")
@options.scheduler
@click.option("-v", "--verbose", is_flag=True, help="List every file that was skipped or has a flaw.")
def command(
    folders: tuple[str, ...],
    watch: bool,
    interval: float,
    max_megapixels: float,
    workers: int | None,
    memory: int | None,
    scheduler: str | None,
    verbose: bool,
) -> None:
    """Index the pictures in folders, creating the collection if need be.

    Only what has changed is read. Without a FOLDER, all that were indexed before are brought up to date.
    """
    collection = options.collection(create=bool(folders))
    folders = folders or tuple(str(root.folder) for root in collection.roots())
    if not folders:
        raise click.UsageError("Name a folder of pictures.")

    def run(some: Sequence[str]) -> closeup.IndexReport:
        with bar("Indexing") as progress:
            pixels, budget = round(max_megapixels * 1e6), memory and memory * 1_000_000
            return collection.index(
                *some, progress=progress, max_pixels=pixels, workers=workers, memory=budget, scheduler=scheduler
            )

    def again() -> closeup.IndexReport:
        # A folder inside a root may be gone for a while; the others are still followed.
        roots = {str(root.folder) for root in collection.roots()}
        return run([one for one in folders if os.path.isdir(one) or os.path.realpath(one) in roots] or folders)

    report = run(folders)
    _tell(report, closeup.IndexReport(), verbose)
    if watch:
        output.say("Watching for changes; Ctrl-C stops.")
        with contextlib.suppress(KeyboardInterrupt):
            _watch(again, report, interval, verbose)


def _watch(run: Callable[[], closeup.IndexReport], last: closeup.IndexReport, interval: float, verbose: bool) -> None:
    """Looks again and again: unlike notifications, that works on network drives and across an unplugging."""
    pause, complaint = interval, ""
    while True:
        time.sleep(pause)
        started = time.monotonic()
        try:
            report = run()
        except closeup.Error as error:
            if str(error) != complaint:
                output.say(f"Error: {error}")
            complaint = str(error)
            continue
        busy = report.added or report.changed or report.moved or report.returned
        if busy or (report.missing, report.skipped) != (last.missing, last.skipped):
            _tell(report, last, verbose)
        # Looking at a large folder in vain takes at most a tenth of the time.
        pause, complaint, last = max(interval, 0 if busy else 9 * (time.monotonic() - started)), "", report


def _tell(report: closeup.IndexReport, last: closeup.IndexReport, verbose: bool) -> None:
    media = {f"{kind} files are not indexed" for kind in report.other_media}
    skipped = [entry for entry in report.skipped if verbose or entry[1] not in media]
    for word, entries, told in (("Skipped", skipped, last.skipped), ("Warning:", report.warnings, last.warnings)):
        new = sorted(set(entries) - set(told))
        shown = new if verbose or word == "Skipped" else new[:_LISTED]
        for path, reason in shown:
            output.say(f"{word} {path}: {reason}")
        if len(new) > len(shown):
            output.say(f"{word} {len(new) - len(shown):,} more; --verbose lists them")
    if report.other_media:
        output.say("Not indexed: " + ", ".join(f"{count:,} {kind}" for kind, count in report.other_media.most_common()))
    if report.conflicts:
        output.say(f"Conflicts between the files and your corrections: {report.conflicts:,}; 'conflicts' lists them.")
    if report.missing > last.missing:
        output.say("Missing pictures keep their annotations until they return; 'forget --missing' removes them.")
        if report.added:
            output.say("If one was edited and is among the added, 'relink MISSING ADDED' joins the two.")
    counts = {name: getattr(report, name) for name in ("added", "changed", "moved", "missing")}
    rest = {"returned": report.returned, "unchanged": report.unchanged, "skipped": len(report.skipped)}
    output.lines([output.counted(counts | {name: count for name, count in rest.items() if count})])
