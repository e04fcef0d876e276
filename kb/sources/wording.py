"""A plan as text: a select in which `source(?x)` stands for a source's rows. The rest is the collection's part."""

from collections.abc import Mapping
from itertools import count

from kb.language import builtins
from kb.language import syntax as s
from kb.language.printer import quote
from kb.logic.concepts import TOP, AtLeast, Atom, Compared, Concepts, Conjunction, Has, OneOf, Related
from kb.snapshot import Snapshot
from kb.sources.atoms import Shape, Use
from kb.sources.rewriting import Rewriting


class Wording:
    def __init__(self, snapshot: Snapshot, computed: Mapping[int, s.Computed]) -> None:
        """`computed` has each computed class of the query, by its atom."""
        self._snapshot = snapshot
        self._concepts: Concepts = snapshot.schema.concepts
        self._computed = computed

    def text(self, plan: Rewriting) -> str:
        uses = sorted(plan.uses, key=lambda use: (use.shape is Shape.CHECK, not use.source, use.source, use))
        variables = dict.fromkeys([*plan.head, *(variable for use in uses for variable in use.variables)])
        spare = (name for number in count(1) if (name := f"v{number}") not in variables)
        names = {variable: f"?{next(spare) if variable.startswith('#') else variable}" for variable in variables}
        parts = [self._use(use, [names[variable] for variable in use.variables]) for use in uses]
        parts += [f"{names.get(a, f'?{a}')} {sign} {names.get(b, f'?{b}')}" for a, sign, b in sorted(plan.tests)]
        start = f"select {', '.join(names[variable] for variable in plan.head)} where" if plan.head else "ask"
        return f"{start} {', '.join(parts)}"

    def _use(self, use: Use, variables: list[str]) -> str:
        if use.source:
            return f"{quote(use.source)}({', '.join(variables)})"
        if use.shape is Shape.PAIR:
            return f" {quote(self._snapshot.facts.vocabulary[use.predicate].name)} ".join(variables)
        return f"{variables[0]} Type {self._snapshot.names.write([self._expression(use.predicate)])[0]}"

    def _expression(self, concept: int) -> s.Expr:
        form = self._concepts[concept]
        if abs(concept) == TOP:
            return s.Constant(concept > 0)
        if isinstance(form, Conjunction):
            parts = form.parts if concept > 0 else self._concepts.disjuncts(concept)
            return s.connect(s.And if concept > 0 else s.Or, map(self._expression, parts))
        if isinstance(form, AtLeast) and form.number == 1:
            quantifier, filler = ("some", form.filler) if concept > 0 else ("only", -form.filler)
            return s.Restriction((_role(form.role),), quantifier, self._expression(filler))
        return self._positive(concept) if concept > 0 else s.Not(self._positive(-concept))

    def _positive(self, concept: int) -> s.Expr:
        match self._concepts[concept]:
            case Atom(int(id)):
                return s.Class(s.Name(id=id))
            case AtLeast(number, role, filler):
                return s.Count(_role(role), "min", number, self._expression(filler))
            case OneOf(members):
                return s.OneOf(tuple(s.Name(id=id) for id in sorted(members)))
            case Has(feature):
                return s.Has(s.Name(id=feature))
            case Compared(builtins.IMAGE as feature, sign, int(other)) | Related(feature, sign, other):
                return s.Compare(s.Name(id=feature), sign, s.Name(id=other))
            case Compared(feature, sign, value):
                return s.Compare(s.Name(id=feature), sign, value)  # type: ignore[arg-type]
        return self._computed[concept]


def _role(role: int) -> s.Role:
    return s.Role(s.Name(id=abs(role)), role < 0)
