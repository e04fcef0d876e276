"""Answers class expressions in one snapshot, within one budget."""

from pyroaring import BitMap

from kb.language import syntax as s
from kb.query import stages
from kb.query.outcomes import Outcomes
from kb.query.run import Run, Views
from kb.query.verdicts import Verdicts


class Evaluation(Outcomes):
    """The outcomes of computed classes are kept from one `answer` to the next."""

    def answer(
        self, expression: s.Expr, among: BitMap | None = None, views: Views | None = None, lazy: bool = False
    ) -> Verdicts:
        """Sorts these individuals, or else all. If `lazy`, only the yes may be final until `Verdicts.whole`."""
        verdicts = Verdicts(self.snapshot.facts.individuals if among is None else among)
        run = Run(self, expression, verdicts, views, lazy)
        stages.settle(run)
        if not run.is_over:
            verdicts.credit(self.views_recalled)
        return verdicts
