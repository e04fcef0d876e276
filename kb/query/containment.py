"""Containment under the schema alone, seeing through `like`."""

from collections import Counter
from collections.abc import Mapping
from itertools import permutations

from kb.budget import Budget
from kb.domain import ConcreteDomain
from kb.joins.containment import contained
from kb.language import builtins
from kb.language import selects as q
from kb.language import syntax as s
from kb.language.likes import own_likes, top_level_only
from kb.logic.schema import Schema
from kb.reasoner.subsumption import Possibilities
from kb.trampoline import Step, run

_IMPLIED = {"<": ("<=", "!="), ">": (">=", "!="), "=": ("<=", ">=", "contains")}


class Containment:
    def __init__(
        self,
        schema: Schema,
        domain: ConcreteDomain,
        radii: Mapping[str, float],
        budget: Budget,
        for_views: bool = False,
    ) -> None:
        """A query treats each `like` as a class of its own, so it may be unknown where containment knows better.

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
        likes = (
            [like for part in s.walk(one) if isinstance(part, q.Typed) for like in own_likes(part.of)]
            for one in (narrow, wide)
        )
        schema = self._schema.assuming(run(self._monotony(*likes)))
        return contained(
            narrow, wide, schema, lambda one: schema.concept(one, lambda like: self._concept(like, False)), self._budget
        )

    def _contained(self, query: s.Expr, view: s.Expr) -> Step[bool]:
        if query != view and (query, view) not in self._known:
            axioms = yield from self._monotony(own_likes(query), own_likes(view))
            top = top_level_only(query, view)
            inside, outside = (
                self._schema.concept(one, lambda like: self._concept(like, like in top)) for one in (query, view)
            )
            counter_example = self._schema.concepts.both([inside, -outside])
            possibilities = Possibilities(self._schema, [counter_example], self._budget, axioms)
            self._known[query, view] = not possibilities.exists(counter_example)
        return self._known.get((query, view), True)

    def _atom(self, like: s.Like) -> int:
        return self._schema.concepts.atom(("like", like.digest))

    def _concept(self, like: s.Like, top_level: bool) -> int:
        features = [] if self._for_views else [one.feature.id for one in like.conditions if isinstance(one, s.Against)]
        pictorial = any(isinstance(one, s.Near) and self._domain.needs_image(one.descriptor) for one in like.conditions)
        features += [builtins.IMAGE] * (pictorial and (top_level or not self._for_views))
        return self._schema.concepts.both([self._atom(like), *map(self._schema.concepts.has, features)])

    def _monotony(self, in_query: list[s.Like], in_view: list[s.Like]) -> Step[list[int]]:
        likes, shared = list(dict.fromkeys([*in_query, *in_view])), set(in_query) & set(in_view)
        pairs, axioms = [], []
        for narrow, wide in permutations(likes, 2):
            self._budget.check()
            across = (narrow in in_query) != (wide in in_query) and not shared & {narrow, wide}
            if (
                (across or not self._for_views)
                and self._stricter(narrow, wide)
                and (yield self._contained(narrow.witnesses, wide.witnesses))
            ):
                pairs.append((narrow, wide))
        if self._for_views:
            partners = Counter(like for pair in set(map(frozenset, pairs)) for like in pair)
            pairs = [pair for pair in pairs if partners[pair[0]] == partners[pair[1]] == 1]
        for like in [] if self._for_views else likes:
            if (yield self._contained(like.witnesses, s.NOTHING)):
                axioms.append(-self._atom(like))
        return axioms + [
            self._schema.concepts.either([-self._atom(narrow), self._atom(wide)]) for narrow, wide in pairs
        ]

    def _stricter(self, narrow: s.Like, wide: s.Like) -> bool:
        implied = all(any(self._implies(one, other) for one in narrow.conditions) for other in wide.conditions)
        return implied and narrow.another >= wide.another

    def _implies(self, one: s.Near | s.Against, other: s.Near | s.Against) -> bool:
        if isinstance(one, s.Near) and isinstance(other, s.Near):
            return one.descriptor == other.descriptor and self._radius(one) <= self._radius(other)
        if isinstance(one, s.Against) and isinstance(other, s.Against):
            same = (one.feature, one.its) == (other.feature, other.its)
            return same and other.comparison in (one.comparison, *_IMPLIED.get(one.comparison, ()))
        return False

    def _radius(self, near: s.Near) -> float:
        return self._radii[near.descriptor] if near.radius is None else near.radius


def _as_select(query: s.Expr | q.Select) -> q.Select:
    member = q.Variable("x")
    return query if isinstance(query, q.Select) else q.Select((member,), (q.Branch((q.Typed(member, query),)),))
