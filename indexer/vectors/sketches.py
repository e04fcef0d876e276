"""Gives `sketch` to documents that were indexed without it. Their thumbnails suffice, so no file is decoded."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from contentlayer.regions import box_of, polygons_of
from featurelayer.descriptors.registry import SKETCH, stored_versions
from featurelayer.errors import UnreadablePicture
from featurelayer.vectors import Vector
from indexer.derived import Thumbnails
from indexer.report import Progress
from indexer.store.vectors import contents_lacking
from kb.base import KnowledgeBase
from kb.batching import batches
from kb.editing import history
from kb.store import queries
from kb.store.rows import RegionRow

_BATCH = 2000


def complete(kb: KnowledgeBase, derived: Path, progress: Progress | None = None) -> int:
    """Returns how many were described. One without a thumbnail is left to indexing."""
    version, thumbnails, count = stored_versions()[SKETCH], Thumbnails(derived), 0
    with kb.database.reading() as connection:
        contents = contents_lacking(connection, SKETCH, version)
    for number, ids in enumerate(batches(contents, _BATCH)):
        with kb.database.reading() as connection:
            regions = defaultdict(list)
            for region in queries.regions_of(connection, ids):
                regions[region.document].append(region)
        found = {id: some for id in ids if (some := _measured(id, thumbnails.get(contents[id]), regions[id]))}
        if found:
            with kb.change("describe by sketch", history.INDEX) as change:
                # A file may have changed meanwhile, or a region been drawn again.
                same = [
                    id for id, row in queries.documents(change.connection, found).items() if row.content == contents[id]
                ]
                valid = {id: found[id][id] for id in same}
                for region in queries.regions_of(change.connection, same):
                    if region in regions[region.document]:
                        valid[region.id] = found[region.document][region.id]
                change.put_vectors(SKETCH, version, list(valid), np.array(list(valid.values()), np.float32))
            count += len(valid)
        if progress:
            progress(number * _BATCH + len(ids), len(contents))
    return count


def _measured(id: int, thumbnail: bytes | None, regions: list[RegionRow]) -> dict[int, Vector]:
    """By the id of the document, and of each of its regions."""
    from featurelayer.decoding import decode
    from featurelayer.descriptors import sketch
    from featurelayer.descriptors.sample import sample_of
    from featurelayer.regions import cut_out

    try:
        picture = decode(thumbnail or b"")
    except UnreadablePicture:
        return {}
    parts = {id: picture} | {one.id: cut_out(picture, box_of(one), polygons_of(one)) for one in regions}
    return {owner: sketch.describe(sample_of(part)) for owner, part in parts.items()}
