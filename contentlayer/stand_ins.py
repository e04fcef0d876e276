"""Keeps an imported person from counting beside the named one that it is.

A photo manager says that Ann is in the picture, and a data set has a box around a `person`. An unnamed thing is
somebody else than every named one, so that would make two. Nor may the box be named Ann, which would be a guess. It
becomes a stand-in: it stays with its class, but the picture does not depict it for as long as it depicts Ann.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from closeup.exchange.matching import extra_of
from contentlayer.ancestry import Above, ancestry
from contentlayer.contents import Item, contents
from kb.editing.change import Change
from kb.editing.pictures import things_of
from kb.editing.removal import links_to
from kb.language.builtins import DEPICTS
from kb.store import rows, tables
from kb.store.rows import Fact, Origin, RegionRow

_MAKERS = {"coco": Origin.IMPORT, "suggested": Origin.MODEL}
"""By the key in a region's `extra`, who drew it."""
_WITHIN = 0.7
"""The share of a face that lies in its person's box."""


def is_face(item: Item) -> bool:
    return item.region is not None and item.region.origin in (Origin.FILE, Origin.SIDECAR)


def is_somebody(item: Item) -> bool:
    """Whether another thing may stand in for it."""
    return item.depicted and (item.named or is_face(item))


def maker(item: Item) -> Origin | None:
    """Of a box that came from an import or a model."""
    extra = extra_of(item.region.extra) if item.region else {}
    return next((origin for key, origin in _MAKERS.items() if key in extra), None)


def settle(change: Change, documents: Collection[int], above: Above) -> list[int]:
    """Makes stand-ins, and puts back those whose person has gone. Gives the pictures that got a new one."""
    there, found = contents(change.connection, documents), []
    for id in documents:
        items = [*there.get(id, ()), *hidden_tags(change, id)]
        links = [fact for fact in change.facts_about([id]) if fact[1:3] == (rows.LINK, DEPICTS)]
        loose = _loose(change, items, links)
        hidden = pair(loose, items, above).keys()
        change.rows.delete(tables.facts, [link for link in links if link.object in hidden])
        _put_back(change, id, loose, hidden)
        found += [id] * any(link.object in hidden for link in links)
    return found


def release(change: Change, document: int) -> None:
    """For after an edit by hand: puts back the stand-ins whose person has gone or got another box, and makes none."""
    items = [*contents(change.connection, [document]).get(document, ()), *hidden_tags(change, document)]
    if hidden := [item for item in _loose(change, items, []) if not item.depicted]:
        _put_back(change, document, hidden, pair(hidden, items, ancestry(change.before.facts).of))


def _put_back(change: Change, document: int, loose: Sequence[Item], hidden: Collection[int]) -> None:
    back = (item for item in loose if not item.depicted and item.thing not in hidden)
    change.add(rows.link(document, DEPICTS, item.thing, maker(item) or Origin.IMPORT) for item in back)


def hidden_tags(change: Change, document: int) -> list[Item]:
    """The stand-ins that have no box. Nothing links to them, and only an import has said what they are."""
    ids = set(things_of(change.connection, change.names.of([document])[document]).values())
    ids -= {link.object for link in links_to(change.connection, ids)}
    ids -= {id for (id,) in change.rows.stored(tables.regions, [(id,) for id in ids])}
    return [
        Item(id, sorted({fact.predicate for fact in told}), None, False, False)
        for id, told in sorted(_by_subject(change.facts_about(ids)).items())
        if all(fact.kind == rows.MEMBER for fact in told) and any(fact.origin in _MAKERS.values() for fact in told)
    ]


def _loose(change: Change, items: Sequence[Item], links: Sequence[Fact]) -> list[Item]:
    """The unnamed things that nobody here has put into the picture or built on."""
    origins = defaultdict(set)
    for link in links:
        origins[link.object].add(link.origin)
    # A table that lists both Ann and a person means two.
    is_listed = any(item.named and Origin.IMPORT in origins[item.thing] for item in items)

    def is_foreign(item: Item) -> bool:
        if item.region or not item.depicted:
            return not item.region or maker(item) is not None
        return Origin.IMPORT in origins[item.thing] and not is_listed

    loose = [item for item in items if not item.named and Origin.USER not in origins[item.thing] and is_foreign(item)]
    ids = [item.thing for item in loose if item.depicted]
    built_on = {fact.subject for fact in change.facts_about(ids) if fact.kind != rows.MEMBER}
    built_on |= {link.object for link in links_to(change.connection, ids) if link not in links}
    return [item for item in loose if item.classes and item.thing not in built_on]


def pair(loose: Sequence[Item], items: Sequence[Item], above: Above) -> dict[int, int]:
    """By stand-in, whom it is taken for. Those with a face choose first, and small boxes are taken first."""
    places = defaultdict(list)
    for item in filter(is_somebody, items):
        places[item.thing].append(item)
    loose = sorted(loose, key=lambda item: (item.depicted, item.region.coverage if item.region else 0))
    options = {
        somebody: [item.thing for item in loose if any(_may_be(item, place, above) for place in some)]
        for somebody, some in sorted(places.items(), key=lambda entry: entry[1][0].region is None)
        if not any(map(maker, some))  # Such a box has been given their name.
    }
    paired: dict[int, int] = {}
    for somebody in options:
        _assign(somebody, options, paired)
    return paired


def _may_be(item: Item, somebody: Item, above: Above) -> bool:
    fits = not (item.region and somebody.region) or _share_within(somebody.region, item.region) >= _WITHIN
    return fits and set(item.classes) <= above(somebody.classes)


def _share_within(part: RegionRow, whole: RegionRow) -> float:
    width = min(part.x + part.width, whole.x + whole.width) - max(part.x, whole.x)
    height = min(part.y + part.height, whole.y + whole.height) - max(part.y, whole.y)
    return max(width, 0) * max(height, 0) / (part.width * part.height)


def _assign(somebody: int, options: dict[int, list[int]], paired: dict[int, int]) -> None:
    """Along an augmenting path, since in a group a face lies in several people's boxes."""
    seen: set[int] = set()
    waiting: list[tuple[int, dict[int, int]]] = [(somebody, {})]
    for seeker, swaps in waiting:
        for thing in (one for one in options[seeker] if one not in seen):
            if thing not in paired:
                paired.update(swaps | {thing: seeker})
                return
            seen.add(thing)
            waiting.append((paired[thing], swaps | {thing: seeker}))


def _by_subject(facts: Iterable[Fact]) -> dict[int, list[Fact]]:
    found = defaultdict(list)
    for fact in facts:
        found[fact.subject].append(fact)
    return found
