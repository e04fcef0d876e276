"""Saturates the ABox of one revision, first without its closures and then with them, and checks that it has a model.

Two rounds are needed because a closure stands for what is known, and "known" means entailed without any closure.
"""

import copy
import dataclasses
from collections.abc import Sequence

from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.columns import Facts
from kb.facts.sets import NOBODY, union
from kb.facts.values import Values
from kb.language import statements as st
from kb.logic.concepts import TOP, AtLeast, Atom, Has
from kb.logic.schema import Schema
from kb.reasoner.abox import ABox, InconsistentError, Links, Shares
from kb.reasoner.bounds import Bounds
from kb.reasoner.cbox import CBox
from kb.reasoner.focus import is_local
from kb.reasoner.gap import Gap, Outcome
from kb.reasoner.known import Known
from kb.reasoner.modules import Module, module_of_obligations
from kb.reasoner.obligations import Obligations
from kb.reasoner.saturation import Saturation, check_labels, check_values, told_labels
from kb.reasoner.subsumption import Satisfiability
from kb.reasoner.tuples import with_tuples


def axioms_of(facts: Facts) -> list[st.Statement]:
    """The TBox. A closure of a whole class, role or feature is stored as an axiom too, but belongs to the CBox."""
    return [facts.terms[term] for term in facts.axioms if not isinstance(facts.terms[term], st.Closed)]


class Reasoner:
    """One thread calls `close`. After that, any number may reason with it, each through `with_shares`.

    What they fill in later is only caches, each entry of which is stored whole and is the same whoever works it out.
    """

    abox: ABox
    """With the closures applied. If `close` found no model, it is the ABox in which it found none."""
    module: Module
    """That of all obligations together."""
    obligations: Obligations
    _open: Obligations

    def __init__(self, facts: Facts, schema: Schema, supposed: Sequence[tuple[int, BitMap]] = ()) -> None:
        """`supposed` are concepts with members that count as told."""
        self._facts = with_tuples(facts) if schema.relations else facts
        self._schema = schema
        self._supposed = supposed
        # Kept here so that a `close` which runs out of time leaves the next one its transitive links.
        self._links = Links(self._facts, schema.roles)
        self._built: list[ABox] = []
        self._found: dict[str, BitMap | None] = {}
        self.cbox: CBox | None = None

    def close(self, shares: Shares, budget: Budget, check: bool = False) -> None:
        """With `check`, raises InconsistentError if there is no model. Without, it assumes that there is one."""
        module = self.open(shares, budget, check)
        self._open = module.obligations
        open_abox = module.abox
        self.cbox = CBox(open_abox, Known(module, budget), _concepts_in_doubt(module))
        schema = self._schema.closing(self.cbox.names)
        closed = ABox(self._facts, schema, self.cbox.links, shares, self.cbox)
        self._built.append(closed)
        if self.cbox.links is open_abox.links:
            closed.labels.update(open_abox.labels)
            told = []
        else:
            # A new link can pass on any label, so saturation starts afresh.
            told = [*told_labels(closed), *self._supposed]
        Saturation(closed, budget).run([*told, *self.cbox.labels()])
        self.abox = closed
        self.module = analyse(closed, budget, check)
        self.obligations = self.module.obligations

    def open(self, shares: Shares, budget: Budget, check: bool) -> Module:
        """Saturates the statements without their closures, and returns the module of their obligations."""
        self.abox = abox = ABox(self._facts, self._schema, self._links, shares)
        if check:
            check_values(abox, filter(abox.facts.has_clash, abox.facts.features))
            check_values(abox, abox.schema.integers & abox.facts.features.keys())
        while True:
            self._built = [abox]
            saturation = Saturation(abox, budget)
            saturation.run([*told_labels(abox), *self._supposed])
            implied = saturation.implied_links()
            if not implied:
                return analyse(abox, budget, check)
            self.abox = abox = dataclasses.replace(abox, links=abox.links.adding(implied), labels={})

    def release_shares(self) -> None:
        """Lets go of the source of shares that `close` was given, which reads through one thread's connection."""
        for abox in self._built:
            abox.shares = _no_shares

    def with_shares(self, shares: Shares) -> "Reasoner":
        """The same reasoner for one snapshot. The copies are shallow, so all sets and caches are the same objects."""
        own = copy.copy(self)
        own.abox = copy.copy(self.abox)
        own.obligations = copy.copy(self.obligations)
        own.module = copy.copy(self.module)
        own.module.bounds = copy.copy(self.module.bounds)
        own.module.obligations = own.obligations
        own.module.abox = own.module.bounds.abox = own.obligations.abox = own.abox
        own.abox.shares = shares
        return own

    @property
    def interdependent(self) -> BitMap | None:
        """Those of whom a distant edit can change what is sure or possible. None if that may be anybody.

        Of the others, it all comes from their own facts and from their neighbours' closures.
        """
        if "interdependent" not in self._found:
            self._found["interdependent"] = self._find_interdependent()
        return self._found["interdependent"]

    def _find_interdependent(self) -> BitMap | None:
        assert self.cbox
        if self._open.non_local or self.obligations.non_local or not self.cbox.are_plain:
            return None
        schema = self.abox.schema
        found = [self._open.involved, self.obligations.involved]
        depths: dict[int, int] = {}
        for concept, members in self.abox.labels.items():
            if not all(is_local(schema, part, depths) for part in schema.concepts.conjuncts(concept)):
                found.append(members)
                if isinstance(form := schema.concepts[concept], AtLeast):
                    found.append(self.abox.links[form.role].image(members))
        return union(found)


def _no_shares(feature: int) -> Values:
    raise AssertionError("a shared reasoner reads shares of colour only through a snapshot")


def _concepts_in_doubt(module: Module) -> set[int]:
    """The classes that somebody may be known to be in without a label, and the features with values not told."""
    concepts = module.abox.schema.concepts
    chosen = {one for one in module.reach.concepts if one > 0 and isinstance(concepts[one], Atom | Has)}
    labelled = {one for one in module.abox.labels if one > 0 and isinstance(concepts[one], Has)}
    return chosen | labelled


def analyse(abox: ABox, budget: Budget, check: bool) -> Module:
    """The module of a saturated ABox's obligations. With `check`, raises InconsistentError if there is no model."""
    if check:
        check_labels(abox)
    obligations = Obligations(abox)
    module = module_of_obligations(obligations, budget)
    if check:
        _check_choices(obligations, module.bounds, budget)
    return module


def _check_choices(obligations: Obligations, bounds: Bounds, budget: Budget) -> None:
    abox = obligations.abox
    # A model has at least one thing, even where no individual is named.
    if not abox.everybody and not Satisfiability(abox.schema, [TOP], budget).exists(TOP):
        raise InconsistentError(NOBODY)

    def settled(roots: BitMap) -> Outcome:
        outcome = Gap(obligations, bounds, TOP, budget).settle(roots) if roots else Outcome()
        if outcome.undecided and outcome.reason and not outcome.impossible:
            raise outcome.reason
        return outcome

    # The non-local are in every module, so one run tries them all. A clash among them would be blamed on any root.
    if settled(obligations.non_local[:1]).impossible:
        raise InconsistentError(obligations.non_local)
    if culprits := settled(obligations.unsettled - obligations.non_local).impossible:
        raise InconsistentError(culprits)
