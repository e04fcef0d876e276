"""Containment under the TBox alone, seeing through computed classes.

Hacid and Rigotti decide containment with a calculus of their own. We ask the tableau for a counter-example instead.
Each computed class is an atom there, and what its kind knows about it is added as axioms.
"""

from collections import Counter
from collections.abc import Mapping
from itertools import permutations

from kb.budget import Budget
from kb.domain import ConcreteDomain
from kb.joins.containment import contained
from kb.language import selects as q
from kb.language import syntax as s
from kb.language.computed import own_computed, top_level_only
from kb.logic.schema import Schema
from kb.query.kinds import kind_of
from kb.reasoner.subsumption import Satisfiability
from kb.trampoline import Step, run


class Containment:
    def __init__(
        self,
        schema: Schema,
        domain: ConcreteDomain,
        radii: Mapping[str, float],
        budget: Budget,
        for_views: bool = False,
    ) -> None:
        """A query treats each computed class on its own, so it may be unknown where containment knows better.

        A view must never change an answer. So `for_views` uses only what evaluation would find too.
        """
        self._schema = schema
        self._domain = domain
        self._radii = radii
        self._budget = budget
        self._for_views = for_views
        self._known: dict[tuple[s.Expr, s.Expr], bool] = {}

    def holds(self, query: s.Expr, view: s.Expr) -> bool:
        return run(self._contained(query, view))

    def holds_for_selects(self, query: s.Expr | q.Select, view: s.Expr | q.Select) -> bool:
        """A class expression stands for the select of its members."""
        if isinstance(query, s.Expr) and isinstance(view, s.Expr):
            return self.holds(query, view)
        narrow, wide = _as_select(query), _as_select(view)
        schema = self._schema.assuming(run(self._axioms(_computed_in(narrow), _computed_in(wide))))
        return contained(narrow, wide, schema, lambda expression: self._concept(expression, set()), self._budget)

    def _contained(self, query: s.Expr, view: s.Expr) -> Step[bool]:
        if query == view:
            return True
        if (query, view) not in self._known:
            axioms = yield from self._axioms(own_computed(query), own_computed(view))
            top_level = top_level_only(query, view)
            inside, outside = self._concept(query, top_level), -self._concept(view, top_level)
            counter_example = self._schema.concepts.both([inside, outside])
            satisfiability = Satisfiability(self._schema, [counter_example], self._budget, axioms)
            self._known[query, view] = not satisfiability.exists(counter_example)
        return self._known[query, view]

    def _concept(self, expression: s.Expr, top_level: set[s.Computed]) -> int:
        """With each computed class as its atom, together with the features that its members have."""
        concepts = self._schema.concepts

        def with_features(computed: s.Computed) -> int:
            if not self._for_views:
                features = kind_of(computed).implied_features(computed, self._domain)
            elif computed in top_level:
                features = kind_of(computed).refuting_features(computed, self._domain)
            else:
                # Evaluation knows nothing of the outcome for an unnamed neighbour.
                features = []
            return concepts.both([*map(self._schema.concept, self._factors([computed])), *map(concepts.has, features)])

        return self._schema.concept(expression, with_features)

    def _axioms(self, in_query: list[s.Computed], in_view: list[s.Computed]) -> Step[list[int]]:
        """Which of the computed classes are empty, and which imply which."""
        atom = self._schema.concept
        everything = self._factors([*in_query, *in_view])
        shared = set(in_query) & set(in_view)
        pairs = []
        for narrow, wide in permutations(everything, 2):
            self._budget.check()
            across = (narrow in in_query) != (wide in in_query) and not shared & {narrow, wide}
            if (across or not self._for_views) and (yield from self._implies(narrow, wide)):
                pairs.append((narrow, wide))
        axioms = []
        if self._for_views:
            # Two implications with a class in common would relate two classes on one side, as evaluation never does.
            partners = Counter(one for pair in set(map(frozenset, pairs)) for one in pair)
            pairs = [(narrow, wide) for narrow, wide in pairs if partners[narrow] == partners[wide] == 1]
        else:
            for computed in everything:
                for inner in computed.inner:
                    if (yield self._contained(inner, s.NOTHING)):
                        axioms.append(-atom(computed))
        return axioms + [self._schema.concepts.either([-atom(narrow), atom(wide)]) for narrow, wide in pairs]

    def _factors(self, classes: list[s.Computed]) -> list[s.Computed]:
        """Those that stand as atoms. Evaluation does not take a class apart, so for views each is its own."""
        factors = classes if self._for_views else [part for one in classes for part in kind_of(one).factors(one)]
        return list(dict.fromkeys(factors))

    def _implies(self, narrow: s.Computed, wide: s.Computed) -> Step[bool]:
        if type(narrow) is not type(wide) or not kind_of(narrow).is_stricter(narrow, wide, self._radii):
            return False
        for one, other in zip(narrow.inner, wide.inner, strict=True):
            if not (yield self._contained(one, other)):
                return False
        return True


def _computed_in(select: q.Select) -> list[s.Computed]:
    return [one for part in s.walk(select) if isinstance(part, q.Typed) for one in own_computed(part.of)]


def _as_select(query: s.Expr | q.Select) -> q.Select:
    member = q.Variable("x")
    return query if isinstance(query, q.Select) else q.Select((member,), (q.Branch((q.Typed(member, query),)),))
