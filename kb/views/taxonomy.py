"""The named views, ordered by containment."""

import contextlib
from collections.abc import Mapping

from kb.budget import Budget
from kb.errors import Undecided
from kb.language import syntax as s
from kb.query.containment import Containment
from kb.state import Reading
from kb.views.relatives import Signature


def parents(reading: Reading, views: Mapping[str, s.Expr], budget: Budget) -> dict[str, list[str]]:
    """For each view, the narrowest ones found to contain it strictly. What time does not allow is left out."""
    schema = reading.state.schema
    signatures = {name: Signature(schema, view) for name, view in views.items() if reading.is_well_formed(view)}
    containment = Containment(schema, reading.domain, reading.radii, budget)
    above: dict[str, set[str]] = {name: set() for name in views}
    with contextlib.suppress(Undecided):
        for name, own in signatures.items():
            for other, signature in signatures.items():
                unsure = other != name and other not in above[name] and own.may_be_within(signature)
                if unsure and containment.holds(views[name], views[other]):
                    above[name] |= {other} | above[other] - {name}
    strictly = {name: {other for other in others if name not in above[other]} for name, others in above.items()}
    return {
        name: sorted(others.difference(*(strictly[other] for other in others))) for name, others in strictly.items()
    }
