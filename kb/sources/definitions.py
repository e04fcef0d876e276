"""What the rows of a source mean."""

import re
from dataclasses import dataclass

from kb.budget import Budget
from kb.errors import Error, LanguageError
from kb.language import builtins
from kb.language import selects as q
from kb.language import syntax as s
from kb.language.computed import all_computed
from kb.language.parse_selects import is_select, parse_select
from kb.language.printer import quote
from kb.language.values import Datatype
from kb.language.vocabulary import Vocabulary
from kb.reasoner.subsumption import Satisfiability
from kb.snapshot import Snapshot
from kb.store import queries, terms

_ADDRESS = re.compile(r"\s*[\w+]+://")
_SHAPES = "a source is defined by a class expression, a role or a feature"


@dataclass(frozen=True)
class Source:
    name: str
    definition: s.Expr | s.Role
    """A feature stands as a role."""
    location: str
    """Means nothing here, and may hold a password."""

    def __repr__(self) -> str:
        return f"<source {self.name}>"

    def datatypes(self, vocabulary: Vocabulary) -> tuple[Datatype | None, ...]:
        """For each column; None where it holds names."""
        if isinstance(self.definition, s.Expr):
            return (None,)
        id = self.definition.name.id
        has_values = vocabulary.kind(id) is s.Kind.FEATURE and id != builtins.IMAGE
        return None, vocabulary.datatype(id) if has_values else None

    def written(self, snapshot: Snapshot) -> str:
        if isinstance(self.definition, s.Expr):
            return snapshot.names.write([self.definition])[0]
        return "inverse " * self.definition.inverse + quote(snapshot.facts.vocabulary[self.definition.name.id].name)


def stored(snapshot: Snapshot) -> list[Source]:
    saved = queries.saved_sources(snapshot.connection)
    found = [Source(one.name, _meaning(terms.view_from(one.text)), one.location) for one in saved]
    for source in found:
        others = {name.id for name in s.names_in(source.definition) if name.id not in snapshot.facts.vocabulary}
        if not all(id in snapshot.facts.individuals for id in others):
            raise Error(f"the source {quote(source.name)} is defined by a name that no longer exists; drop the source")
    return found


def resolve(snapshot: Snapshot, text: str, budget: Budget) -> s.Expr | q.Select:
    """As it is stored: a class expression, or the select of a role's or a feature's pairs."""
    if _ADDRESS.match(text):
        # The parser's message would repeat a part of it, perhaps the password.
        raise Error(f"{_SHAPES}, not by an address")
    if is_select(text):
        raise Error(f"{_SHAPES}; join several sources in the select that uses them")
    if _names_a_pair(snapshot.facts.vocabulary, pairs := f"select ?x, ?y where ?x {text} ?y"):
        select = snapshot.select(pairs)
        _check_pair(snapshot.facts.vocabulary, select)
        return select
    expression = snapshot.query(text)
    for computed in all_computed(expression):
        raise Error(f"`{computed.keyword}` cannot define a source, since its rows count as facts; use it in the select")
    concept = snapshot.schema.concept(expression)
    if not Satisfiability(snapshot.schema, [concept], budget).exists(concept):
        raise Error("under the schema nothing can meet this definition, so no row could be true")
    return expression


def width(definition: s.Expr | q.Select) -> int:
    return 1 if isinstance(definition, s.Expr) else 2


def _role(select: q.Select) -> s.Role | None:
    first, *others = (atom for branch in select.branches for atom in branch.atoms)
    return s.single_role(first.path) if isinstance(first, q.Linked) and not others else None


def _meaning(term: s.Expr | q.Select) -> s.Expr | s.Role:
    meaning = term if isinstance(term, s.Expr) else _role(term)
    assert meaning
    return meaning


def _names_a_pair(vocabulary: Vocabulary, pairs: str) -> bool:
    try:
        role = _role(parse_select(pairs))
    except LanguageError:
        return False
    if role is None:
        return False
    exact = vocabulary.exact(role.name.text)
    symbols = [exact] if exact else vocabulary.ignoring_case(role.name.text)
    return role.inverse or any(symbol.kind in (s.Kind.ROLE, s.Kind.FEATURE) for symbol in symbols)


def _check_pair(vocabulary: Vocabulary, select: q.Select) -> None:
    symbol = vocabulary[next(s.names_in(select)).id]
    name = quote(symbol.name)
    if symbol.id in builtins.SHARES or s.as_position(symbol.name):
        raise Error(f"{name} cannot be told, so no source can give it")
    if symbol.kind is s.Kind.FEATURE and symbol.datatype is None:
        raise Error(f"it is not known yet which values {name} takes; first tell, for example, '{name} Range string'")
