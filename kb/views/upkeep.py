"""Finds the individuals whose verdicts the changes since a view was made can have altered, in either direction.

Closures make answers non-monotonic, so no rule for insertions alone would do. Our own method goes by distance: where
a query looks only so many links far, an edit can matter only to those within that distance of what it touched.
"""

from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.sets import union
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.computed import own_computed, top_level_only
from kb.logic.concepts import OneOf
from kb.logic.reach import Reach
from kb.logic.roles import signed
from kb.query.evaluation import Evaluation
from kb.query.kinds import kind_of
from kb.reasoner.focus import Horizon, horizon
from kb.snapshot import Snapshot
from kb.store import log, rows, terms
from kb.views.view import Support, View

_MAX_NOMINALS = 100


def support(evaluation: Evaluation, expression: s.Expr) -> Support | None:
    """None where a verdict may depend on anything, anywhere."""
    snapshot, own = evaluation.snapshot, own_computed(expression)
    is_measured = own or not builtins.SHARES.keys().isdisjoint(s.ids_in(expression))
    # A borrowed `image` makes one individual depend on another's pixels, with no link between them.
    if is_measured and len(snapshot.facts.values(builtins.IMAGE).borrowed.ids):
        return None
    interdependent = snapshot.reasoner(evaluation.budget).interdependent
    if interdependent is None or set(own) != top_level_only(expression):
        return None
    if _surroundings(evaluation, expression) is None:
        return None
    computed = {}
    for part in own:
        dependencies = kind_of(part).dependencies(part, evaluation)
        if dependencies is None:
            return None
        computed[part.digest] = dependencies
    return Support(interdependent, computed)


def affected(evaluation: Evaluation, view: View) -> BitMap | None:
    """None if it may be anybody. That includes a view from a later revision than the snapshot's."""
    snapshot, then = evaluation.snapshot, view.support
    if then is None or not log.is_ancestor(snapshot.connection, view.revision, view.token):
        return None
    touched = log.touched_since(snapshot.connection, view.revision)
    if log.DESCRIPTORS in touched.columns or any(kind == rows.AXIOM for kind, _ in touched.columns):
        return None
    now = support(evaluation, view.expression)
    surroundings = _surroundings(evaluation, view.expression)
    if now is None or surroundings is None:
        return None
    near, nominals = surroundings
    abox = snapshot.reasoner(evaluation.budget).abox
    changed = _with_neighbours(snapshot, touched, view.expression, evaluation.budget)
    changed = union([changed, then.interdependent, now.interdependent])
    # Anybody may link to a nominal, so a change near one is near everybody.
    if near.around(abox, nominals, near.depth).intersect(changed):
        return None
    found = [near.around(abox, changed, near.depth, -1)]
    for part in own_computed(view.expression):
        some = kind_of(part).affected(part, touched, then.computed[part.digest], now.computed[part.digest], evaluation)
        if some is None:
            return None
        found.append(some)
    return union(found)


def _surroundings(evaluation: Evaluation, expression: s.Expr) -> tuple[Horizon, BitMap] | None:
    """How far the query looks, and the named individuals that anybody might get a link to."""
    schema, concept = evaluation.snapshot.reasoner(evaluation.budget).abox.schema, evaluation.concept(expression)
    reach = Reach(schema, [concept, -concept])
    near = horizon(schema, reach, concept)
    leading_out = [
        one for one in reach.some_fillers if not schema.closed_roles >= set(map(abs, schema.roles.relatives(one)))
    ]
    closed = [schema.concepts[one] for one in reach.closed_beyond(leading_out)]
    nominals = union(BitMap(form.members) for form in closed if isinstance(form, OneOf))
    if near is None or len(nominals) > _MAX_NOMINALS or not all(isinstance(form, OneOf) for form in closed):
        return None
    return near, nominals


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
        if not mentioned.isdisjoint(builtins.SPATIAL):
            roles.add(builtins.HAS_REGION)
    links = snapshot.reasoner(budget).abox.links
    return union([touched.subjects, *(links[role].image(touched.subjects) for role in roles)])
