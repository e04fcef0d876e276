"""Shows that an eventuality would be put off for ever, which no finite unfolding can.

If a set of concepts excludes the goal, and every step from one of them leads into one of them again, then nothing in
any of them reaches the goal. That is the induction axiom of propositional dynamic logic. The largest such set is
found by elimination, as in Pratt's procedure, but only among the concepts at hand, so the method is not complete.
"""

from collections.abc import Callable

from kb.budget import Budget
from kb.logic.automata import Automaton
from kb.logic.concepts import TOP, UNCOUNTED, Concepts, OneOf, Reaches
from kb.logic.reach import Reach
from kb.tableau.problem import PROBE, PROBE_ROLE, Node, Problem
from kb.tableau.search import Search

Exists = Callable[[list[int]], bool]


def lemmas(problem: Problem, budget: Budget) -> dict[int, list[int]]:
    """For each eventuality in reach, what follows from it."""
    schema, concepts = problem.schema, problem.schema.concepts
    eventualities = {
        c: form for c in problem.reach.concepts if schema.bounded_form(c) and isinstance(form := concepts[c], Reaches)
    }
    plain = [c for c in problem.reach.concepts if not _is_countdown(problem, c)]
    candidates = {sign * c for c in plain for sign in (1, -1)}
    candidates |= {concepts.both(set(concepts.conjuncts(c)) - eventualities.keys()) for c in plain}
    found: dict[int, list[int]] = {TOP: []}
    # A goal may be an eventuality itself. It then has the lower number, and its lemmas are at hand.
    for goal, automaton in sorted({(form.goal, form.automaton) for form in eventualities.values()}, key=_inner_first):
        safe = _safe(automaton, goal, candidates, _prober(problem, candidates, found, budget), concepts)
        found |= {concepts.reaches(automaton, state, goal): [-one for one in some] for state, some in enumerate(safe)}
    return found


def _inner_first(eventuality: tuple[int, Automaton]) -> int:
    return abs(eventuality[0])


def _prober(problem: Problem, candidates: set[int], found: dict[int, list[int]], budget: Budget) -> Exists:
    """Only what is empty is taken to be closed, and eventualities may be put off: what fails even so, fails."""
    schema, concepts = problem.schema, problem.schema.concepts
    empty = set() if problem.nominals else {c for c in problem.reach.closed_for_unnamed if not problem.other_members(c)}

    def members(concept: int) -> list[list[int]]:
        """A named individual is all that it is known to be."""
        form = concepts[concept]
        if not isinstance(form, OneOf) or concept not in problem.reach.closed_for_unnamed:
            return [] if concept in empty else [[]]
        nominals = (problem.nodes[id] for id in form.members if id in problem.nominals)
        return [*problem.other_members(concept), *([*nominal.facts, *nominal.assertions] for nominal in nominals)]

    reach = Reach(schema, candidates)
    relaxed = Problem(schema, reach, {PROBE: Node()}, other_members=members, lemmas=dict(found))
    search = Search(relaxed, (), budget)
    return lambda parts: search.satisfiable(
        [(PROBE, concepts.at_least(1, PROBE_ROLE, concepts.both(parts)))], strict=False
    )


def _safe(automaton: Automaton, goal: int, candidates: set[int], exists: Exists, concepts: Concepts) -> list[set[int]]:
    """By state, the concepts from which the goal cannot be reached."""
    # Some pass the goal's absence on to their neighbours without having it themselves, as `only` does.
    apart = {concepts.both([one, -goal]) if exists([one, goal]) else one for one in candidates}
    safe = [set(apart if state in automaton.final else candidates) for state in range(len(automaton.moves))]
    shrinking = True
    while shrinking:
        shrinking = False
        for state, moves in enumerate(automaton.moves):
            escape = concepts.either(concepts.at_least(1, role, -concepts.either(safe[to])) for role, to in moves)
            escaping = {one for one in safe[state] if exists([one, escape])}
            safe[state], shrinking = safe[state] - escaping, shrinking or bool(escaping)
    return safe


def _is_countdown(problem: Problem, concept: int) -> bool:
    concepts = problem.schema.concepts
    for part in concepts.disjuncts(concept):
        form = concepts[getattr(concepts[part], "filler", part)]
        uncounted = concepts.of(UNCOUNTED) in concepts.conjuncts(part)
        if uncounted or (isinstance(form, Reaches) and form.within is not None):
            return True
    return False
