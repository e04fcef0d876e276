"""Sources, and the model behind `meaning`. They make Closeup read elsewhere later, so they need the user's trust."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from closeup.exchange.jobs import Export, Outcome
from closeup.exchange.naming import is_name
from closeup.exchange.sources import addresses
from closeup.exchange.sources.locations import Location
from closeup.exchange.statements.records import Records, at_line, record
from indexer.store.models import MeaningModel, choose_model, chosen_model
from indexer.vectors.user_vectors import MAX_DIMENSIONS
from kb.budget import Budget
from kb.editing.change import Change
from kb.errors import Error
from kb.snapshot import Snapshot
from kb.sources import definitions
from kb.store import queries
from kb.store.names import normal

_NEEDS_TRUST = "it makes Closeup read files or connect elsewhere; if you trust this file, import it again with --trust"
_HIDDEN = "***"


def write_connections(export: Export) -> Iterator[str]:
    if model := chosen_model(export.snapshot.connection):
        yield record("meaning", **model._asdict())
    # A part of a collection may lack the individuals that a definition names, and is often for somebody else.
    for source in definitions.stored(export.snapshot):
        location, what = Location.load(source.location), f"the source {source.name}"
        public = replace(location, url=_without_secrets(location.url)) if location.url else location
        if export.chosen is not None:
            export.outcome.skipped.append((what, "only an export without --query holds sources"))
        elif location.url and addresses.scrubbed(location.sql or "", location.url) != location.sql:
            export.outcome.skipped.append((what, "its SQL holds its password; add it again with `closeup source add`"))
        else:
            if public.url and location.url and addresses.parsed(public.url) != addresses.parsed(location.url):
                remedy = "no export holds one; give it again with `closeup source add`"
                export.outcome.skipped.append((f"the password of {what}", remedy))
            where = json.loads(public.dump())
            yield record("source", name=source.name, definition=source.written(export.snapshot), location=where)
            export.outcome.counts["sources"] += 1


def _without_secrets(url: str) -> str:
    found = addresses.parsed(url)
    secret = [key for key in found.query if f"{key}={_HIDDEN}" in addresses.shown(url)]
    return found.difference_update_query(secret)._replace(password=None).render_as_string()


def store_connections(records: dict[str, Records], trust: bool, change: Change, outcome: Outcome) -> None:
    """What the collection has under the same name stays."""
    for line, fields in records["meaning"][:1]:
        with at_line(line):
            _meaning(fields, trust, change, outcome)
    known = {source.name for source in queries.sources(change.connection)}
    new = {name: (line, one) for line, one in records["source"] if (name := normal(one["name"])) not in known}
    if new and trust:
        # Definitions are checked against the vocabulary as this change leaves it.
        snapshot = change.snapshot()
        for name, (line, fields) in new.items():
            with at_line(line):
                _source(name, fields, snapshot, change)
        outcome.counts["sources"] += len(new)
    elif new:
        outcome.skipped += [(f"the source {name}", _NEEDS_TRUST) for name in new]


def _meaning(fields: dict[str, Any], trust: bool, change: Change, outcome: Outcome) -> None:
    model, own = MeaningModel(*map(fields.__getitem__, MeaningModel._fields)), chosen_model(change.connection)
    is_sized = 0 < model.dimensions <= MAX_DIMENSIONS and 0 <= model.radius <= 1
    if not (is_sized and is_name(model.name) and re.fullmatch("[0-9a-f]{1,128}", model.fingerprint)):
        raise Error("this is no model for `meaning`; export the collection again")
    if own is None and trust:
        choose_model(change, model)
        outcome.notes.append(f"`meaning` is switched on with {model.name}; indexing describes the pictures with it")
    elif own != model:
        reason = "the collection has chosen another; `closeup describe` changes that" if own else _NEEDS_TRUST
        outcome.skipped.append((f"the model {model.name} for `meaning`", reason))


def _source(name: str, fields: dict[str, Any], snapshot: Snapshot, change: Change) -> None:
    if not is_name(name) or "://" in name:
        raise Error("this cannot be the name of a source")
    term = definitions.resolve(snapshot, fields["definition"], Budget())
    try:
        location = Location.load(json.dumps(fields["location"])).checked(definitions.width(term))
    except TypeError:
        raise Error('the "location" of this source is damaged; export the collection again') from None
    change.put_symbols(snapshot.typed)
    change.put_source(name, change.term(term), location.dump())
