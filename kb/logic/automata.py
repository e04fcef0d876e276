"""Regular paths as automata without empty moves, so that every cycle takes a step along a link."""

from dataclasses import dataclass

from kb.language import syntax as s
from kb.logic.roles import signed


@dataclass(frozen=True, slots=True)
class Automaton:
    """It starts in state 0."""

    moves: tuple[tuple[tuple[int, int], ...], ...]
    """For each state, its roles and the states that they lead to."""
    final: frozenset[int]

    @classmethod
    def of(cls, path: s.Path) -> "Automaton":
        """Glushkov's construction, with a state for each role in the path; then equal states are merged."""
        roles, following = [0], [set[int]()]

        def walk(steps: s.Path, ends: set[int]) -> tuple[set[int], set[int], bool]:
            """The states in which the steps can start and end, and whether they can be empty."""
            starts, empty = set[int](), True
            for step in steps:
                first, last, skippable = one(step)
                for state in ends:
                    following[state] |= first
                starts |= first if empty else set()
                ends, empty = last | ends if skippable else last, empty and skippable
            return starts, ends, empty

        def one(step: s.Role | s.Repeat | s.Choice) -> tuple[set[int], set[int], bool]:
            if isinstance(step, s.Role):
                roles.append(signed(step))
                following.append(set())
                return {len(roles) - 1}, {len(roles) - 1}, False
            if isinstance(step, s.Choice):
                firsts, lasts, empties = zip(*(walk(inner, set()) for inner in step.paths), strict=True)
                return set().union(*firsts), set().union(*lasts), any(empties)
            first, last, empty = walk(step.path, set())
            for state in last:
                following[state] |= first
            return first, last, empty or not step.at_least_once

        final = walk(path, {0})[1]
        kinds = [(frozenset(targets), state in final) for state, targets in enumerate(following)]
        numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
        moves = (sorted({(roles[target], numbers[kinds[target]]) for target in targets}) for targets, _ in numbers)
        return cls(tuple(map(tuple, moves)), frozenset(number for kind, number in numbers.items() if kind[1]))
