"""Looks for a small finite model by brute force in SAT. It shares nothing with the tableau but the parser."""

import operator
from itertools import combinations, product

from pysat.formula import IDPool
from pysat.solvers import Minisat22

from kb.language import statements as st
from kb.language import syntax as s

_SIGNS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "!=": operator.ne, ">": operator.gt, ">=": operator.ge}


class Models:
    """Of statements without closures, over the named individuals and up to `extra` others."""

    def __init__(self, parsed, extra):
        self.pool, self.solver, self.memo = IDPool(), Minisat22(), {}
        self.parsed = parsed
        self.things = [*parsed.everybody, *range(1, extra + 1)]
        self.true = self.pool.id("true")
        self.solver.add_clause([self.true])
        features = {name: parsed.vocabulary.exact(name).id for name in "fg"}
        self.values = {features["f"]: range(-1, 6), features["g"]: [half / 2 for half in range(-3, 12)]}
        for thing, (feature, values) in product(self.things, self.values.items()):
            for one, other in combinations(values, 2):
                self.solver.add_clause([-self.pool.id((thing, feature, one)), -self.pool.id((thing, feature, other))])
        for statement in parsed.statements:
            for literal in self._axioms(statement):
                self.solver.add_clause([literal])

    def possible(self, individual=None, expression=s.THING):
        return self.solver.solve([self.holds(individual, expression)])

    def every(self, literals):
        literals, result = list(literals), self.pool.id(object())
        self.solver.append_formula([[-result, one] for one in literals] + [[result, *(-one for one in literals)]])
        return result

    def some(self, literals):
        return -self.every(-one for one in literals)

    def exists(self, thing):
        return self.true if thing in self.parsed.everybody else self.pool.id(("exists", thing))

    def link(self, one, role, other):
        key = (other, role.name.id, one) if role.inverse else (one, role.name.id, other)
        if key not in self.memo:
            self.memo[key] = self.every([self.pool.id(("link", key)), self.exists(one), self.exists(other)])
        return self.memo[key]

    def holds(self, thing, expression):
        if (thing, expression) not in self.memo:
            self.memo[thing, expression] = self._holds(thing, expression)
        return self.memo[thing, expression]

    def _at_least(self, thing, number, role, filler):
        counted = [self.every([self.link(thing, role, other), self.holds(other, filler)]) for other in self.things]
        return self.some(map(self.every, combinations(counted, number)))

    def _valued(self, thing, feature, test):
        return self.some(self.pool.id((thing, feature.id, value)) for value in self.values[feature.id] if test(value))

    def _holds(self, thing, expression):
        match expression:
            case s.Constant(holds):
                return self.true if holds else -self.true
            case s.OneOf(members):
                return self.true if s.Name(id=thing) in members else -self.true
            case s.Class(name):
                return self.pool.id(("in", thing, name.id))
            case s.Not(operand):
                return -self.holds(thing, operand)
            case s.And(operands) | s.Or(operands):
                join = self.every if isinstance(expression, s.And) else self.some
                return join([self.holds(thing, operand) for operand in operands])
            case s.Restriction((role,), quantifier, filler):
                found = self._at_least(thing, 1, role, s.Not(filler) if quantifier == "only" else filler)
                return -found if quantifier in ("no", "only") else found
            case s.Count(role, quantifier, number, filler):
                least = [self._at_least(thing, number, role, filler)] * (quantifier != "max")
                return self.every(least + [-self._at_least(thing, number + 1, role, filler)] * (quantifier != "min"))
            case s.Has(feature):
                return self._valued(thing, feature, lambda _: True)
            case s.Compare(feature, sign, s.Name() as other):
                return self.some(
                    self.every(
                        [
                            self.pool.id((thing, other.id, b)),
                            self._valued(thing, feature, lambda a, b=b: _SIGNS[sign](a, b)),
                        ]
                    )
                    for b in self.values[other.id]
                )
            case s.Compare(feature, sign, value):
                return self._valued(thing, feature, lambda own: _SIGNS[sign](own, value))

    def _everywhere(self, *expressions):
        return [self.some([-self.exists(x), *(self.holds(x, one) for one in expressions)]) for x in self.things]

    def _axioms(self, statement):
        pairs = list(product(self.things, repeat=2))
        match statement:
            case st.SubClass(sub, sup):
                return self._everywhere(s.Not(sub), sup)
            case st.Equivalent(left, right):
                return self._everywhere(s.Not(left), right) + self._everywhere(left, s.Not(right))
            case st.Disjoint((left, right)):
                return self._everywhere(s.Not(left), s.Not(right))
            case st.Domain(role, domain):
                return self._everywhere(s.Restriction((role,), "no", s.THING), domain)
            case st.Range(role, filler):
                return self._everywhere(s.Restriction((role,), "only", filler))
            case st.Characteristic("Functional", role):
                return self._everywhere(s.Count(role, "max", 1, s.THING))
            case st.Characteristic("Symmetric", role):
                return [self.some([-self.link(x, role, y), self.link(y, role, x)]) for x, y in pairs]
            case st.Characteristic("Transitive", role):
                chains = product(pairs, self.things)
                return [
                    self.some([-self.link(x, role, y), -self.link(y, role, z), self.link(x, role, z)])
                    for (x, y), z in chains
                ]
            case st.SubRole(sub, sup):
                return [self.some([-self.link(x, sub, y), self.link(x, sup, y)]) for x, y in pairs]
            case st.Instance(subject, of):
                return [self.holds(subject.id, of)]
            case st.Link(subject, role, target):
                return [self.link(subject.id, s.Role(role), target.id)]
            case st.Valued(subject, feature, value):
                return [self.holds(subject.id, s.Compare(feature, "=", value))]
        return []
