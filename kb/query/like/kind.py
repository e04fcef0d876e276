"""All that the rest of the knowledge base needs to know of `like`."""

from collections.abc import Hashable, Mapping
from functools import reduce

from pyroaring import BitMap

from kb.domain import ConcreteDomain
from kb.facts.sets import NOBODY, ids_of, set_of
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.query.computed import ComputedKind, Context, Dependencies, Grounds
from kb.query.distances import Measured
from kb.query.like.conditions import Nearness
from kb.query.like.join import Likeness
from kb.query.verdicts import Verdicts
from kb.snapshot import Snapshot
from kb.store import log, rows

_IMPLIED_SIGNS = {"<": ("<=", "!="), ">": (">=", "!="), "=": ("<=", ">=", "contains")}
_COLUMNS_OF_PICTURES = {log.VECTORS, log.REGIONS, (rows.VALUE, builtins.IMAGE)}
_MAX_NEW_WITNESSES = 64


class LikeKind(ComputedKind[s.Like]):
    can_defer = True

    def verdicts(self, like: s.Like, among: BitMap, context: Context) -> Verdicts:
        known = self.distances(like, context)
        verdicts = Verdicts(among, among & set_of(known.yes), among & known.no) if known else Verdicts(among)
        if rest := verdicts.unsettled:
            join = Likeness(context.snapshot, like, context.budget)
            fresh = join.verdicts(rest, context.members(like.witnesses))
            verdicts.include(fresh)
            context.count_compared(join.compared)
            # An equal `like` may have its conditions in another order, so the columns are matched by name.
            if known and (blank := _no_distances(like, context.snapshot)):
                ids, _, distances = join.matches or (blank.yes, None, blank.distances)
                context.memos[like] = known.taking(blank.adding(ids, distances, fresh.no))
        return verdicts

    def cost(self, like: s.Like) -> int:
        return 1 if isinstance(like.witnesses, s.OneOf) else 2

    def distances(self, like: s.Like, context: Context) -> Measured | None:
        if like not in context.memos and (blank := _no_distances(like, context.snapshot)):
            context.memos[like] = reduce(Measured.taking, context.lent, blank)
        return context.memos.get(like)

    def is_stricter(self, narrow: s.Like, wide: s.Like, radii: Mapping[str, float]) -> bool:
        implied = all(any(_implies(one, other, radii) for one in narrow.conditions) for other in wide.conditions)
        return implied and narrow.another >= wide.another

    def implied_features(self, like: s.Like, domain: ConcreteDomain) -> list[int]:
        return [*(one.feature.id for one in like.comparisons), *self.refuting_features(like, domain)]

    def refuting_features(self, like: s.Like, domain: ConcreteDomain) -> list[int]:
        return [builtins.IMAGE] if any(map(domain.needs_image, like.descriptors)) else []

    def marks(self, like: s.Like) -> list[Hashable]:
        marks: list[Hashable] = [*like.descriptors, *(one.feature.id for one in like.comparisons)]
        return marks if _example(like) is None else [*marks, like.witnesses.digest]

    def limits(self, like: s.Like) -> list[tuple[str, float]]:
        return [(near.descriptor, near.radius) for near in like.nears if near.radius is not None]

    def dependencies(self, like: s.Like, context: Context) -> Dependencies | None:
        if like.comparisons:
            return None
        witnesses = context.members(like.witnesses)
        if witnesses.undecided:
            return None
        return Dependencies(*Likeness(context.snapshot, like, context.budget).able(witnesses))

    def affected(
        self, like: s.Like, touched: log.Touched, then: Dependencies, now: Dependencies, context: Context
    ) -> BitMap | None:
        """Those who are near a witness that came or went."""
        if _COLUMNS_OF_PICTURES & touched.columns and touched.subjects.intersect(then.possible | now.possible):
            # A witness may have had another vector, and it is not known who was near that one.
            return None
        changed = (then.sure ^ now.sure) | (then.possible ^ now.possible)
        if not changed:
            return NOBODY
        near, *others = like.nears
        owners = context.snapshot.space(near.descriptor).owners
        # Somebody without a vector is unknown for as long as there is any witness but itself.
        enough = min(len(then.possible), len(now.possible)) > 1
        if others or not enough or len(changed) > _MAX_NEW_WITNESSES or not changed <= owners:
            return None
        candidates, _, _ = Nearness(context.snapshot, near, NOBODY).pairs(ids_of(owners), ids_of(changed))
        return set_of(candidates)

    def grounds(self, like: s.Like, individual: int, context: Context) -> Grounds:
        """The nearest witness, that it is one, and the values that were compared."""
        snapshot = context.snapshot
        witness = Likeness(snapshot, like, context.budget).witness(individual, context.members(like.witnesses).yes)
        if witness is None:
            return Grounds()
        claims = [(witness.id, like.witnesses)]
        for comparison in like.comparisons:
            for id, feature in ((individual, comparison.feature), (witness.id, comparison.its)):
                told = snapshot.facts.values(feature.id).ends(id)
                claims.append((id, s.Compare(feature, "=", told[0]) if told else s.Has(feature)))
        return Grounds(witness, tuple(claims))

    def closures(self, like: s.Like, individual: int, snapshot: Snapshot) -> list[st.Statement]:
        """On the features that are compared, and on all that decides who is a witness."""
        found: list[st.Statement] = []
        for comparison in like.comparisons:
            found += [st.ClosedOn(s.Name(id=individual), s.Role(comparison.feature)), st.Closed(comparison.its)]
        schema = snapshot.schema
        for name in s.names_in(like.witnesses):
            if name.id in schema.vocabulary and name.id not in schema.defined:
                found.append(st.Closed(name))
        return found

    def features_read(self, like: s.Like, snapshot: Snapshot) -> list[int]:
        return [builtins.IMAGE, *(name.id for one in like.comparisons for name in (one.feature, one.its))]


def _example(like: s.Like) -> int | None:
    """The one individual that it names as its witness, if it does."""
    if isinstance(like.witnesses, s.OneOf) and len(like.witnesses.members) == 1:
        return like.witnesses.members[0].id
    return None


def _no_distances(like: s.Like, snapshot: Snapshot) -> Measured | None:
    """An empty record. None unless the `like` has a single example, and each condition is on another descriptor."""
    example = _example(like)
    if example is None or len(set(like.descriptors)) != len(like.conditions):
        return None
    return Measured.blank(
        example, like.another, {near.descriptor: near.radius_or(snapshot.radii) for near in like.nears}
    )


def _implies(one: s.Near | s.Against, other: s.Near | s.Against, radii: Mapping[str, float]) -> bool:
    if isinstance(one, s.Near) and isinstance(other, s.Near):
        return one.descriptor == other.descriptor and one.radius_or(radii) <= other.radius_or(radii)
    if isinstance(one, s.Against) and isinstance(other, s.Against):
        same_features = (one.feature, one.its) == (other.feature, other.its)
        return same_features and other.comparison in (one.comparison, *_IMPLIED_SIGNS.get(one.comparison, ()))
    return False
