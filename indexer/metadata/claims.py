"""A document's metadata as separate claims, and what each has become in the store.

Only the difference between two readings is applied. So a tag that the user removed does not come back because
the rating changed, and a claim that the reasoner refuses can be left out on its own.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from indexer.metadata.notes import Face, Keyword, Notes
from kb.store.rows import Origin


class Reading(NamedTuple):
    """How a document's metadata has come to be read again."""

    before: dict[str, Any]
    """Its memo of the last reading."""
    is_edit: bool = False
    """Whether somebody else has changed the file or its sidecar since."""
    written: dict[str, str] | None = None
    """If Closeup has just written the sidecar, the values that it wrote."""


class Tag(NamedTuple):
    origin: int
    keyword: Keyword = ()
    person: str = ""
    face: Face | None = None
    by_model: bool = False


class Outcome(NamedTuple):
    target: int
    """The class or the named individual."""
    thing: int = 0
    """The thing or region that stands for the claim, if it needs one."""
    owned: bool = False
    """The claim made the thing, and did not find it there."""
    added: bool = False
    """The claim found the thing there, and told its class of it."""


def notes_of(memo: dict[str, Any]) -> tuple[Notes, Notes]:
    return Notes.from_json(memo.get("embedded", {})), Notes.from_json(memo.get("sidecar", {}))


def outcomes_of(memo: dict[str, Any]) -> dict[str, Outcome]:
    return {claim: Outcome(*outcome) for claim, outcome in memo.get("tags", {}).items()}


def values_in(embedded: Notes, sidecar: Notes) -> dict[str, tuple[str, int]]:
    """By feature, the value and its origin."""
    return {
        feature: (value, Origin.SIDECAR if sidecar.values.get(feature) == value else Origin.FILE)
        for feature, value in embedded.then(sidecar).values.items()
        if value
    }


def tags_in(embedded: Notes, sidecar: Notes) -> dict[str, Tag]:
    """By claim, which is a phrase fit for a message."""
    notes = embedded.then(sidecar)

    def origin(in_sidecar: bool) -> int:
        return Origin.SIDECAR if in_sidecar else Origin.FILE

    faces = sorted(notes.faces, key=lambda face: not face.name)
    tags = {face_claim(face): Tag(origin(face in sidecar.faces), (), face.name, face) for face in faces}
    tags |= {person_claim(name): Tag(origin(name in sidecar.people), (), name) for name in notes.people}
    return tags | {
        keyword_claim(one): Tag(origin(one in sidecar.keywords), one, by_model=one in notes.by_model)
        for one in specific(notes.keywords)
    }


def tags_of(memo: dict[str, Any]) -> dict[str, Tag]:
    """As `tags_in`, without what has been removed from only one of the file and its sidecar."""
    embedded, sidecar = notes_of(memo)
    dropped = set(memo.get("dropped", ()))
    return tags_in(_without(embedded, dropped | removed_in(sidecar)), _without(sidecar, dropped))


def removed_in(sidecar: Notes) -> set[str]:
    return {keyword[-1].casefold() for keyword in sidecar.removed}


def leaf_of(tag: Tag) -> str:
    """Programs differ in whether they keep a keyword's upper levels, so a removal goes by the last one."""
    return (tag.keyword[-1] if tag.keyword else tag.person).casefold()


def leaves(notes: Notes) -> set[str]:
    names = [*(keyword[-1] for keyword in specific(notes.keywords)), *notes.people, *(one.name for one in notes.faces)]
    return {name.casefold() for name in names if name}


def _without(notes: Notes, gone: set[str]) -> Notes:
    if not gone:
        return notes
    return replace(
        notes,
        keywords=[one for one in specific(notes.keywords) if one[-1].casefold() not in gone],
        people=[name for name in notes.people if name.casefold() not in gone],
        faces=[face for face in notes.faces if face.name.casefold() not in gone],
    )


def claims_in(memo: dict[str, Any]) -> list[str]:
    return [*values_in(*notes_of(memo)), *tags_of(memo)]


def face_claim(face: Face) -> str:
    return f"face {face.name or 'without a name'} at {' '.join(f'{number:.4f}' for number in face.box)}"


def person_claim(name: str) -> str:
    return f"person {name}"


def keyword_claim(keyword: Keyword) -> str:
    return f"keyword {'|'.join(keyword)}"


def specific(keywords: Iterable[Keyword]) -> list[Keyword]:
    """Programs repeat each level of a hierarchy as a keyword of its own. Those say nothing more."""
    folded = {tuple(part.casefold() for part in keyword): keyword for keyword in reversed(list(keywords))}
    implied = {path[:end] for path in folded for end in range(1, len(path))}
    implied |= {(part,) for path in folded if len(path) > 1 for part in (*path, "/".join(path))}
    return [keyword for path, keyword in reversed(folded.items()) if path not in implied]
