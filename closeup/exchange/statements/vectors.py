"""The user's own descriptors and their vectors, as Base64 of little-endian float32."""

import base64
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from pyroaring import BitMap

from closeup.exchange.jobs import Export, Outcome
from closeup.exchange.statements.records import Records, at_line, record
from indexer.store.vectors import user_descriptors, user_vector_owners, vectors_of
from indexer.vectors import user_vectors
from kb.batching import batches
from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.store.names import normal

MAX_NUMBERS = 40_000_000
"""So many numbers take over 200 MB as text. More would soon make a file that is too large to import."""


def write_vectors(export: Export, individuals: BitMap) -> Iterator[str]:
    connection, room = export.snapshot.connection, MAX_NUMBERS
    for descriptor, dimensions, radius in sorted(user_descriptors(connection).values()):
        yield record("descriptor", name=descriptor, dimensions=dimensions, radius=radius)
        owners = user_vector_owners(connection, descriptor) & individuals
        if len(owners) * dimensions > room:
            remedy = f"they are too many for text; export FILE.npz --descriptor {quote(descriptor)} carries them"
            export.outcome.skipped.append((f"the vectors of {descriptor}", remedy))
            continue
        room -= len(owners) * dimensions
        for batch in batches(owners, 2000):
            names = export.snapshot.names.of(batch)
            for id, data in sorted(vectors_of(connection, descriptor, batch).items()):
                yield record("vector", name=names[id], descriptor=descriptor, data=base64.b64encode(data).decode())
        export.outcome.counts["vectors"] += len(owners)


def store_vectors(descriptors: Records, vectors: Records, change: Change, outcome: Outcome) -> None:
    """A descriptor that the collection has keeps its radius, and no vector is replaced."""
    by_descriptor = defaultdict[str, Records](list)
    for line, fields in vectors:
        by_descriptor[normal(fields["descriptor"])].append((line, fields))
    for line, fields in descriptors:
        name, dimensions = normal(fields["name"]), fields["dimensions"]
        with at_line(line):
            if not 0 < dimensions <= user_vectors.MAX_DIMENSIONS or not 0 <= fields["radius"] <= 1:
                raise Error(
                    f"a descriptor has 1 to {user_vectors.MAX_DIMENSIONS:,} dimensions and a radius from 0 to 1"
                )
            is_new = name not in user_descriptors(change.connection)
            user_vectors.register(change, name, dimensions, fields["radius"] if is_new else None)
        own = by_descriptor.pop(name, [])
        if own:
            _store(name, dimensions, own, is_new, change, outcome)
        elif is_new:
            outcome.notes.append(f"the descriptor {name} has no vectors yet; import them from .npz")
    for undeclared in by_descriptor.values():
        line, _ = undeclared[0]
        with at_line(line):
            raise Error("this vector is of a descriptor that the file does not declare")


def _store(descriptor: str, dimensions: int, records: Records, is_new: bool, change: Change, outcome: Outcome) -> None:
    known, by_owner = change.names.ids(fields["name"] for _, fields in records), {}
    for line, fields in records:
        with at_line(line):
            by_owner[known.get(fields["name"]) or change.names.id(fields["name"])] = _unit(fields["data"], dimensions)
    ids, matrix = list(by_owner), np.frombuffer(b"".join(by_owner.values()), "<f4").reshape(-1, dimensions)
    new, other = user_vectors.compare(change, descriptor, ids, matrix)
    user_vectors.put(change, descriptor, [ids[row] for row in new], matrix[new], is_new)
    outcome.counts["vectors"] += len(new)
    if other:
        remedy = "these individuals have others here; import them from .npz with --replace"
        outcome.skipped.append((f"{len(other):,} vectors of {descriptor}", remedy))


def _unit(text: str, dimensions: int) -> bytes:
    try:
        data = base64.b64decode(text, validate=True)
    except ValueError:
        data = b""
    with np.errstate(all="ignore"):
        if len(data) == 4 * dimensions and abs(np.linalg.norm(np.frombuffer(data, "<f4")) - 1) < 1e-3:
            return data
    raise Error(f"this is no unit vector of {dimensions:,} numbers; export the collection again")
