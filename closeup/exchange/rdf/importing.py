"""Imports OWL, RDF and SKOS: parses triples, translates them, names their IRIs, and stores what is allowed."""

import contextlib
from collections.abc import Iterator
from functools import lru_cache, partial

from closeup.exchange.jobs import Options, Outcome, Store
from closeup.exchange.rdf.entities import Entities
from closeup.exchange.rdf.flat import Triple
from closeup.exchange.rdf.iris import PREFERRED
from closeup.exchange.rdf.parsing import Triples, parse
from closeup.exchange.rdf.translation import Translation
from closeup.exchange.remarks import as_synonyms
from closeup.exchange.source import Source
from closeup.exchange.storing import add_facts, add_records, add_synonyms
from contentlayer.ancestry import named_class
from contentlayer.meeting import join_concepts
from kb.budget import Budget
from kb.editing.change import Change
from kb.errors import LanguageError, Undecided
from kb.facts.columns import Facts
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
from kb.logic.restrictions import check_counts, check_statement
from kb.logic.schema import Schema
from kb.query.containment import Containment
from kb.reasoner.reasoner import axioms_of
from kb.store.rows import Origin

_OF_ROLES_AND_FEATURES = (st.SubRole, st.InverseOf, st.Characteristic, st.FeatureRange)
_UNATTACHED = "nothing named is linked to this anonymous individual, so it is only checked against the vocabulary"
_SECONDS_FOR_UNATTACHED = 30
_named = lru_cache(4096)(named_class)


def read(source: Source, options: Options) -> Store:
    return partial(_store, parse(source), options)


def _store(triples: Triples, options: Options, change: Change, outcome: Outcome) -> None:
    entities = Entities(triples, change)
    translation = Translation(triples, entities)
    translation.run(lambda done: options.progress(done, len(triples.all)))
    ids = entities.settle(outcome)
    names = {provisional: s.Name(id=id) for provisional, id in ids.items()}
    statements = [(one, triple) for told, triple in translation.statements for one in _settled(told, names)]
    allowed = list(_allowed(statements, change, translation.skipped))
    before = change.before.facts
    add_facts(change, outcome, (change.fact(one, Origin.IMPORT) for one in allowed if not _is_measured(one, before)))
    add_records(outcome, ids.values())
    labels = [(ids[name.id], label) for name, label in translation.labels]
    add_synonyms(change, outcome, (row for row in labels if row[1] != change.vocabulary[row[0]].name))
    preferred = (row for name, text in translation.preferred for row in as_synonyms(ids[name.id], PREFERRED, text))
    add_synonyms(change, Outcome(edition=outcome.edition), preferred)
    if not outcome.is_earlier:
        _check_unattached(translation, names, change)
        ambiguous = sorted(map(quote, join_concepts(change, labels)))
        outcome.note_some("these classes are named as several concepts are; merge each into the one meant", ambiguous)
    outcome.reading.append(f"{len(triples.all):,} triples, which give {len(allowed):,} statements")
    outcome.skipped += sorted((triples.spell(*triple), reason) for triple, reason in translation.skipped)


def _check_unattached(translation: Translation, names: dict[int, s.Name], change: Change) -> None:
    """The language has no statement that a class has some member, so that is checked and not kept."""
    unattached = translation.anonymous.unattached
    translation.skipped += [(triple, _UNATTACHED) for _, triple in unattached]
    if not unattached:
        return
    snapshot = change.snapshot()
    containment = Containment(snapshot.schema, snapshot.domain, snapshot.radii, Budget(_SECONDS_FOR_UNATTACHED))
    for described in dict.fromkeys(expression for expression, _ in unattached):
        expression = s.rename(described, lambda name: names[name.id])
        with contextlib.suppress(LanguageError, Undecided):
            check_counts(expression, snapshot.schema)
            if containment.holds(expression, s.NOTHING):
                # No name can help an individual that cannot exist. With one, the change is refused with the reasons.
                (witness,) = change.individuals(["an anonymous individual"])
                change.add([change.fact(st.Instance(s.Name(id=witness), expression), Origin.IMPORT)])
                return


def _settled(statement: st.Statement, names: dict[int, s.Name]) -> list[st.Statement]:
    """Replaces the provisional ids in a statement by lasting ones.

    A built-in name cannot be defined, so an equivalence with one becomes two inclusions.
    """

    def final(name: s.Name) -> s.Name:
        return names[name.id]

    # These three kinds are most of a large file, and are quicker to build than to rename.
    match statement:
        case st.Instance(subject, s.Class(name)):
            return [st.Instance(final(subject), _named(names[name.id].id))]
        case st.Link(subject, role, target):
            return [st.Link(final(subject), final(role), final(target))]
        case st.Valued(subject, feature, value):
            return [st.Valued(final(subject), final(feature), value)]
    match statement := s.rename(statement, final):
        case st.Equivalent(s.Class(name) as left, right) if name.id in builtins.NAMES:
            return [st.SubClass(left, right), st.SubClass(right, left)]
        case st.InverseOf(name, mirror) if name.id in builtins.NAMES:
            other = s.Role(mirror.name, not mirror.inverse)
            return [st.SubRole(s.Role(name), other), st.SubRole(other, s.Role(name))]
    return [statement]


def _allowed(
    statements: list[tuple[st.Statement, Triple]], change: Change, skipped: list[tuple[Triple, str]]
) -> Iterator[st.Statement]:
    """Leaves out what the language rules out, such as counting along a transitive role."""
    axioms = [*axioms_of(change.before.facts), *(one for one, _ in statements)]
    schema = Schema([one for one in axioms if isinstance(one, _OF_ROLES_AND_FEATURES)], change.vocabulary)
    for statement, triple in statements:
        try:
            if not (isinstance(statement, st.Instance) and isinstance(statement.of, s.Class)):
                check_statement(statement, schema)
        except LanguageError as error:
            skipped.append((triple, error.reason))
        else:
            yield statement


def _is_measured(statement: st.Statement, facts: Facts) -> bool:
    """Our own exports say what files and regions stand for, which the collection they came from knows untold."""
    match statement:
        case st.Instance(subject, s.Class(name)) if name.id in builtins.ALWAYS_CLOSED:
            return subject.id in facts.members_of(name.id)
        case st.Link(subject, role, target) if role.id == builtins.IMAGE:
            return facts.values(role.id).get(subject.id) == target.id
        case st.Link(subject, role, target) if role.id in builtins.ALWAYS_CLOSED:
            return target.id in facts.edges(role.id).neighbours(subject.id)
        case st.Valued(subject, feature, value) if feature.id in builtins.ALWAYS_CLOSED:
            return facts.values(feature.id).get(subject.id) == value
    return False
