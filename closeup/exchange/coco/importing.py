"""Imports COCO and LVIS."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from closeup.exchange import naming
from closeup.exchange.coco import completeness
from closeup.exchange.coco.categories import REMARK
from closeup.exchange.coco.completeness import LVIS_KEYS
from closeup.exchange.coco.locating import differ_in_shape, located
from closeup.exchange.coco.parsing import KEY, OWN, Dataset, Record, own_part, parse
from closeup.exchange.coco.things import Ids, Things
from closeup.exchange.jobs import Options, Outcome, Store
from closeup.exchange.matching import Picture, clean_path, find_documents, match_contents, remembering
from closeup.exchange.remarks import as_synonyms
from closeup.exchange.source import Source
from closeup.exchange.storing import add_parents, add_records, add_synonyms
from contentlayer.ancestry import Ancestry, Classes, ancestry
from contentlayer.completeness import ToldClosures, refuse_new_crowds
from contentlayer.counting import stand_ins
from contentlayer.crowds import earlier_crowds
from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.store.rows import DocumentRow

_BATCH = 25_000
_READ = frozenset({"width", "height", "license", OWN, *LVIS_KEYS})
_SAID_BY_CLASS = ("name", "supercategory")


def read(source: Source, options: Options) -> Store:
    return partial(_store, parse(source.text()), source.place, options)


def _store(data: Dataset, place: Path, options: Options, change: Change, outcome: Outcome) -> None:
    outcome.skipped += data.skipped
    outcome.reading.append(
        f"{len(data.images):,} pictures, {len(data.annotations):,} annotations, {len(data.categories):,} categories"
    )
    pictures = _pictures(data, place, options, change)
    documents = find_documents(change, outcome, pictures)
    _check_matches(pictures, documents, outcome)
    class_of, above = _classes(data, change, outcome)
    add_records(outcome, [*(row.id for row in documents), *class_of], looks_own=data.own is not None)
    claims = completeness.Claims(data, class_of, above, options.complete)
    claimed = [claims.of(position) for position in range(len(documents))]
    crowds = earlier_crowds(change.connection) if any(claimed) and outcome.edition is None else {}
    things = _things(data, options, change, outcome, documents, class_of, above)
    told = ToldClosures(change.before.facts)
    refuse_new_crowds(change, change.before.facts, {id: above.of(some) for id, some in things.new_crowds.items()})
    closed: dict[int, Classes] = {}
    for document, classes in zip(documents, claimed, strict=True):
        id = document.id
        # A crowd is one thing here and many in the picture, so the picture stays open for its classes.
        if id in crowds or id in things.crowds:
            classes -= above.of([*crowds.get(id, ()), *things.crowds.get(id, ())])
        closed[id] = closed[id] | classes if id in closed else classes
    completeness.close(change, outcome, told, closed)
    if options.complete and any(map(completeness.speaks_for_itself, data.images)):
        outcome.notes.append("the file says itself what its pictures are complete for, which counts before --complete")
    # Our own export tells the collection that it came from nothing new about its pictures.
    if data.own is None or change.changed or outcome.counts["documents"]:
        rows = []
        for row, picture, image in zip(documents, pictures, data.images, strict=True):
            rows.append(remembering(row, picture.file_name, **{KEY: _fields(image, data)}))
        change.put_documents(sorted(rows))


def _pictures(data: Dataset, place: Path, options: Options, change: Change) -> list[Picture]:
    exact = [own_part(image).get("document") for image in data.images]
    if not options.folder:
        by_content = _names_by_content(data, change)
        exact = [by_content.get(position, name) for position, name in enumerate(exact)]
    known = change.names.ids(name for name in exact if isinstance(name, str) and not options.folder)
    pictures = [
        Picture(
            name if isinstance(name, str) and name in known else clean_path(image["file_name"], options.folder),
            image["width"],
            image["height"],
        )
        for name, image in zip(exact, data.images, strict=True)
    ]
    return pictures if options.folder or data.own is not None else located(change, place, pictures)


def _names_by_content(data: Dataset, change: Change) -> dict[int, str]:
    """By position, the documents of an own export that are here under another name, as a colleague's are."""
    contents = (data.own or {}).get("contents")
    if not isinstance(contents, dict):
        return {}
    wanted = {}
    for position, image in enumerate(data.images):
        name, content = own_part(image).get("document", image["file_name"]), contents.get(str(image["id"]))
        if isinstance(name, str) and isinstance(content, str) and naming.is_name(name) and naming.is_name(content):
            wanted[name] = position, content
    found = match_contents(change, {name: content for name, (_, content) in wanted.items()})
    return {wanted[name][0]: local for name, (_, local) in found.items()}


