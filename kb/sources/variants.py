"""The narrower forms of a query that RewriteQuery rewrites: its restrictions and their approximations."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, count

from kb.budget import Budget
from kb.joins.patterns import Link, Pattern
from kb.language import syntax as s
from kb.logic.concepts import AtLeast
from kb.logic.translation import along


def variants(pattern: Pattern, budget: Budget) -> Iterator[Pattern]:
    """The query itself comes first. A part that has lost all its links ends in `somewhere`, to be complemented."""
    queue, seen = [_unrolled(pattern)], set()
    for one in queue:
        budget.check()
        key = (one.head, frozenset(one.types.items()), one.links, one.values, one.tests, one.somewhere)
        if key not in seen:
            seen.add(key)
            yield one
            queue += [*_restrictions(one), *_approximations(one)]


def _unrolled(pattern: Pattern) -> Pattern:
    """Each `some` becomes a link, since a source of pairs may name the thing at its end."""
    concepts, queue, numbers = pattern.concepts, list(pattern.types), count()
    for variable in queue:
        kept = []
        for part in concepts.conjuncts(pattern.types[variable]):
            form = concepts[part]
            if part > 0 and isinstance(form, AtLeast) and form.number == 1:
                queue.append(end := f"#some{next(numbers)}")
                subject, target = (variable, end) if form.role > 0 else (end, variable)
                link = Link(subject, s.Role(s.Name(id=abs(form.role))), target)
                pattern = replace(pattern.typed(end, form.filler), links=pattern.links | {link})
            else:
                kept.append(part)
        pattern = replace(pattern, types={**pattern.types, variable: concepts.both(kept)})
    return pattern


def _restrictions(pattern: Pattern) -> Iterator[Pattern]:
    """An unnamed thing hangs from one other, so only those that lead to it alike are worth equating."""
    for variable in pattern.hidden:
        ways = [link.seen_from(variable) for link in pattern.links_of(variable)]
        for (path, one), (other_path, other) in combinations(ways, 2):
            if path == other_path and variable not in (one, other):
                yield pattern.merged({one, other})


def _approximations(pattern: Pattern) -> Iterator[Pattern]:
    """With one hidden leaf turned into a concept of its stem."""
    for leaf in pattern.hidden:
        links, rest = pattern.links_of(leaf), pattern.without([leaf])
        if len(links) > 1 or leaf in pattern.neighbours(leaf) or pattern.is_compared(leaf):
            continue
        if links:
            stem = links[0].seen_from(leaf)[1]
            yield rest.typed(stem, along(pattern.concepts, links[0].seen_from(stem)[0], pattern.types[leaf]))
        else:
            yield replace(rest, somewhere=rest.somewhere | {pattern.types[leaf]})
