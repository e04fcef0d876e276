"""Finds the pictures of a label file by where that file lies, and by the ends of paths from another computer."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote

from closeup.exchange.matching import Picture, match_documents
from closeup.exchange.store import named_documents
from indexer.files.naming import shared_ending
from indexer.locations import to_path
from indexer.store.documents import read_roots
from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.store import queries
from kb.store.names import normal

OTHER_SHAPE = 1.05

_FOREIGN = re.compile(r"/|[A-Za-z]:/|[a-z][a-z0-9+]*://|\.\./|~/")
_SPLIT = re.compile(r"(train|val|test)(?:id|idation|ing)?[\d_-]*", re.IGNORECASE)
_UPLOAD_PREFIX = re.compile(r"^[0-9a-f]{8}-")
_MOST_SIBLINGS = 50


def located(change: Change, label_file: Path, pictures: Sequence[Picture]) -> list[Picture]:
    """Returns the pictures, each with the name of its document where that can be told more exactly than by its own."""
    names = {picture.file_name for picture in pictures}
    found = _beside(change, label_file.absolute(), {name for name in names if not name.startswith("/")})
    foreign = [one for one in pictures if one.file_name not in found and _FOREIGN.match(one.file_name)]
    found |= _by_ending(change, foreign) if foreign else {}
    return [picture._replace(file_name=found.get(picture.file_name, picture.file_name)) for picture in pictures]


def differ_in_shape(picture: Picture, width: int | None, height: int | None) -> bool:
    if not (picture.width and picture.height and width and height):
        return False
    ratio = picture.width * height / (picture.height * width)
    return max(ratio, 1 / ratio) > OTHER_SHAPE


def _beside(change: Change, label_file: Path, names: set[str]) -> dict[str, str]:
    roots = [(to_path(root.location), root.name) for root in read_roots(change.connection).values()]
    found: dict[str, str] = {}
    for folder in _picture_folders(label_file):
        wanted = names - found.keys()
        # Of nested roots the innermost holds a file, so it comes first.
        for place, root in sorted(roots, key=lambda pair: -len(pair[0].parts)):
            if place.is_relative_to(folder) or folder.is_relative_to(place):
                candidates = dict(_names_in_root(folder, wanted - found.keys(), place, root))
                ids = change.names.ids(candidates)
                stored = queries.documents(change.connection, ids.values())
                found |= {candidates[name]: name for name, id in ids.items() if id in stored and stored[id].root}
        found |= _awaited(folder, wanted - found.keys())
    return found


def _names_in_root(folder: Path, names: set[str], place: Path, root: str) -> Iterator[tuple[str, str]]:
    """Yields the name that each file would have as a document of this root, with the name that it was given by."""
    start, prefix = folder.as_posix().rstrip("/"), place.as_posix().rstrip("/") + "/"
    for name in names:
        path = Path(os.path.normpath(folder / name)).as_posix() if ".." in name else f"{start}/{name}"
        if path.startswith(prefix):
            yield normal(f"{root}/{path[len(prefix) :]}"), name


def _picture_folders(label_file: Path) -> list[Path]:
    """Returns the folders in which the usual layouts of data sets keep the pictures of this file."""
    here = label_file.parent
    split = label_file.stem.rpartition("_")[2]  # As in instances_val2017.json.
    folders = [here / "images" / split, here / split, here, here / "images", here / "data"]
    if here.name.lower() in ("annotations", "labels"):
        folders += [here.parent / "images" / split, here.parent / split, here.parent / "images", here.parent]
    return list(dict.fromkeys(folder.resolve() for folder in folders if os.path.isdir(folder)))


def _awaited(folder: Path, names: set[str]) -> dict[str, str]:
    """Pictures that are not indexed yet get their split's name in front, if another split has files called the same."""
    split = folder.parent if folder.name in ("images", "data") else folder
    inner = folder.relative_to(split)
    own = names & _listed(folder)
    if not own or not _SPLIT.fullmatch(split.name):
        return {}
    others = [name for name in sorted(_listed(split.parent)) if name != split.name and _SPLIT.fullmatch(name)]
    shared = {name for other in others[:_MOST_SIBLINGS] for name in own & _listed(split.parent / other / inner)}
    return {name: (split.name / inner / name).as_posix() for name in shared}


def _listed(folder: Path) -> set[str]:
    try:
        return set(map(normal, os.listdir(folder)))
    except OSError:
        return set()


def _by_ending(change: Change, pictures: list[Picture]) -> dict[str, str]:
    """A path from another computer means the indexed file whose own path ends most like it."""
    known = match_documents(change, {picture.file_name for picture in pictures})
    paths = {one: unquote(one.file_name).split("/") for one in pictures if one.file_name not in known}
    last_parts = {name for parts in paths.values() for name in _file_names(parts)}
    candidates, taken = defaultdict(list), set(known.values())
    for id, name, root, _ in named_documents(change.connection) if paths else ():
        if root is not None and id not in taken and (last := name.rpartition("/")[2]) in last_parts:
            candidates[last].append((id, name))
    rows = queries.documents(change.connection, [id for some in candidates.values() for id, _ in some])
    found: dict[str, tuple[str, int]] = {}
    for picture, parts in paths.items():
        shared = {
            name: _shared_folders(parts, name.split("/"))
            for id, name in next(filter(None, map(candidates.get, _file_names(parts))), [])
            if not differ_in_shape(picture, rows[id].width, rows[id].height) and not _in_other_split(parts, name)
        }
        most = max(shared.values(), default=0)
        best = [name for name, count in shared.items() if count == most]
        if len(best) > 1:
            first, second = map(quote, best[:2])
            raise Error(f"{quote(picture.file_name)} could be {first} or {second}; name their folder with --folder")
        if best:
            found[picture.file_name] = best[0], most
    # Where several paths end in one file's name, only a path that ends more like it than the others is that file.
    claims, strongest = Counter(found.values()), dict(sorted(found.values()))
    return {
        path: name for path, (name, count) in found.items() if count == strongest[name] and claims[name, count] == 1
    }


def _file_names(parts: list[str]) -> list[str]:
    """An address may end in a query, and Label Studio puts eight digits in front of each upload."""
    name = normal(parts[-1].rpartition("?d=")[2].partition("?")[0])
    return [name, _UPLOAD_PREFIX.sub("", name)]


def _shared_folders(one: list[str], other: list[str]) -> int:
    return shared_ending(one[:-1], other[:-1])


def _in_other_split(parts: list[str], name: str) -> bool:
    ours, theirs = (
        {found[1].lower() for part in path if (found := _SPLIT.fullmatch(part))} for path in (name.split("/"), parts)
    )
    return bool(ours and theirs and ours.isdisjoint(theirs))
