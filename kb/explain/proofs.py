"""Finds a minimal set of statements under which something has no model: a justification, in the field's word.

It is the black-box method of expanding and then contracting. The statements about ever larger neighbourhoods are
tried with the plain tableau until they suffice, and QuickXplain then removes all that are not needed.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from pyroaring import BitMap

from kb.algorithms import minimal
from kb.budget import Budget
from kb.errors import Undecided
from kb.explain.evidence import MAX_INDIVIDUALS, Evidence
from kb.facts.columns import Facts
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.logic.roles import signed
from kb.reasoner.plain import Knowledge, Plain
from kb.reasoner.tuples import as_facts, tuple_ids

Refutation = Callable[[Plain, BitMap], bool]
"""Whether some statements, over these individuals, rule out what is in question."""

_KEEP_ALL_UP_TO = 14


class Prover:
    def __init__(self, facts: Facts, knowledge: Knowledge | None, refutes: Refutation, budget: Budget) -> None:
        self._vocabulary = facts.vocabulary
        self._everybody = facts.individuals
        self._tuples = tuple_ids(facts)
        self._knowledge = knowledge
        self._refutes = refutes
        self._budget = budget

    def prove(
        self, evidence: Evidence, neighbourhoods: Iterable[BitMap], keep: BitMap
    ) -> tuple[list[st.Statement], BitMap]:
        """Looks in the first neighbourhood that holds a proof. Closures come last, so one without them is preferred."""
        tried = set()
        for neighbourhood in neighbourhoods:
            if (key := neighbourhood.serialize()) not in tried:
                tried.add(key)
                statements = evidence.statements(neighbourhood)
                statements += evidence.axioms(statements)
                statements = [one for one in statements if self._knowledge or not isinstance(one, st.CLOSURES)]
                statements.sort(key=lambda one: isinstance(one, st.CLOSURES))
                if self._suffices(statements, neighbourhood, keep):
                    return self._trim(statements, neighbourhood, keep)
        raise Undecided(f"the reason involves more than {MAX_INDIVIDUALS:,} individuals")

    def plain(self, statements: Sequence[st.Statement], neighbourhood: BitMap, keep: BitMap) -> tuple[Plain, BitMap]:
        individuals = (
            neighbourhood
            if len(neighbourhood) <= _KEEP_ALL_UP_TO
            else neighbourhood & (keep | self._involved(statements))
        )
        return Plain(statements, self._vocabulary, individuals, self._knowledge, tuples=self._tuples), individuals

    def _trim(
        self, statements: list[st.Statement], neighbourhood: BitMap, keep: BitMap
    ) -> tuple[list[st.Statement], BitMap]:
        statements = minimal(statements, partial(self._suffices, neighbourhood=neighbourhood, keep=keep))
        # Fewer may do once those whom they name, and the members of what is always closed, are there to be counted.
        named = keep | self._involved(statements)
        if self._knowledge:
            named = named.union(*map(self._knowledge.participants, builtins.ALWAYS_CLOSED.intersection(named)))
        wider = neighbourhood | (self._everybody & named)
        if wider == neighbourhood or len(wider) > _KEEP_ALL_UP_TO:
            return statements, neighbourhood
        return minimal(statements, partial(self._suffices, neighbourhood=wider, keep=keep)), wider

    def _suffices(self, statements: Sequence[st.Statement], neighbourhood: BitMap, keep: BitMap) -> bool:
        self._budget.check()
        return self._refutes(*self.plain(statements, neighbourhood, keep))

    def _involved(self, statements: Sequence[st.Statement]) -> BitMap:
        involved = BitMap(
            name.id for one in statements for part in as_facts(one, self._tuples) for name in s.names_in(part)
        )
        for statement in statements if self._knowledge else ():
            assert self._knowledge
            match statement:
                case st.ClosedOn(subject, role) if self._vocabulary.kind(role.name.id) is s.Kind.ROLE:
                    involved.update(self._knowledge.neighbours(subject.id, signed(role)))
                case st.Closed(subject) if subject.id in self._vocabulary:
                    involved.update(self._knowledge.participants(subject.id))
                case st.Closed(subject):
                    for role_id in self._vocabulary.of_kind(s.Kind.ROLE):
                        involved.update(self._knowledge.neighbours(subject.id, role_id))
        return involved
