"""The distances that a search asks about, for the results on one page."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyroaring import BitMap

from closeup.assist.ranking import Ranking
from closeup.core.vectors import Vectors
from kb.language import builtins
from kb.language import syntax as s
from kb.snapshot import Snapshot


def asked(
    snapshot: Snapshot, vectors: Vectors, query: s.Expr, file: bytes | None, by: Iterable[str], ids: list[int]
) -> dict[int, dict[str, float]]:
    """By id and descriptor: from the file, and from the one example that a `like` names."""
    found: dict[int, dict[str, float]] = defaultdict(dict)
    wanted = [(descriptor, BitMap(), file, False) for descriptor in by]
    wanted += [(descriptor, example, None, within) for descriptor, example, within in _likes(query, False)]
    for descriptor, example, content, in_regions in wanted if ids else ():
        ranking, regions = Ranking(snapshot, vectors, descriptor), snapshot.facts.edges(builtins.HAS_REGION)
        if (target := ranking.target(example, BitMap(), content)) is None:
            continue
        measured = regions.image(BitMap(ids)) if in_regions else BitMap(ids)
        distances = ranking.page(target, measured, 0, len(measured))
        for id in ids:
            own = map(distances.get, regions.neighbours(id).tolist() if in_regions else [id])
            if (nearest := min((one for one in own if one is not None), default=None)) is not None:
                found[id].setdefault(descriptor, nearest)
    return dict(found)


def _likes(expression: s.Expr, in_regions: bool) -> Iterator[tuple[str, BitMap, bool]]:
    """Each descriptor with its example, and whether it is asked of the regions and not of the result itself."""
    match expression:
        case s.And(operands) | s.Or(operands):
            for operand in operands:
                yield from _likes(operand, in_regions)
        case s.Not(operand):
            yield from _likes(operand, in_regions)
        case s.Restriction((s.Role(role, False),), "some", filler) if role.id == builtins.HAS_REGION:
            yield from _likes(filler, True)
        case s.Like(s.OneOf((example,))):
            yield from ((descriptor, BitMap([example.id]), in_regions) for descriptor in expression.descriptors)