def _fields(image: Record, data: Dataset) -> Record:
    licence = data.licences.get(str(image.get("license")))
    return {key: value for key, value in image.items() if key not in _READ} | ({"license": licence} if licence else {})


def _check_matches(pictures: list[Picture], documents: list[DocumentRow], outcome: Outcome) -> None:
    """Refuses two images for one document, and warns of a document whose proportions differ from the file's."""
    first: dict[int, Picture] = {}
    reshaped = []
    for picture, row in zip(pictures, documents, strict=True):
        if (other := first.setdefault(row.id, picture)) != picture:
            both = quote(picture.file_name) + f" and {quote(other.file_name)}" * (other.file_name != picture.file_name)
            raise Error(f'two different images would be one document ({both}); give each its own "file_name"')
        if differ_in_shape(picture, row.width, row.height):
            reshaped.append(quote(picture.file_name))
    outcome.note_some(
        "the file gives another shape for these than the collection has, so check their boxes; "
        "if they are other pictures, undo and set them apart with --folder",
        reshaped,
    )
    with_file = sum(row.root is not None for row in documents)
    outcome.reading.append(f"{with_file:,} pictures have an indexed file; {len(documents) - with_file:,} have none yet")


def _classes(data: Dataset, change: Change, outcome: Outcome) -> tuple[list[int], Ancestry]:
    """Returns the class of each category, and the hierarchy with the file's supercategories in it."""
    # A supercategory means the category of that name, if need be in another letter case.
    own = {one.name.casefold(): one.name for one in data.categories} | {one.name: one.name for one in data.categories}
    parents = [
        (name, own.get(parent) or own.get(parent.casefold(), parent)) for name, parent, *_ in data.categories if parent
    ]
    ids = naming.classes(change, outcome, [one.name for one in data.categories] + [parent for _, parent in parents])
    pairs = [(ids[name], ids[parent]) for name, parent in parents]
    add_parents(change, outcome, pairs)
    labels = ((ids[name], label) for name, _, some, _ in data.categories for label in some if label != name)
    # Our own export only repeats the synonyms of a class that is here.
    first_id = 0 if data.own is None else change.before.head.next_id
    add_synonyms(change, outcome, (row for row in labels if naming.is_name(row[1]) and row[0] >= first_id))
    class_of = [ids[one.name] for one in data.categories]
    if not outcome.is_earlier:
        _keep_records(data, class_of, change)
    return class_of, ancestry(change.before.facts, pairs)


def _keep_records(data: Dataset, class_of: list[int], change: Change) -> None:
    """Keeps each category's id, keypoints and other fields. Our own export says nothing new of a class that is here."""
    remarks = []
    for id, category in zip(class_of, data.categories, strict=True):
        if data.own is None or id >= change.before.head.next_id:
            kept = {key: value for key, value in category.record.items() if key not in _SAID_BY_CLASS}
            remarks += as_synonyms(id, REMARK, json.dumps(kept, separators=(",", ":")))
    change.add_synonyms(remarks)


def _things(
    data: Dataset,
    options: Options,
    change: Change,
    outcome: Outcome,
    documents: list[DocumentRow],
    class_of: list[int],
    above: Ancestry,
) -> Things:
    sizes = np.array(
        [
            (image["width"] or row.width or 0, image["height"] or row.height or 0)
            for image, row in zip(data.images, documents, strict=True)
        ],
        np.float64,
    ).reshape(-1, 2)
    owners = np.array([row.id for row in documents], np.int64)[data.image]
    things = Things(change, outcome, data, class_of, above.of)
    known = {row.id: row for row in documents}
    done = 0
    for positions in _batches(owners):
        things.add(positions, owners[positions], sizes[data.image[positions]], known)
        done += len(positions)
        options.progress(done, len(owners))
    outcome.note_some("these boxes cover nothing of their picture, and became tags without a box", things.boxless)
    remarks = {
        "had things of the same classes in other places, which count as further things": things.doubled,
        "had a tag of a narrower class, which got the largest of several boxes; check that": things.guessed,
        "have people already, whose boxes are kept but not counted again": stand_ins.settle(
            change, things.peopled, above.of
        ),
    }
    for remark, ids in remarks.items():
        outcome.note_some(f"these pictures {remark}", sorted(map(quote, change.names.of(ids).values())))
    return things


def _batches(owners: Ids) -> Iterator[Ids]:
    """Yields the positions of annotations, in batches that never split a document.

    They come in the order of their documents, so that the database fills every index from front to back.
    """
    order = np.argsort(owners, kind="stable")
    ordered, start = owners[order], 0
    while start < len(order):
        stop = int(ordered.searchsorted(ordered[min(start + _BATCH, len(order)) - 1], "right"))
        yield order[start:stop]
        start = stop
