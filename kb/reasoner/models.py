"""Single models that answer for everybody at once.

Whoever is in a concept in some model is not a no, and whoever is outside it in some model is not a yes. So one model,
evaluated over whole sets, removes one of the two questions that the tableau would have to be asked of each individual.

The minimal model plays the part that the upper bound has in PAGOdA. The construction is our own: it does not
strengthen the TBox into Datalog, but leaves undecided whatever the module of the obligations says may be chosen.
"""

import dataclasses
from collections.abc import Iterable, Mapping

from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.sets import NOBODY, union
from kb.logic.concepts import AtLeast, Atom
from kb.logic.reach import Reach
from kb.reasoner.abox import InconsistentError
from kb.reasoner.bounds import Bounds
from kb.reasoner.obligations import Obligations
from kb.reasoner.saturation import Saturation, check_labels
from kb.trampoline import Step


class MinimalModel(Bounds):
    """Who is in a concept in a model where nobody is or has anything that the tableau could not come to assert.

    It reads the ABox as the bounds do, except that whatever no choice can bring about is taken to be false.
    """

    def __init__(self, bounds: Bounds, chosen: Mapping[int, BitMap], extensible: Mapping[int, BitMap]) -> None:
        """`chosen` says who may come to be in each concept, and `extensible` who may get new links in each family."""
        members = {concept: given for concept, given in bounds.given.items() if concept > 0}
        super().__init__(bounds.abox, members, bounds.focus)
        self._chosen = chosen
        self._extensible = extensible
        # Scans of links and values give the same in every model.
        self._compared, self._counts, self._edges = bounds._compared, bounds._counts, bounds._edges

    def _outside(self, concept: int) -> BitMap:
        return self.everybody - self._sure_or_chosen(concept)

    def _possibly(self, concept: int) -> Step[BitMap]:
        if concept > 0 and isinstance(self._concepts[concept], Atom) and not self.focus:
            # This spares taking the complement of a small set twice.
            return self._sure_or_chosen(concept)
        return (yield from super()._possibly(concept))

    def _sure_or_chosen(self, concept: int) -> BitMap:
        return union([self.sure(concept), self._chosen.get(concept, NOBODY)])

    def _closed_for(self, form: AtLeast) -> dict[int, BitMap]:
        """Whoever needs no new link has only the known ones, just as if the role were closed."""
        roles = self.abox.schema.roles
        extensible = self._extensible.get(roles.family(form.role), NOBODY)
        if not extensible:
            return {form.role: self.everybody}
        if roles.transitive_below(form.role):
            # A neighbour's new neighbours would be this one's too.
            extensible = extensible | self.count(1, form.role, extensible)
        closed = super()._closed_for(form)
        return closed | {form.role: union([self.everybody - extensible, closed.get(form.role, NOBODY)])}


def minimal_model(obligations: Obligations, bounds: Bounds) -> Bounds:
    """Bounds that hold in one model. They add nothing where a non-local obligation may fall on anybody."""
    if obligations.non_local:
        return bounds
    return MinimalModel(bounds, obligations.chosen, obligations.extensible)


def in_maximal_model(bounds: Bounds, reach: Reach, concept: int, budget: Budget) -> BitMap:
    """Those in the concept once everybody is granted the classes that the question asks for and never denies.

    This serves questions that look too far for abstraction. The granted classes give a model only if saturation
    finds no clash and leaves nothing unmet, and otherwise nobody is returned.
    """
    unfocused = Bounds(bounds.abox, bounds.given)
    abox = dataclasses.replace(bounds.abox, labels=dict(bounds.abox.labels))
    atoms = (one for one in reach.concepts if one > 0 and isinstance(abox.schema.concepts[one], Atom))
    granted = [(atom, abox.everybody - unfocused.sure(-atom)) for atom in atoms if -atom not in reach.concepts]
    Saturation(abox, budget).run([*bounds.given.items(), *granted])
    try:
        check_labels(abox)
    except InconsistentError:
        return NOBODY
    if Obligations(abox).unmet:
        return NOBODY
    return MinimalModel(Bounds(abox), {}, {}).sure(concept)


def with_minimal_neighbours(obligations: Obligations, bounds: Bounds, reach: Reach, roots: BitMap) -> Bounds | None:
    """Bounds which assume that all but the roots are outside the classes that they are outside in the minimal model.

    A model under more assumptions is still a model. And with nothing left to ask of the neighbours, far fewer
    individuals have to be told apart. Returns None where that would assume nothing of use.
    """
    asked_of_all = _classes(bounds, reach.only_fillers.values())
    asked_of_some = _classes(bounds, reach.some_fillers.values())
    if obligations.non_local or not any(concept < 0 for concept in asked_of_all):
        return None
    model = MinimalModel(bounds, obligations.chosen, obligations.extensible)
    # To deny a class that an `only` asks of every neighbour would just make the search fail.
    denials = {-abs(concept) for concept in asked_of_all | asked_of_some if abs(concept) not in asked_of_all}
    assumed = {denial: bounds.sure(denial) | (model.sure(denial) - roots) for denial in denials}
    return bounds.learning({**bounds.given, **assumed})


def _classes(bounds: Bounds, fillers: Iterable[set[int]]) -> set[int]:
    """The named classes that stand near the top of the fillers, with their signs."""
    concepts = bounds.abox.schema.concepts
    parts = (part for some in fillers for filler in some for part in concepts.conjuncts(filler))
    cases = (case for part in parts for case in concepts.disjuncts(part))
    return {case for case in cases if isinstance(form := concepts[case], Atom) and isinstance(form.key, int)}
