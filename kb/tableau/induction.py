"""Shows that an eventuality would be put off for ever, which no finite unfolding can.

If a set of concepts excludes the goal, and every step from one of them leads into one of them again, then
nothing in any of them reaches the goal. The largest such set among the concepts at hand is found by elimination.
"""

from kb.budget import Budget
from kb.logic.concepts import TOP, Reaches
from kb.logic.reach import Reach
from kb.tableau.problem import PROBE, PROBE_ROLE, Node, Problem
from kb.tableau.search import Search


def lemmas(problem: Problem, budget: Budget) -> dict[int, list[int]]:
    """For each eventuality in reach, what follows from it."""
    schema, concepts = problem.schema, problem.schema.concepts
    eventualities = {
        c: form for c in problem.reach.concepts if schema.promptly(c) and isinstance(form := concepts[c], Reaches)
    }
    plain = [c for c in problem.reach.concepts if not _is_countdown(problem, c)]
    candidates = {sign * c for c in plain for sign in (1, -1)}
    candidates |= {concepts.both(set(concepts.conjuncts(c)) - eventualities.keys()) for c in plain}
    # Only what is empty is taken to be closed, and eventualities may be put off: what fails even so, fails.
    empty = set() if problem.hubs else {c for c in problem.reach.closed_for_unnamed if not problem.outsiders(c)}
    relaxed = Problem(schema, Reach(schema, candidates), {PROBE: Node()}, outsiders=lambda c: [[]] * (c not in empty))
    search = Search(relaxed, (), budget)

    def exists(*parts: int) -> bool:
        return search.satisfiable([(PROBE, concepts.at_least(1, PROBE_ROLE, concepts.both(parts)))], strict=False)

    found: dict[int, list[int]] = {TOP: []}
    for automaton, goal in {(form.automaton, form.goal) for form in eventualities.values()}:
        apart = {one for one in candidates if not exists(one, goal)}
        safe = [set(apart if state in automaton.final else candidates) for state in range(len(automaton.moves))]
        shrinking = True
        while shrinking:
            shrinking = False
            for state, moves in enumerate(automaton.moves):
                escape = concepts.either(concepts.at_least(1, role, -concepts.either(safe[to])) for role, to in moves)
                escaping = {one for one in safe[state] if exists(one, escape)}
                safe[state], shrinking = safe[state] - escaping, shrinking or bool(escaping)
        found |= {concepts.reaches(automaton, state, goal): [-one for one in some] for state, some in enumerate(safe)}
    return found


def _is_countdown(problem: Problem, concept: int) -> bool:
    concepts = problem.schema.concepts
    for part in concepts.disjuncts(concept):
        form = concepts[getattr(concepts[part], "filler", part)]
        if isinstance(form, Reaches) and form.within is not None:
            return True
    return False
