"""The suggestions that a person has accepted or rejected, so that no model makes them again."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from pyroaring import BitMap

from closeup.exchange.jobs import Export, Outcome
from closeup.exchange.statements.records import Records, at_line, record
from closeup.exchange.store import SuggestionRow, suggestions_for
from contentlayer.regions import region_row
from kb.batching import batches
from kb.editing.change import Change
from kb.errors import Error
from kb.language.syntax import Kind

_DECIDED = ("accepted", "rejected")
_OPEN = "open"


def write_decisions(export: Export, documents: BitMap) -> Iterator[str]:
    undecided = 0
    for batch in batches(documents, 2000):
        found = suggestions_for(export.snapshot.connection, batch, [*_DECIDED, _OPEN])
        decided = [row for row in found if row.state in _DECIDED]
        undecided += len(found) - len(decided)
        mentioned = (id for row in decided for id in (row.document, row.details.get("thing"), _class_id(row.label)))
        names = export.snapshot.names.of(filter(None, mentioned))
        for row in decided:
            if line := _record_of(row, names):
                yield line
                export.outcome.counts["decided suggestions"] += 1
    if undecided:
        export.outcome.skipped.append((f"{undecided:,} undecided suggestions", "`closeup suggest` makes them again"))


def _record_of(row: SuggestionRow, names: dict[Any, str]) -> str | None:
    class_id = _class_id(row.label)
    what = {"class": names.get(class_id)} if class_id else {"label": row.label}
    if not any(what.values()):  # The class has been deleted, which leaves nothing to decide.
        return None
    details = row.details
    return record(
        "suggestion",
        document=names[row.document],
        state=row.state,
        model=row.model,
        score=row.score,
        **what,
        content=details.get("content"),
        box=details.get("box"),
        thing=names.get(details.get("thing")),
    )


def _class_id(label: str) -> int:
    """A suggestion of one of the user's own classes has its id as the label, such as `#41`. Others give 0."""
    return int(label[1:]) if label[:1] == "#" and label[1:].isdecimal() else 0


def store_decisions(records: Records, change: Change, outcome: Outcome) -> None:
    """A suggestion that is still open in the collection takes the file's decision. One that is decided stays so."""
    ids = change.names.ids(name for _, fields in records for name in (fields["document"], fields["thing"]) if name)
    by_document = defaultdict[int, dict[int, SuggestionRow]](dict)
    for row in suggestions_for(change.connection, ids.values()):
        by_document[row.document][row.number] = row
    new = []
    for line, fields in records:
        with at_line(line):
            document = ids.get(fields["document"]) or change.names.id(fields["document"])
            label = _label(fields, change)
        own = by_document[document]
        same = next(
            (row for row in own.values() if (row.label, row.details.get("box")) == (label, fields["box"])), None
        )
        if same and same.state in _DECIDED:
            continue
        number = same.number if same else max(own, default=0) + 1
        details = {"content": fields["content"], "box": fields["box"], "thing": ids.get(fields["thing"])}
        detail = json.dumps({key: value for key, value in details.items() if value})
        score = float(fields["score"])
        own[number] = SuggestionRow(document, number, fields["model"], label, score, fields["state"], detail)
        new.append(own[number])
    change.put_suggestions(new)
    outcome.counts["decided suggestions"] += len(new)


def _label(fields: dict[str, Any], change: Change) -> str:
    if fields["state"] not in _DECIDED or not 0 <= fields["score"] <= 1:
        raise Error("a suggestion is accepted or rejected, with a score from 0 to 1")
    if fields["box"] is not None:
        region_row(0, 0, fields["box"])  # Only to check the box.
    if fields["class"]:
        return f"#{change.symbol(fields['class'], Kind.CLASS)}"
    if not fields["label"] or fields["label"].startswith("#"):
        raise Error('a suggestion has a "label" or a "class"')
    return str(fields["label"])
