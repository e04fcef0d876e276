"""Which individuals' verdicts the changes since a view was made can have altered, in either direction."""

from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.sets import NOBODY, ids_of, set_of, union
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.likes import own_likes, top_level_only
from kb.logic.concepts import OneOf
from kb.logic.reach import Reach
from kb.logic.roles import signed
from kb.query.conditions import Nearness
from kb.query.evaluation import Evaluation
from kb.query.likeness import Likeness
from kb.reasoner.focus import Horizon, horizon
from kb.snapshot import Snapshot
from kb.store import log, rows, terms
from kb.views.view import Footing, View

_MAX_HUBS = 100
_MAX_NEW_WITNESSES = 64


def footing(evaluation: Evaluation, expression: s.Expr) -> Footing | None:
    """None where a verdict may hang on anything, anywhere."""
    snapshot, likes = evaluation.snapshot, own_likes(expression)
    measured = likes or any(name.id in builtins.SHARES for name in s.names_in(expression))
    borrowing = measured and len(snapshot.facts.values(builtins.IMAGE).borrowed.ids)
    by_vectors = all(isinstance(one, s.Near) for like in likes for one in like.conditions)
    entangled = snapshot.reasoner(evaluation.budget).entangled
    if entangled is None or borrowing or not by_vectors or set(likes) != top_level_only(expression):
        return None
    if _surroundings(evaluation, expression) is None or any(evaluation.witnesses(like).undecided for like in likes):
        return None
    able = (Likeness(snapshot, like, evaluation.budget).able(evaluation.witnesses(like)) for like in likes)
    return Footing(entangled, {like.digest: pair for like, pair in zip(likes, able, strict=True)})


def affected(evaluation: Evaluation, view: View) -> BitMap | None:
    """None if it may be anybody."""
    snapshot, then = evaluation.snapshot, view.footing
    if then is None or not log.is_ancestor(snapshot.connection, view.revision, view.token):
        return None
    touched = log.touched_since(snapshot.connection, view.revision)
    if log.DESCRIPTORS in touched.columns or any(kind == rows.AXIOM for kind, _ in touched.columns):
        return None
    now, surroundings = footing(evaluation, view.expression), _surroundings(evaluation, view.expression)
    if now is None or surroundings is None:
        return None
    (near, hubs), world = surroundings, snapshot.reasoner(evaluation.budget).world
    changed = _with_neighbours(snapshot, touched, view.expression, evaluation.budget)
    changed = union([changed, then.entangled, now.entangled])
    if near.around(world, hubs, near.depth).intersect(changed):
        return None
    doubted = [near.around(world, changed, near.depth, -1)]
    for like in own_likes(view.expression):
        some = _near_changed(snapshot, touched, like, then.witnesses[like.digest], now.witnesses[like.digest])
        if some is None:
            return None
        doubted.append(some)
    return union(doubted)


def _surroundings(evaluation: Evaluation, expression: s.Expr) -> tuple[Horizon, BitMap] | None:
    """How far the query looks, and the named individuals that anybody might get a link to."""
    schema, concept = evaluation.snapshot.reasoner(evaluation.budget).world.schema, evaluation.concept(expression)
    reach = Reach(schema, [concept, -concept])
    near = horizon(schema, reach, concept)
    leading_out = [one for one in reach.wanted if not schema.closed_roles >= set(map(abs, schema.roles.relatives(one)))]
    closed = [schema.concepts[one] for one in reach.closed_beyond(leading_out)]
    hubs = union(BitMap(form.members) for form in closed if isinstance(form, OneOf))
    if near is None or len(hubs) > _MAX_HUBS or not all(isinstance(form, OneOf) for form in closed):
        return None
    return near, hubs


def _near_changed(
    snapshot: Snapshot, touched: log.Touched, like: s.Like, then: tuple[BitMap, BitMap], now: tuple[BitMap, BitMap]
) -> BitMap | None:
    """Those for whom the witnesses that came or went can matter."""
    pictures = {log.VECTORS, log.REGIONS, (rows.VALUE, builtins.IMAGE)}
    if pictures & touched.columns and any(touched.subjects.intersect(possible) for _, possible in (then, now)):
        return None
    if not (changed := (then[0] ^ now[0]) | (then[1] ^ now[1])):
        return NOBODY
    first, *others = like.conditions
    assert isinstance(first, s.Near)
    space = snapshot.space(first.descriptor)
    # Somebody without a vector is unknown for as long as there is any witness but itself.
    enough = min(len(then[1]), len(now[1])) > 1
    if others or not enough or len(changed) > _MAX_NEW_WITNESSES or not changed <= space.owners:
        return None
    return set_of(Nearness(snapshot, first, NOBODY).pairs(ids_of(space.owners), ids_of(changed))[0])


def _with_neighbours(snapshot: Snapshot, touched: log.Touched, expression: s.Expr, budget: Budget) -> BitMap:
    """Some closures say something of their subject's neighbours, and a box bears on the other boxes."""
    roles = set()
    for text in terms.read(snapshot.connection, (id for kind, id in touched.columns if kind == rows.TERM)).values():
        match terms.statement_from(text):
            case st.Complete():
                roles.add(builtins.DEPICTS)
            case st.ClosedOn(_, role, classes) if classes:
                roles.add(signed(role))
    if log.REGIONS in touched.columns:
        mentioned = snapshot.facts.mentioned | s.ids_in(expression)
        roles.update([builtins.HAS_REGION] if any(id in builtins.SPATIAL for id in mentioned) else [])
    links = snapshot.reasoner(budget).world.links
    return union([touched.subjects, *(links[role].image(touched.subjects) for role in roles)])
