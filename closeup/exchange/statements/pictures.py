"""The folders, documents and regions of a full export."""

import math
from typing import Any

from closeup.exchange.jobs import Outcome
from closeup.exchange.statements.memos import with_ids
from closeup.exchange.statements.records import Records, at_line
from contentlayer.extras import write_extra
from indexer.locations import to_path
from indexer.store.documents import read_roots
from kb.editing.change import Change
from kb.editing.pictures import region_row
from kb.errors import Error
from kb.language.printer import quote
from kb.store import queries
from kb.store.rows import DocumentRow, Origin, RegionRow

_LONG_AGO = -1
"""A time that no file has, so that indexing reads whatever is in the document's place."""


def origin_named(name: str) -> Origin:
    if name.upper() not in Origin.__members__:
        raise Error(f"an origin is one of {', '.join(Origin.__members__).lower()}")
    return Origin[name.upper()]


def store_pictures(records: dict[str, Records], change: Change, outcome: Outcome) -> None:
    """Documents that the collection has are left as they are."""
    roots = {root.name: root.id for root in read_roots(change.connection).values()}
    for _, fields in records["folder"]:
        if fields["name"] not in roots:
            roots[fields["name"]] = change.new_ids(1)[0]
            change.put_roots([(roots[fields["name"]], fields["name"], fields["location"])])
            outcome.notes.append(f"index {to_path(fields['location'])} to measure its pictures again")
    ids = change.individuals(fields["name"] for _, fields in records["document"])
    stored, new = queries.documents(change.connection, ids), {}
    for id, (line, fields) in zip(ids, records["document"], strict=True):
        if id not in stored:
            with at_line(line):
                new[id] = _document(id, fields, roots)
    change.insert_documents(with_ids(new.values(), change))
    outcome.counts["documents"] += len(new)
    _regions(records["region"], change, outcome)


def _document(id: int, fields: dict[str, Any], roots: dict[str, int]) -> DocumentRow:
    folder, location = fields["folder"], fields["location"]
    if folder is not None:
        path = to_path("", location or "")
        if folder not in roots or not location or path.is_absolute() or ".." in path.parts:
            raise Error("a document's location must lie within a folder that the file names")
    # A document without a time has no file, or has lost its place to another.
    modified = None if folder is None or fields["overwritten"] else _LONG_AGO
    file = (roots.get(folder), location, fields["size"], modified, fields["content"])
    return DocumentRow(
        id, *file, fields["width"], fields["height"], bool(fields["missing"]), write_extra(fields["extra"])
    )


def _regions(records: Records, change: Change, outcome: Outcome) -> None:
    ids = change.individuals(fields["name"] for _, fields in records)
    owners = change.individuals(fields["document"] for _, fields in records)
    documents = queries.documents(change.connection, list(set(owners)))
    known = queries.regions(change.connection, ids)
    new = []
    for id, owner, (line, fields) in zip(ids, owners, records, strict=True):
        with at_line(line):
            if owner not in documents:
                raise Error(f"{quote(fields['document'])} is no document")
            row = _region(id, owner, fields)
            if id not in known:
                new.append(known.setdefault(id, row))
            elif known[id].document != owner or math.dist(known[id][2:6], row[2:6]) > 1e-6:
                raise Error(f"{quote(fields['name'])} is another region here; import into a new collection")
    change.insert_regions(new)
    outcome.counts["regions"] += len(new)
    outcome.drawn.update(row.document for row in new if documents[row.document].modified not in (None, _LONG_AGO))


def _region(id: int, document: int, fields: dict[str, Any]) -> RegionRow:
    polygons, coverage = fields["polygons"] or [], fields["coverage"]
    if not all(isinstance(polygon, list) for polygon in polygons) or not 0 <= (coverage or 0) <= 1:
        raise Error("polygons are lists of points, and the coverage lies between 0 and 1")
    origin = origin_named(fields["origin"] or "import")
    row = region_row(id, document, fields["box"], polygons, origin, write_extra(fields["extra"]))
    return row if coverage is None else row._replace(coverage=float(coverage))
