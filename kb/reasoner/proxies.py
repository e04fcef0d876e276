"""Lets one nominal stand for many members of the same type, so that `min 1000` takes ten nominals.

Algebraic tableaux use proxy individuals in this way for unnamed neighbours. Using them for named ones, in sizes that
double, is our own. All whom a proxy stands for get the same concepts and the same links, and none to another proxy.
A model like that is a real one. There may be others, so a failure proves nothing.
"""

from collections.abc import Callable, Iterator

from pyroaring import BitMap

from kb.facts.sets import NOBODY, ids_of, union
from kb.logic.concepts import AtLeast
from kb.reasoner.modules import Module
from kb.reasoner.nominals import MAX_NOMINALS
from kb.reasoner.partition import cells, enough_copies, partition_nodes
from kb.reasoner.pigeonhole import possible_neighbours

_TYPES_A_COUNT = 3


def choose_proxies(module_with: Callable[[BitMap], Module], members: BitMap, counts: list[AtLeast]) -> dict[int, int]:
    """Each proxy with the number that it stands for. `module_with` gives the module with further nominals."""
    module, isolated = _isolated(module_with, members)
    if not isolated:
        return {}
    types = cells(ids_of(isolated), *partition_nodes(module, isolated, beside_nominals=False).finish())
    chosen: dict[int, BitMap] = {}
    for count in sorted(counts, key=lambda count: -count.number):
        chosen |= {some.min(): some for some in _likeliest(module, count, types)}
    proxies = [proxy for some in chosen.values() for proxy in _doubling(some, enough_copies(module))]
    return dict(proxies[:MAX_NOMINALS])


def _isolated(module_with: Callable[[BitMap], Module], members: BitMap) -> tuple[Module, BitMap]:
    """Those across whose links nothing is asked, and who have no link to anybody else in the module."""
    module = module_with(members)
    linked = union([module.links.domain, module.links.inverse.domain, module.obligations.dependencies.domain])
    isolated = members - linked
    if isolated and isolated != members:
        module = module_with(isolated)
    others = module.inside - isolated if isolated else NOBODY
    return module, isolated - union(module.abox.links[role].image(others) for role in module.reach.roles)


def _likeliest(module: Module, count: AtLeast, types: list[BitMap]) -> list[BitMap]:
    """The types that can best meet the count: open ones, then those surely in its filler, then large ones."""
    closures = module.closures(module.abox.schema.roles.family(-count.role))
    possible = possible_neighbours(module.bounds, count)
    sure = module.bounds.sure(count.filler)

    def unlikeliness(members: BitMap) -> tuple[int, bool, int]:
        example = members.min()
        return sum(example in closure.subjects for closure in closures), example not in sure, -len(members)

    return sorted((members for members in types if members.min() in possible), key=unlikeliness)[:_TYPES_A_COUNT]


def _doubling(members: BitMap, enough: int) -> Iterator[tuple[int, int]]:
    """Proxies for 1, 2, 4, ... members and then the rest, so that some of them add up to any number."""
    total = min(len(members), enough)
    taken = 0
    while size := min(taken + 1, total - taken):
        yield members[taken], size
        taken += size
