"""Imports statements, either as plain text or as a full export."""

from bisect import bisect
from collections import defaultdict
from dataclasses import replace
from functools import partial

from closeup.exchange.jobs import Options, Outcome, Store
from closeup.exchange.naming import is_name
from closeup.exchange.source import Source
from closeup.exchange.statements.connections import store_connections
from closeup.exchange.statements.decisions import store_decisions
from closeup.exchange.statements.matching import local_names, renamed_records
from closeup.exchange.statements.pictures import origin_named, store_pictures
from closeup.exchange.statements.records import VERSION, Records, at_line, parse_record
from closeup.exchange.statements.vectors import store_vectors
from closeup.exchange.storing import add_facts, add_records, add_synonyms
from contentlayer.corrections.editions import slot_of
from contentlayer.lookup import refuse_hiding
from contentlayer.store.corrections import ConflictRow
from featurelayer.descriptors.registry import MEANING
from kb.editing.change import Change
from kb.errors import Error, LanguageError
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.parse_expressions import parse_query
from kb.language.parse_selects import is_select, parse_select
from kb.language.parse_statements import parse_statements
from kb.language.resolve import Resolver
from kb.language.resolve_selects import SelectResolver
from kb.language.scope import Scope
from kb.language.tokens import lines_of
from kb.language.values import RANGES, Datatype
from kb.store import queries, rows
from kb.store.names import normal
from kb.store.rows import Fact, Origin


def read(source: Source, options: Options) -> Store:
    text, records = source.text(), defaultdict[str, Records](list)
    for number, line in enumerate(lines_of(text) if "#!" in text else (), 1):
        if found := parse_record(line, number):
            records[found[0]].append((number, found[1]))
    for line_number, fields in records["closeup"]:
        if fields["version"] > VERSION:
            raise LanguageError("this export is from a newer Closeup; upgrade to import it", line_number)
    if len(records["end"]) < len(records["closeup"]):
        # Without its last facts, the closures above them would give wrong answers.
        raise Error("the export is cut short: its last line, `#! end {}`, is missing; copy or export it again")
    return partial(_store, parse_statements(text), records, options.trust)


def _store(
    parsed: list[st.Statement], records: dict[str, Records], trust: bool, change: Change, outcome: Outcome
) -> None:
    outcome.reading.append(f"{len(parsed):,} statements, {len(records['document']):,} documents")
    is_update = outcome.edition is not None
    if records["closeup"] and (names := local_names(change, parsed, records, outcome.shared, is_update)):
        parsed = [s.rename(one, lambda name: replace(name, text=names.get(name.text, name.text))) for one in parsed]
        records = renamed_records(records, names)
    for line, fields in records["feature"]:
        with at_line(line):
            if fields["takes"] not in RANGES.values():
                raise Error(f"a feature takes one of {', '.join(dict.fromkeys(RANGES.values()))}")
            change.symbol(fields["name"], s.Kind.FEATURE, Datatype(fields["takes"]))
    _statements(parsed, records["origin"], change, outcome)
    store_pictures(records, change, outcome)
    _synonyms(records["synonym"], change, outcome)
    if outcome.is_earlier:
        return
    store_vectors(records["descriptor"], records["vector"], change, outcome)
    store_decisions(records["suggestion"], change, outcome)
    store_connections(records, trust, change, outcome)
    for line, fields in records["view"]:
        with at_line(line):
            _view(normal(fields["name"]), fields["query"], change, outcome)


def _statements(parsed: list[st.Statement], marks: Records, change: Change, outcome: Outcome) -> None:
    """Stores each statement with the origin that the last `#! origin` above it names.

    So what came from a file or a sidecar keeps that origin, and indexing still replaces it.
    """
    lines, origins = [line for line, _ in marks], [Origin.IMPORT]
    for line, fields in marks:
        with at_line(line):
            origins.append(origin_named(fields["of"]))
    mentioned = (name.text for statement in parsed for name in s.names_in(statement))
    scope = Scope(change.vocabulary, change.names, mentioned, lambda: change.new_ids(1)[0])
    statements = Resolver(scope).statements(parsed)
    change.put_symbols([*scope.created.values(), *scope.typed.values()])
    change.told += [] if outcome.is_earlier else statements
    refuse_hiding(change)
    outcome.counts["individuals"] += sum(one.kind is s.Kind.INDIVIDUAL for one in scope.created.values())
    facts = []
    for one in statements:
        if not isinstance(one, st.Declaration):
            line = next((name.at[0] for name in s.names_in(one)), 0) if marks else 0
            facts.append(change.fact(one, origins[bisect(lines, line)]))
    if marks and outcome.edition is None:
        facts = _uncontested(change, outcome, facts)
    declared = (one.name.id for one in statements if isinstance(one, st.Declaration))
    add_records(outcome, declared, looks_own=bool(marks))
    add_facts(change, outcome, facts)


def _uncontested(change: Change, outcome: Outcome, facts: list[Fact]) -> list[Fact]:
    """Where the collection has another value, it keeps that, and the file's becomes a conflict."""
    values = [fact for fact in facts if fact.kind == rows.VALUE and fact.subject < change.before.head.next_id]
    ours, theirs = defaultdict(set), defaultdict(list)
    for fact in change.facts_about({fact.subject for fact in values}):
        ours[slot_of(fact)].add(fact.value)
    for fact in values:
        theirs[slot_of(fact)].append(fact.value)
    contested = {slot for slot, some in theirs.items() if ours[slot] and ours[slot].isdisjoint(some)}
    outcome.contested += [ConflictRow(*slot, 0, "", [], [], theirs[slot][:1]) for slot in sorted(contested)]
    return [fact for fact in facts if fact.kind != rows.VALUE or slot_of(fact) not in contested]


def _synonyms(records: Records, change: Change, outcome: Outcome) -> None:
    ids = {symbol.name: symbol.id for symbol in change.vocabulary} | change.names.ids(one["name"] for _, one in records)
    for line, fields in records:
        if fields["name"] not in ids:
            raise LanguageError("this synonym is for a name that is not declared", line)
    add_synonyms(change, outcome, ((ids[fields["name"]], fields["label"]) for _, fields in records))


def _radii(change: Change) -> dict[str, float]:
    """A view may use `meaning` before this collection has switched it on."""
    return {MEANING: 0.0, **change.before.domain.radii(change.connection)}


def _view(name: str, query: str, change: Change, outcome: Outcome) -> None:
    if not is_name(name):
        raise Error("this cannot be the name of a view")
    parsed = parse_select(query) if is_select(query) else parse_query(query)
    scope = Scope(change.vocabulary, change.names, (one.text for one in s.names_in(parsed)))
    resolver = Resolver(scope, _radii(change))
    resolved = resolver.query(parsed) if isinstance(parsed, s.Expr) else SelectResolver(resolver, scope).select(parsed)
    change.put_symbols(list(scope.typed.values()))
    term = change.term(resolved)
    stored = {view.name: view.term for view in queries.views(change.connection)}
    if name not in stored:
        change.put_view(name, term)
        outcome.counts["views"] += 1
    elif stored[name] != term:
        outcome.skipped.append((f"the view {name}: {query}", "the collection has another view of that name"))
