"""Puts the sample together in a folder, once."""

import contextlib
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from importlib.resources import files
from pathlib import Path

import closeup
from sample_collection import photos
from sample_collection.examples import EXAMPLES
from sample_collection.labels import Labels, Progress, annotate

_PICTURES = "Sample"
# The first marks the folder as the sample's, before anything else is written. The second comes last.
_CLAIM, _DONE = "sample.lock", "sample.done"
_PATIENCE = 120


def build(folder: Path, starting: Callable[[], object] = lambda: None) -> bool:
    """Makes the sample collection or finishes an interrupted one, and says whether there was anything to do.

    `starting` is called before the work. A finished sample keeps all later edits, and nothing is ever deleted.
    """
    folder = folder.expanduser().absolute()
    if not (folder / _CLAIM).exists():
        _refuse_if_used(folder)
    with _claimed(folder), closeup.open(folder, create=True) as collection:
        if (folder / _DONE).exists() and collection.history(1):
            _follow_move(collection)
            return False
        starting()
        (folder / _DONE).unlink(missing_ok=True)
        _fill(collection)
        (folder / _DONE).touch()
    return True


def _refuse_if_used(folder: Path) -> None:
    try:
        with closeup.open(folder) as collection:
            used = bool(collection.history(1))
    except closeup.NotFound:
        used = folder.exists() and (not folder.is_dir() or any(folder.iterdir()))
    if used:
        raise closeup.Error(
            f"{folder} holds other things than the sample; name a new folder, or leave out -C and CLOSEUP_COLLECTION"
        )


@contextlib.contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    """One builder at a time. SQLite's lock works on every system, and ends with the process that holds it."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _CLAIM).touch()
    with contextlib.closing(sqlite3.connect(folder / _CLAIM, timeout=_PATIENCE)) as lock:
        try:
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            raise closeup.Error(f"{folder / _CLAIM}: {error}; stop any other demo and try again") from None
        yield


def _follow_move(collection: closeup.Collection) -> None:
    """The pictures are recorded by their full path, which changes when the collection's folder is moved."""
    pictures = collection.folder / _PICTURES
    if pictures.is_dir() and any(root.name == _PICTURES and not root.folder.is_dir() for root in collection.roots()):
        collection.index(pictures, workers=0)


def _fill(collection: closeup.Collection) -> None:
    """Every step can be repeated."""
    pictures = collection.folder / _PICTURES
    pictures.mkdir(exist_ok=True)
    labels = _draw_scenes(pictures) | _copy_photos(pictures)
    # For so few pictures, starting workers takes longer than the work.
    collection.index(pictures, workers=0)
    collection.tell(files("sample_collection").joinpath("vocabulary.txt").read_text(encoding="utf-8"))
    named = {f"{_PICTURES}/{name}": said for name, said in labels.items()}
    annotate(collection, named)
    collection.index(pictures, workers=0)  # describes the new regions
    for title, query in EXAMPLES.items():
        collection.save_view(title, query)


def _draw_scenes(pictures: Path) -> dict[str, Labels]:
    from sample_collection.scenes import COPIED, SCENES

    labels = {}
    for scene in SCENES:
        name = f"{scene.name}.jpg"
        image, labels[name] = scene.draw()
        image.save(pictures / name, quality=92, subsampling=0, exif=scene.exif())
        if scene.name == COPIED:
            copy = f"{scene.name}-small.jpg"
            image.reduce(2).save(pictures / copy, quality=75, exif=scene.exif())
            labels[copy] = Labels(Progress.UNTOUCHED)
    return labels


def _copy_photos(pictures: Path) -> dict[str, Labels]:
    found = photos.installed()
    for path in found:
        shutil.copyfile(path, pictures / path.name)
    return {path.name: photos.PHOTOS[path.name] for path in found}
