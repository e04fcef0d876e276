"""Looks for a small finite model by brute force in SAT. It shares nothing with the tableau but the parser."""

import operator
from itertools import combinations, product

from pysat.formula import IDPool
from pysat.solvers import Minisat22

from kb.language import builtins
from kb.language import selects as q
from kb.language import statements as st
from kb.language import syntax as s

_SIGNS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "!=": operator.ne, ">": operator.gt, ">=": operator.ge}
_VALUES = {"f": range(-1, 6), "g": [half / 2 for half in range(-3, 12)]}


class Models:
    """Over the named individuals and up to `extra` others. Closures count only if told what is `known`."""

    def __init__(self, parsed, extra, known=None):
        self.pool, self.solver, self.memo = IDPool(), Minisat22(), {}
        self.parsed, self.known, self.gates = parsed, known, 0
        self.things = [*parsed.everybody, *range(1, extra + 1)]
        self.true = self.pool.id("true")
        self.solver.add_clause([self.true])
        self.values = {symbol.id: some for name, some in _VALUES.items() if (symbol := parsed.vocabulary.exact(name))}
        for thing, (feature, values) in product(self.things, self.values.items()):
            for one, other in combinations(values, 2):
                self.solver.add_clause([-self.pool.id((thing, feature, one)), -self.pool.id((thing, feature, other))])
        always = [st.Closed(s.Name(id=builtins.DOCUMENT))]
        for statement in [*parsed.statements, *always]:
            for literal in self._closure(statement) if isinstance(statement, st.CLOSURES) else self._axioms(statement):
                self.solver.add_clause([literal])

    def possible(self, individual=None, expression=s.THING):
        return self.solver.solve([self.holds(individual, expression)])

    def every(self, literals):
        literals = list(literals)
        self.gates += 1
        result = self.pool.id(self.gates)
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

    def along(self, path):
        """For each pair of things, whether the path links them."""
        if path not in self.memo:
            pairs, (step, *rest) = list(product(self.things, repeat=2)), path
            if rest:
                found = self._composed(self.along((step,)), self.along(tuple(rest)))
            elif isinstance(step, s.Role):
                found = {(x, y): self.link(x, step, y) for x, y in pairs}
            elif isinstance(step, s.Choice):
                found = {pair: self.some(self.along(one)[pair] for one in step.paths) for pair in pairs}
            else:
                found = {(x, y): self.exists(x) if x == y else self.along(step.path)[x, y] for x, y in pairs}
                for _ in range(len(self.things).bit_length()):
                    found = self._composed(found, found)
                found = self._composed(self.along(step.path), found) if step.at_least_once else found
            self.memo[path] = found
        return self.memo[path]

    def _composed(self, first, second):
        return {(x, z): self.some(self.every([first[x, y], second[y, z]]) for y in self.things) for x, z in first}

    def matches(self, select, row):
        return self.some(
            self._match(branch, binding)
            for branch in select.branches
            for binding in self._bindings(branch, dict(zip(select.variables, row, strict=True)))
        )

    def _bindings(self, branch, selected):
        hidden = list({part for part in s.walk(branch) if isinstance(part, q.Variable)} - selected.keys())
        choices = [self.range_of(variable, self.things) for variable in hidden]
        return (selected | dict(zip(hidden, chosen, strict=True)) for chosen in product(*choices))

    @staticmethod
    def range_of(variable, things):
        """?n and ?m stand for whole numbers."""
        return _VALUES["f"] if variable.name in "nm" else things

    def _match(self, branch, binding):
        def of(term):
            return binding[term] if isinstance(term, q.Variable) else getattr(term, "id", term)

        def atom(one):
            if isinstance(one, q.Typed):
                return self.every([self.exists(of(one.term)), self.holds(of(one.term), one.of)])
            if isinstance(one, q.Test):
                return self.true if _SIGNS[one.sign](of(one.left), of(one.right)) else -self.true
            if one.target in (q.Variable("n"), q.Variable("m")):
                valued = self.pool.id((of(one.subject), one.path[0].name.id, of(one.target)))
                return self.every([self.exists(of(one.subject)), valued])
            return self.along(one.path)[of(one.subject), of(one.target)]

        return self.every(map(atom, branch.atoms))

    def _closure(self, closure):
        vocabulary, subject = self.parsed.vocabulary, closure.subject.id
        if self.known is None:
            return []
        if subject in vocabulary:
            return [literal for thing in self.things for literal in self._closing(thing, subject)]
        if isinstance(closure, st.ClosedOn):
            name = closure.role.name.id * (-1 if closure.role.inverse else 1)
            return [
                literal for filler in closure.classes or [s.THING] for literal in self._closing(subject, name, filler)
            ]
        own = [one for one in vocabulary if one.id not in self.known.defined and one.id not in builtins.ALWAYS_CLOSED]
        own = [one for one in own if isinstance(closure, st.Closed) or one.kind is s.Kind.CLASS]
        return [literal for one in own for literal in self._closing(subject, one.id)]

    def _closing(self, thing, name, filler=s.THING):
        kind, named, known = self.parsed.vocabulary.kind(abs(name)), thing in self.parsed.everybody, self.known
        if kind is s.Kind.ROLE:
            allowed = [one for one in known.neighbours(thing, name) if known.is_in(one, filler)] if named else []
            role = s.Role(s.Name(id=abs(name)), name < 0)
            return [
                self.some([-self.link(thing, role, x), -self.holds(x, filler)]) for x in self.things if x not in allowed
            ]
        if kind is s.Kind.FEATURE:
            return (
                []
                if name not in self.values or (named and known.has_value(thing, name))
                else [-self.holds(thing, s.Has(s.Name(id=name)))]
            )
        return (
            []
            if named and known.is_in(thing, s.Class(s.Name(id=name)))
            else [-self.holds(thing, s.Class(s.Name(id=name)))]
        )

    def holds(self, thing, expression):
        if (thing, expression) not in self.memo:
            self.memo[thing, expression] = self._holds(thing, expression)
        return self.memo[thing, expression]

    def _at_least(self, thing, number, path, filler):
        counted = [self.every([self.along(path)[thing, other], self.holds(other, filler)]) for other in self.things]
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
            case s.Restriction(path, quantifier, filler):
                inside, outside = (self._at_least(thing, 1, path, one) for one in (filler, s.Not(filler)))
                others = {"no": -inside, "only": -outside, "all": self.every([inside, -outside])}
                return others.get(quantifier, inside)
            case s.Count(role, quantifier, number, filler):
                least = [self._at_least(thing, number, (role,), filler)] * (quantifier != "max")
                return self.every(least + [-self._at_least(thing, number + 1, (role,), filler)] * (quantifier != "min"))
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
