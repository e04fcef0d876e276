"""Keeps the columns in one file, so that a new process need not read a million rows."""

from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.facts import blobs
from kb.facts.columns import Facts, Lazy
from kb.facts.edges import Edges
from kb.facts.spatial import Boxes
from kb.facts.values import STRINGS, Values
from kb.language.syntax import Kind
from kb.language.values import Datatype
from kb.language.vocabulary import Symbol, Vocabulary
from kb.store import terms

_LAYOUT = 1
_Stored = tuple[str, int]
"""An array's dtype and the number of its blob."""


def save(file: Path, facts: Facts, revision: int, token: str) -> None:
    parts: list[bytes | memoryview] = []

    def blob(content: bytes | memoryview) -> int:
        parts.append(content)
        return len(parts) - 1

    def array(items: NDArray[Any]) -> _Stored:
        if items.dtype in (object, STRINGS):
            return items.dtype.char, blob("\0".join(map(str, items.tolist())).encode())
        return items.dtype.str, blob(np.ascontiguousarray(items).reshape(-1).view(np.uint8).data)

    def column(values: Values) -> list[_Stored]:
        return [array(values.ids), array(values.low), *([] if values.high is values.low else [array(values.high)])]

    header = {
        "stamp": [_LAYOUT, revision, token],
        "vocabulary": list(facts.vocabulary),
        "individuals": blob(facts.individuals.serialize()),
        "members": [[id, blob(members.serialize())] for id, members in facts.members.items()],
        "subjects": [[id, blob(members.serialize())] for id, members in facts.subjects.items()],
        "links": [[id, array(edges.keys), array(edges.inverse.keys)] for id, edges in facts.links.items()],
        "features": [[id, column(facts.values(id))] for id in facts.features],
        "axioms": facts.axioms,
        "terms": [[id, terms.text_of(statement)] for id, statement in facts.terms.items()],
        "boxes": [array(part) for part in (facts.boxes.regions, facts.boxes.documents, facts.boxes.corners)],
    }
    blobs.write(file, header, parts)


def load(file: Path) -> tuple[Facts, int, str] | None:
    found = blobs.read(file)
    if found is None or found[0]["stamp"][0] != _LAYOUT:
        return None
    header, parts = found

    def bitmap(number: int) -> BitMap:
        return BitMap.deserialize(bytes(parts[number]))

    def array(stored: _Stored) -> NDArray[Any]:
        dtype, number = stored
        if dtype not in ("O", "T"):
            return np.frombuffer(parts[number], dtype)
        texts = bytes(parts[number]).decode().split("\0")
        return np.array(texts, STRINGS) if dtype == "T" else np.array(list(map(Decimal, texts)), object)

    def column(feature: int, stored: list[_Stored]) -> Values:
        return Values(vocabulary.datatype(feature), *map(array, stored))

    vocabulary = Vocabulary(
        Symbol(id, name, Kind(kind), datatype and Datatype(datatype))
        for id, name, kind, datatype in header["vocabulary"]
    )
    regions, documents, corners = map(array, header["boxes"])
    facts = Facts(
        vocabulary,
        bitmap(header["individuals"]),
        {id: bitmap(number) for id, number in header["members"]},
        {id: Edges(array(keys), array(backwards)) for id, keys, backwards in header["links"]},
        {
            id: Lazy(partial(column, id, stored)) if len(stored) == 2 else column(id, stored)
            for id, stored in header["features"]
        },
        {id: bitmap(number) for id, number in header["subjects"]},
        tuple(header["axioms"]),
        {id: terms.statement_from(text) for id, text in header["terms"]},
        Boxes(regions, documents, corners.reshape(-1, 4)),
    )
    return facts, header["stamp"][1], header["stamp"][2]
