"""From the text of a question to whether the schema implies it."""

from kb.budget import Budget
from kb.errors import LanguageError
from kb.keys.axioms import follows
from kb.keys.implication import Implication
from kb.language import selects as q
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.parse_selects import is_select, parse_determines
from kb.language.parse_statements import parse_statements
from kb.language.printer import write
from kb.language.resolve import Resolver
from kb.language.resolve_selects import SelectResolver
from kb.language.scope import Scope
from kb.language.values import RANGES
from kb.logic.restrictions import check_counts, check_paths
from kb.logic.schema import Schema
from kb.snapshot import Snapshot

_OF_CLASSES = (st.SubClass, st.Equivalent, st.Disjoint, st.Key)
_OF_ROLES = (st.SubRole, st.InverseOf, st.Domain, st.Range, st.FeatureRange, st.Characteristic)


def implies(snapshot: Snapshot, text: str, budget: Budget) -> bool:
    if is_select(text) and "?" in text:
        return all(Implication(schema, budget).of_select(claim) for claim, schema in _claims(snapshot, text))
    statements = parse_statements(text)
    if not statements:
        raise LanguageError("expected a statement, such as 'Dog SubClassOf Animal' or 'Key: Artwork (accession)'")
    # All are resolved first, so that a mistake is reported whatever the verdict.
    questions = [_question(snapshot, statement) for statement in statements]
    return all(
        Implication(schema, budget).of_key(one) if isinstance(one, st.Key) else follows(one, schema, budget)
        for one, schema in questions
    )


def _question(snapshot: Snapshot, parsed: st.Statement) -> tuple[st.Statement, Schema]:
    if not isinstance(parsed, (*_OF_CLASSES, *_OF_ROLES)):
        reason = f"'{write(parsed)[:300]}' is no statement of the schema; for a fact, ask a query or 'why'"
        raise LanguageError(reason, *next(s.names_in(parsed)).at)
    scope = _scope(snapshot, parsed)
    statement = _datatype(parsed, scope) or Resolver(scope).statements([parsed])[0]
    schema = _schema(snapshot, scope)
    if not isinstance(statement, st.Characteristic):
        check_counts(statement, schema)
    if isinstance(statement, st.Key):
        check_paths(statement, schema)
    return statement, schema


def _datatype(parsed: st.Statement, scope: Scope) -> st.Statement | None:
    """The range of a feature. Resolving it as usual would refuse a wrong datatype, or supply a missing one."""
    match parsed:
        case st.FeatureRange(name, datatype):
            return st.FeatureRange(s.Name(id=scope.use(name, s.Kind.FEATURE).id), datatype)
        case st.Range(s.Role(name, False), s.Class(written)) if written.text.lower() in RANGES:
            if scope.use(name, s.Kind.ROLE, s.Kind.FEATURE).kind is s.Kind.FEATURE:
                return _datatype(st.FeatureRange(name, written.text.lower()), scope)
    return None


def _claims(snapshot: Snapshot, text: str) -> list[tuple[q.Determines, Schema]]:
    claims = []
    for parsed in parse_determines(text):
        scope = _scope(snapshot, parsed.select)
        select = SelectResolver(Resolver(scope), scope).select(parsed.select)
        claims.append((q.Determines(select, parsed.agreed), _schema(snapshot, scope)))
        check_counts(select, claims[-1][1])
    return claims


def _scope(snapshot: Snapshot, node: s.Node) -> Scope:
    return Scope(snapshot.facts.vocabulary, snapshot.names, (name.text for name in s.names_in(node)))


def _schema(snapshot: Snapshot, scope: Scope) -> Schema:
    """A comparison in the question may have given a feature its datatype."""
    return Schema(snapshot.schema.axioms, scope.vocabulary) if scope.typed else snapshot.schema
