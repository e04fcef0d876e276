"""Keeps an imported person from counting beside the named one that it is.

A photo manager says that Ann is in the picture, and a data set has a box around a `person`. An unnamed thing is
somebody else than every named one, so that would make two. Nor may the box be named Ann, which would be a guess. It
becomes a stand-in: it stays with its class, but the picture does not depict it for as long as it depicts Ann.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence

from contentlayer import contents, naming
from contentlayer.ancestry import Above, ancestry
from contentlayer.contents import Item
from contentlayer.counting.rules import is_somebody
from contentlayer.provenance import maker
from contentlayer.regions import box_of
from featurelayer.boxes import share_within
from kb.editing.change import Change
from kb.language.builtins import DEPICTS
from kb.store import queries, rows
from kb.store.rows import Fact, Origin

_FACE_WITHIN = 0.7
"""The share of a face that must lie in its person's box."""


def settle(change: Change, documents: Collection[int], above: Above) -> list[int]:
    """Makes stand-ins, and puts back those whose person has gone. Gives the pictures that got a new stand-in."""
    there = contents.items(change.connection, documents)
    changed = []
    for document in documents:
        items = [*there.get(document, ()), *hidden_tags(change, document)]
        links = [fact for fact in change.facts_about([document]) if contents.is_link(fact, DEPICTS)]
        candidates = _candidates(change, items, links)
        stand_ins = pair(candidates, items, above)
        if withdrawn := [link for link in links if link.object in stand_ins]:
            change.delete_facts(withdrawn)
            changed.append(document)
        _put_back(change, document, candidates, stand_ins)
    return changed


def release(change: Change, document: int) -> None:
    """For after an edit by hand: puts back the stand-ins whose person has gone or got another box, and makes none."""
    items = [*contents.items_of(change.connection, document), *hidden_tags(change, document)]
    if hidden := [item for item in _candidates(change, items, []) if not item.depicted]:
        stand_ins = pair(hidden, items, ancestry(change.before.facts).of)
        _put_back(change, document, hidden, stand_ins)


def hidden_tags(change: Change, document: int) -> list[Item]:
    """The stand-ins that have no box. Nothing links to them, and only an import or a model has said what they are."""
    connection = change.connection
    ids = set(naming.things_of(connection, change.names.of([document])[document]).values())
    ids -= {link.object for link in queries.links_to(connection, ids)}
    ids -= queries.regions(connection, ids).keys()
    facts: dict[int, list[Fact]] = {}
    contents.load_facts(connection, facts, ids)
    return [
        Item(id, sorted({fact.predicate for fact in told}), None, named=False, depicted=False)
        for id, told in facts.items()
        if all(fact.kind == rows.MEMBER for fact in told)
        if any(fact.origin in (Origin.IMPORT, Origin.MODEL) for fact in told)
    ]


def pair(candidates: Sequence[Item], items: Sequence[Item], above: Above) -> dict[int, int]:
    """By stand-in, whom it is taken for. This is a maximum bipartite matching."""
    places = defaultdict(list)
    for item in filter(is_somebody, items):
        places[item.thing].append(item)
    # Those that are stand-ins already are taken first, and then small boxes.
    candidates = sorted(candidates, key=lambda item: (item.depicted, item.region.coverage if item.region else 0))

    options = {}
    # Somebody with a face has fewer options, and so chooses first.
    for somebody in sorted(places, key=lambda id: places[id][0].region is None):
        if any(map(maker, places[somebody])):
            continue  # An imported box has been given their name, so no other is theirs.
        options[somebody] = [
            item.thing for item in candidates if any(_may_be(item, place, above) for place in places[somebody])
        ]

    paired: dict[int, int] = {}
    for somebody in options:
        _assign(somebody, options, paired)
    return paired


def _put_back(change: Change, document: int, candidates: Sequence[Item], stand_ins: Collection[int]) -> None:
    back = [item for item in candidates if not item.depicted and item.thing not in stand_ins]
    change.add(rows.link(document, DEPICTS, item.thing, maker(item) or Origin.IMPORT) for item in back)


def _candidates(change: Change, items: Sequence[Item], links: Sequence[Fact]) -> list[Item]:
    """The unnamed things that came from outside, and that nobody here has put into the picture or built on."""
    origins = defaultdict(set)
    for link in links:
        origins[link.object].add(link.origin)
    # A table that lists both Ann and a person means two.
    lists_names = any(item.named and Origin.IMPORT in origins[item.thing] for item in items)

    def is_foreign(item: Item) -> bool:
        if item.named or Origin.USER in origins[item.thing]:
            return False
        if item.region:
            return maker(item) is not None
        return not item.depicted or (Origin.IMPORT in origins[item.thing] and not lists_names)

    foreign = list(filter(is_foreign, items))
    ids = [item.thing for item in foreign if item.depicted]
    built_on = {fact.subject for fact in change.facts_about(ids) if fact.kind != rows.MEMBER}
    built_on |= {link.object for link in queries.links_to(change.connection, ids) if link not in links}
    return [item for item in foreign if item.classes and item.thing not in built_on]


def _may_be(item: Item, somebody: Item, above: Above) -> bool:
    if item.region and somebody.region and share_within(box_of(somebody.region), box_of(item.region)) < _FACE_WITHIN:
        return False
    return set(item.classes) <= above(somebody.classes)


def _assign(somebody: int, options: dict[int, list[int]], paired: dict[int, int]) -> None:
    """Searches breadth first for an augmenting path, since in a group a face lies in several people's boxes."""
    seen: set[int] = set()
    waiting: list[tuple[int, dict[int, int]]] = [(somebody, {})]
    for seeker, swaps in waiting:
        for thing in options[seeker]:
            if thing not in paired:
                paired.update(swaps | {thing: seeker})
                return
            if thing not in seen:
                seen.add(thing)
                waiting.append((paired[thing], swaps | {thing: seeker}))
