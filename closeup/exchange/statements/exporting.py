"""Exports the whole collection, or a part of it, as text."""

from collections.abc import Iterator

from closeup.exchange.jobs import Export
from closeup.exchange.part import Part, is_relational
from closeup.exchange.registry import FORMATS
from closeup.exchange.statements.connections import write_connections
from closeup.exchange.statements.decisions import write_decisions
from closeup.exchange.statements.pictures import write_pictures
from closeup.exchange.statements.records import CONTINUES, VERSION, record
from closeup.exchange.statements.vectors import write_vectors
from closeup.exchange.store import named_synonyms
from contentlayer.store.corrections import editions
from kb.batching import batches
from kb.language import builtins
from kb.language.printer import quote
from kb.store import log
from kb.store.rows import Origin

_BATCH = 5000
_MOST_CONTINUED = 10
_LEFT_OUT = (
    "the file holds neither the pictures, nor what was measured of them, nor the history; "
    "indexing the folders measures them again, and `closeup backup` keeps the measurements and the history"
)


def write(export: Export) -> None:
    part = Part(export)
    documents = part.individuals & export.snapshot.facts.members_of(builtins.DOCUMENT)
    sections = (
        _continued(export),
        _names(export, part),
        _statements(export, part),
        write_pictures(export, documents),
        write_vectors(export, part.individuals),
        write_decisions(export, documents),
        write_connections(export),
        _views(export),
    )
    export.target.write(f"{record('closeup', version=VERSION)}\n".encode())
    for section in sections:
        export.target.writelines(f"{line}\n".encode() for line in section)
    export.target.write(f"{record('end')}\n".encode())
    export.outcome.notes.append(_LEFT_OUT)
    megabytes = FORMATS["statements"].megabytes
    if export.target.tell() > megabytes * 1_000_000:
        export.outcome.notes.append(f"an import takes {megabytes:,} MB at most; use `closeup backup`")


def _continued(export: Export) -> Iterator[str]:
    """By these, the collection that handed out a file can tell which of the statements are a colleague's edits."""
    connection = export.snapshot.connection
    imported = [one for one in editions(connection) if one.options["format"] == "statements"]
    for edition in sorted(imported, key=lambda one: -one.options["revision"])[:_MOST_CONTINUED]:
        if any(entry.kind == log.EDIT for entry in log.in_effect_after(connection, edition.options["revision"])):
            yield CONTINUES + edition.digest


def _names(export: Export, part: Part) -> Iterator[str]:
    """Declares every name, so that names which differ only in case stay apart and individuals keep their order."""
    snapshot, vocabulary = export.snapshot, export.snapshot.facts.vocabulary
    for symbol in sorted(symbol for symbol in vocabulary if symbol.id not in builtins.NAMES):
        # A relation and its positions are declared by a statement of their own.
        if not is_relational(symbol):
            yield f"{symbol.kind.title()}: {quote(symbol.name)}"
        if symbol.datatype:
            yield record("feature", name=symbol.name, takes=symbol.datatype)
    for batch in batches(part.individuals, _BATCH):
        yield from (f"Individual: {quote(name)}" for _, name in sorted(snapshot.names.of(batch).items()))
    export.outcome.counts["individuals"] += len(part.individuals)
    for id, name, label in named_synonyms(snapshot.connection):
        if id in vocabulary or id in part.individuals:
            yield record("synonym", name=name, label=label)


def _statements(export: Export, part: Part) -> Iterator[str]:
    origin = None
    for batch in part.statements():
        batch.sort(key=lambda pair: pair[0].origin)
        for (fact, _), text in zip(batch, export.snapshot.names.write(pair[1] for pair in batch), strict=True):
            if fact.origin != origin:
                origin = fact.origin
                yield record("origin", of=Origin(origin).name.lower())
            yield text
        export.outcome.counts["statements"] += len(batch)


def _views(export: Export) -> Iterator[str]:
    snapshot = export.snapshot
    views = dict(sorted(snapshot.saved().items()))
    for name, query in zip(views, snapshot.names.write(views.values()), strict=True):
        yield record("view", name=name, query=query)
    export.outcome.counts["views"] += len(views)
