"""Which individuals' verdicts the changes since a view was made can have altered, in either direction."""

from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.sets import union
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.likes import own_likes, top_level_only
from kb.logic.roles import signed
from kb.query.evaluation import Evaluation
from kb.reasoner.focus import Horizon, horizon
from kb.state import Reading
from kb.store import log, rows, terms
from kb.views.view import View


def local_horizon(evaluation: Evaluation, expression: s.Expr) -> Horizon | None:
    reasoner = evaluation.reading.reasoner(evaluation.budget)
    likes = own_likes(expression)
    by_example = all(
        isinstance(like.witnesses, s.OneOf) and all(isinstance(c, s.Near) for c in like.conditions) for like in likes
    )
    measured = likes or any(name.id in builtins.SHARES for name in s.names_in(expression))
    borrowing = measured and len(evaluation.reading.facts.values(builtins.IMAGE).borrowed.ids)
    if not reasoner.is_flat or not by_example or borrowing or set(likes) != top_level_only(expression):
        return None
    return horizon(reasoner.obligations, evaluation.concept(expression))


def affected(evaluation: Evaluation, view: View) -> BitMap | None:
    """None if it may be anybody."""
    reading = evaluation.reading
    near = local_horizon(evaluation, view.expression) if view.local else None
    if near is None or not log.is_ancestor(reading.connection, view.revision, view.token):
        return None
    touched = log.touched_since(reading.connection, view.revision)
    examples = (name.id for like in own_likes(view.expression) for name in s.names_in(like.witnesses))
    if log.DESCRIPTORS in touched.columns or any(kind == rows.AXIOM for kind, _ in touched.columns):
        return None
    if any(id in touched.subjects for id in examples):
        return None
    changed = _with_neighbours(reading, touched, view.expression, evaluation.budget)
    return near.around(reading.reasoner(evaluation.budget).world, changed, near.depth, -1)


def _with_neighbours(reading: Reading, touched: log.Touched, expression: s.Expr, budget: Budget) -> BitMap:
    """Some closures say something of their subject's neighbours, and a box bears on the other boxes."""
    roles = set()
    for text in terms.read(reading.connection, (id for kind, id in touched.columns if kind == rows.TERM)).values():
        match terms.statement_from(text):
            case st.Complete():
                roles.add(builtins.DEPICTS)
            case st.ClosedOn(_, role, classes) if classes:
                roles.add(signed(role))
    if log.REGIONS in touched.columns:
        mentioned = reading.facts.mentioned | s.ids_in(expression)
        roles.update([builtins.HAS_REGION] if any(id in builtins.SPATIAL for id in mentioned) else [])
    links = reading.reasoner(budget).world.links
    return union([touched.subjects, *(links[role].image(touched.subjects) for role in roles)])
