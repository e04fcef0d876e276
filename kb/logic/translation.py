"""From class expressions to concepts."""

from collections.abc import Callable, Mapping

from kb.language import builtins
from kb.language import syntax as s
from kb.logic.automata import Automaton
from kb.logic.concepts import BOTTOM, TOP, Compared, Concepts, Related
from kb.logic.roles import signed
from kb.trampoline import Step, each, run

ForComputed = Callable[[s.Computed], int]
"""Gives the concept of a computed class, where that is to be more than an atom of its own."""


class Translator:
    """Defined classes are replaced by their definitions, so that a definition costs nothing until it is used."""

    def __init__(self, concepts: Concepts, definitions: Mapping[int, s.Expr]) -> None:
        self._concepts = concepts
        self._definitions = definitions
        self._expanded: dict[int, int] = {}

    def concept(self, expression: s.Expr, computed: ForComputed | None = None) -> int:
        return run(self._visit(expression, computed))

    def _visit(self, expression: s.Expr, computed: ForComputed | None) -> Step[int]:
        concepts = self._concepts
        match expression:
            case s.Class(name) if name.id in self._definitions:
                if name.id not in self._expanded:
                    self._expanded[name.id] = yield self._visit(self._definitions[name.id], None)
                return self._expanded[name.id]
            case s.Not(operand):
                return -int((yield self._visit(operand, computed)))
            case s.And(operands) | s.Or(operands):
                parts = yield from each(self._visit(operand, computed) for operand in operands)
                return concepts.both(parts) if isinstance(expression, s.And) else concepts.either(parts)
            case s.Restriction(path, quantifier, filler):
                inner: int = yield self._visit(filler, computed)
                some = TOP if quantifier == "only" else along(concepts, path, inner)
                only = -along(concepts, path, -inner) if quantifier in ("only", "all") else TOP
                return -some if quantifier == "no" else concepts.both([some, only])
            case s.Count(role, quantifier, number, filler):
                inner = yield self._visit(filler, computed)
                least = TOP if quantifier == "max" else concepts.at_least(number, signed(role), inner)
                most = TOP if quantifier == "min" else -concepts.at_least(number + 1, signed(role), inner)
                return concepts.both([least, most])
            case s.Computed():
                return computed(expression) if computed else concepts.atom((expression.keyword, expression.digest))
        return self._leaf(expression)

    def _leaf(self, expression: s.Expr) -> int:
        concepts = self._concepts
        match expression:
            case s.Class(name):
                return concepts.atom(name.id)
            case s.Constant(holds):
                return TOP if holds else BOTTOM
            case s.OneOf(members):
                return concepts.one_of(member.id for member in members)
            case s.Has(feature):
                return concepts.has(feature.id)
            case s.Compare(feature, sign, s.Name() as other):
                if feature.id == builtins.IMAGE:
                    return concepts.of(Compared(feature.id, sign, other.id))
                return concepts.of(Related(feature.id, sign, other.id))
            case s.Compare(feature, sign, value) if not isinstance(value, s.Name):
                return concepts.of(Compared(feature.id, sign, value))
        raise TypeError(expression)


def along(concepts: Concepts, path: s.Path, filler: int) -> int:
    """Holds where the path leads to something in the filler."""
    for step in reversed(path):
        if isinstance(step, s.Role):
            filler = concepts.at_least(1, signed(step), filler)
        elif isinstance(step, s.Choice):
            filler = concepts.either([along(concepts, one, filler) for one in step.paths])
        else:
            filler = concepts.reaches(Automaton.of((s.Repeat(step.path, False),)), 0, filler)
            filler = along(concepts, step.path, filler) if step.at_least_once else filler
    return filler
