"""The stages of a query, in order. Each settles some of the individuals that the earlier ones left open.

The query has been parsed and resolved by then (`kb.snapshot`), and its answer is kept as a view afterwards
(`kb.views.planner`). A stage only ever adds what is certain, so running out of time leaves the rest undecided.
"""

from kb.errors import Undecided
from kb.query.run import Run

STAGES = (
    # The cached answer to this very query, brought up to date where edits have touched it.
    Run.equal_view,
    # Each no of a view that contains the query is a no, and each yes of a view that it contains is a yes.
    Run.related_views,
    # If only the yes is needed at once, and that spares a computed class most of its work, the rest is put off.
    Run.yes_first,
    # The cached answer to a part of the query stands in for that part.
    Run.views_of_parts,
    # Sure yes and sure no, for whole sets. A computed class that is asked of neighbours is worked out first.
    Run.bounds,
    # The other computed classes are costly, so they see only those whom the bounds leave open.
    Run.computed_classes,
    # Whoever matches in one model is not a no, and whoever does not is not a yes.
    Run.minimal_model,
    # What takes reasoning by cases: one run for each type of individual. Whoever is left is unknown.
    Run.tableau,
    # Unless a computed class ran out of time, in which case they are undecided.
    Run.unfinished_computed_classes,
)


def settle(run: Run) -> None:
    try:
        for stage in STAGES:
            if not run.is_over:
                stage(run)
    except Undecided as reason:
        run.verdicts.give_up(str(reason))
