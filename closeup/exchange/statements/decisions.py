"""The suggestions that a person has accepted or rejected, so that no model makes them again."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from pyroaring import BitMap

from closeup.exchange.jobs import Export, Outcome
from closeup.exchange.statements.records import Records, at_line, record
from kb.editing.change import Change
from kb.editing.pictures import region_row
from kb.errors import Error
from kb.language.syntax import Kind
from kb.store import bulk, tables
from kb.store.bulk import Row

_DECIDED = ("accepted", "rejected")
_ROWS = tables.suggestions.c


def write_decisions(export: Export, documents: BitMap) -> Iterator[str]:
    reading, undecided = export.reading, 0
    query = tables.suggestions.select().where(_ROWS.state.in_([*_DECIDED, "open"]))
    for batch in bulk.batches(documents, 2000):
        found = sorted(bulk.among(reading.connection, query, _ROWS.document, batch))
        decided = [(*row[:-1], json.loads(row[-1] or "{}")) for row in found if row[5] in _DECIDED]
        names = reading.names.of(id for row in decided for id in (row[0], row[-1].get("thing"), _class(row[3])) if id)
        undecided += len(found) - len(decided)
        for document, _, model, label, score, state, detail in decided:
            # A class of the user's own is stored by its id, and one that has been deleted leaves nothing to decide.
            what = {"class": names.get(_class(label))} if _class(label) else {"label": label}
            if any(what.values()):
                where = {
                    "content": detail.get("content"),
                    "box": detail.get("box"),
                    "thing": names.get(detail.get("thing")),
                }
                yield record(
                    "suggestion", document=names[document], state=state, model=model, score=score, **what, **where
                )
                export.outcome.counts["decided suggestions"] += 1
    if undecided:
        export.outcome.skipped.append((f"{undecided:,} undecided suggestions", "`closeup suggest` makes them again"))


def _class(label: str) -> int:
    return int(label[1:]) if label[:1] == "#" and label[1:].isdecimal() else 0


def store_decisions(records: Records, change: Change, outcome: Outcome) -> None:
    """One that is still open here is decided, and one that is decided here stays so."""
    ids = change.names.ids(name for _, fields in records for name in (fields["document"], fields["thing"]) if name)
    earlier = defaultdict[int, dict[int, Row]](dict)
    for (document, number), row in change.rows.stored(tables.suggestions, [(id,) for id in ids.values()]).items():
        earlier[document][number] = row
    new = []
    for line, fields in records:
        with at_line(line):
            document = ids.get(fields["document"]) or change.names.id(fields["document"])
            label, own = _label(fields, change), earlier[document]
        same = next(
            (row for row in own.values() if (row[3], json.loads(row[6] or "{}").get("box")) == (label, fields["box"])),
            None,
        )
        if not same or same[5] not in _DECIDED:
            number = same[1] if same else max(own, default=0) + 1
            detail = {"content": fields["content"], "box": fields["box"], "thing": ids.get(fields["thing"])}
            text = json.dumps({key: value for key, value in detail.items() if value})
            own[number] = (document, number, fields["model"], label, float(fields["score"]), fields["state"], text)
            new.append(own[number])
    change.rows.put(tables.suggestions, new)
    outcome.counts["decided suggestions"] += len(new)


def _label(fields: dict[str, Any], change: Change) -> str:
    if fields["state"] not in _DECIDED or not 0 <= fields["score"] <= 1:
        raise Error("a suggestion is accepted or rejected, with a score from 0 to 1")
    if fields["box"] is not None:
        region_row(0, 0, fields["box"])
    if fields["class"]:
        return f"#{change.symbol(fields['class'], Kind.CLASS)}"
    if not fields["label"] or fields["label"].startswith("#"):
        raise Error('a suggestion has a "label" or a "class"')
    return str(fields["label"])
