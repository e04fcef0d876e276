"""The folders, documents and regions of a full export."""

import json
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pyroaring import BitMap

from closeup.exchange.jobs import Export, Outcome
from closeup.exchange.statements.records import Records, at_line, record
from contentlayer.corrections.editions import SHAPE, Slot
from contentlayer.corrections.stored import shape_of
from contentlayer.extras import read_extra, write_extra
from contentlayer.regions import box_of, region_row
from contentlayer.store.corrections import ConflictRow
from indexer.locations import to_path
from indexer.store.documents import memo_of, read_roots, with_memo
from kb.batching import batches
from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.store import queries
from kb.store.names import Names
from kb.store.rows import DocumentRow, Origin, RegionRow

_BATCH = 5000
_IDS_IN_ENTRY = 2
"""Each entry among a memo's tags begins with two ids: the class or individual, and the thing."""
_LONG_AGO = -1
"""A time that no file has, so that indexing reads whatever is in the document's place."""


def origin_named(name: str) -> Origin:
    if name.upper() not in Origin.__members__:
        raise Error(f"an origin is one of {', '.join(Origin.__members__).lower()}")
    return Origin[name.upper()]


def write_pictures(export: Export, ids: BitMap) -> Iterator[str]:
    connection = export.snapshot.connection
    roots = read_roots(connection)
    yield from (record("folder", name=root.name, location=root.location) for root in roots.values())
    for batch in batches(ids, _BATCH):
        documents = queries.documents(connection, batch)
        drawn = queries.regions_of(connection, batch)
        names = export.snapshot.names.of([*batch, *(region.id for region in drawn)])
        for row in _memos_with_names(sorted(documents.values()), export.snapshot.names):
            # A field that is None is left out of the line.
            yield record(
                "document",
                name=names[row.id],
                folder=row.root and roots[row.root].name,
                location=row.location,
                size=row.size,
                overwritten=bool(row.root and row.modified is None) or None,
                content=row.content,
                width=row.width,
                height=row.height,
                missing=row.missing or None,
                extra=read_extra(row.extra) if row.extra else None,
            )
        for region in drawn:
            yield record(
                "region",
                name=names[region.id],
                document=names[region.document],
                box=box_of(region),
                coverage=region.coverage,
                polygons=json.loads(region.polygons or "null"),
                origin=Origin(region.origin).name.lower(),
                extra=read_extra(region.extra) if region.extra else None,
            )
        export.outcome.counts.update(documents=len(documents), regions=len(drawn))


def store_pictures(records: dict[str, Records], change: Change, outcome: Outcome) -> None:
    """Documents that the collection has are left as they are."""
    roots = {root.name: root.id for root in read_roots(change.connection).values()}
    ids = change.individuals(fields["name"] for _, fields in records["document"])
    stored, new = queries.documents(change.connection, ids), {}
    needed = {fields["folder"] for id, (_, fields) in zip(ids, records["document"], strict=True) if id not in stored}
    for _, fields in records["folder"]:
        # A colleague's folder is of no use where its pictures are here already.
        if fields["name"] not in roots and (fields["name"] in needed or not stored):
            roots[fields["name"]] = change.new_ids(1)[0]
            change.put_roots([(roots[fields["name"]], fields["name"], fields["location"])])
            outcome.notes.append(f"index {to_path(fields['location'])} to measure its pictures again")
    for id, (line, fields) in zip(ids, records["document"], strict=True):
        if id not in stored:
            with at_line(line):
                new[id] = _document(id, fields, roots)
    change.insert_documents(_memos_with_ids(new.values(), change))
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
            if id in known and known[id].document != owner:
                raise Error(f"{quote(fields['name'])} is another region here; import into a new collection")
            if outcome.edition is not None:
                outcome.edition.say(Slot(id, SHAPE), shape_of(row))
            elif id not in known:
                new.append(known.setdefault(id, row))
            elif math.dist(box_of(known[id]), box_of(row)) > 1e-6:
                outcome.contested.append(ConflictRow(id, SHAPE, 0, 0, "", [], [shape_of(known[id])], [shape_of(row)]))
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


def _memos_with_names(rows: Iterable[DocumentRow], names: Names) -> list[DocumentRow]:
    """The indexer remembers by id what became of each keyword and face, and ids mean nothing in another collection.

    What has been removed since has no name, and becomes null.
    """
    rows = list(rows)
    spelled = names.of(_mentioned(rows))
    return [_mapped(row, lambda id: id and spelled.get(id)) for row in rows]


def _memos_with_ids(rows: Iterable[DocumentRow], change: Change) -> list[DocumentRow]:
    """Undoes `_memos_with_names`. What was removed gets an id that nothing has, so it stays removed."""
    rows = list(rows)
    try:
        ids = change.names.ids({name for name in _mentioned(rows) if isinstance(name, str)})
        ids |= {symbol.name: symbol.id for symbol in change.vocabulary}
        return [_mapped(row, lambda name: 0 if name == 0 else ids.get(name) or change.new_ids(1)[0]) for row in rows]
    except (TypeError, AttributeError, KeyError):
        raise Error('the "extra" of a #! document is damaged; export the collection again') from None


def _mentioned(rows: list[DocumentRow]) -> list[Any]:
    return [
        one for row in rows for entry in memo_of(row.extra).get("tags", {}).values() for one in entry[:_IDS_IN_ENTRY]
    ]


def _mapped(row: DocumentRow, convert: Callable[[Any], Any]) -> DocumentRow:
    tags = memo_of(row.extra).get("tags", {})
    mapped = {claim: [*map(convert, entry[:_IDS_IN_ENTRY]), *entry[_IDS_IN_ENTRY:]] for claim, entry in tags.items()}
    return with_memo(row, tags=mapped) if tags else row
