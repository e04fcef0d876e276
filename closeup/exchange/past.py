"""What a file said that was imported before Closeup kept copies, as far as the history tells.

The history has only what each import added. Whatever else a new edition differs in becomes a conflict.
"""

from closeup.exchange.storing import parents_among
from contentlayer import contents, former, naming
from contentlayer.corrections import editions as slots
from contentlayer.corrections.editions import Drawn, Edition, Slot
from contentlayer.corrections.stored import IMPORTED
from contentlayer.crowds import is_crowd
from contentlayer.extras import read_extra
from contentlayer.provenance import ANNOTATION
from contentlayer.regions import box_of
from contentlayer.store import history
from kb.editing.change import Change
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.builtins import DEPICTS
from kb.store import rows, terms
from kb.store.rows import Fact, RegionRow


def edition_from_history(change: Change, name: str, has_boxes: bool) -> Edition | None:
    """`has_boxes` says that it is a label file, whose things are annotations rather than tags."""
    revisions = history.revisions_called(change.connection, f"Import {name}")
    if not revisions:
        return None
    facts: set[Fact] = set()
    regions: dict[int, RegionRow] = {}
    synonyms: list[tuple[int, str]] = []
    names: dict[int, str] = {}
    for effect in (history.effect(change.connection, revision) for revision in revisions):
        facts = (facts - set(effect.removed_facts)) | {fact for fact in effect.added_facts if fact.origin in IMPORTED}
        regions |= {region.id: region for region in effect.added_regions}
        synonyms += effect.added_synonyms
        names |= effect.new_names

    edition, heir = Edition(), former.of(change).heir
    owners = {link.object: link.subject for link in facts if contents.is_link(link, DEPICTS)}
    owners = {thing: owner for thing, owner in owners.items() if thing in regions or naming.split(names.get(thing, ""))}
    parents = parents_among(change, facts)
    for fact in sorted(facts):
        if fact in parents:
            edition.say(Slot(heir(parents[fact][0]), slots.PARENTS), heir(parents[fact][1]))
        elif fact.subject in owners and fact.kind == rows.MEMBER:
            _say_thing(edition, owners[fact.subject], heir(fact.predicate), regions.get(fact.subject), has_boxes)
        elif has_boxes and fact.kind == rows.TERM:
            for class_id in _closed_classes(change, fact.predicate):
                edition.say(Slot(fact.subject, slots.CLOSED), heir(class_id))
        elif not (contents.is_link(fact, DEPICTS) and fact.object in owners):
            target = heir(fact.object) if fact.kind == rows.LINK else fact.object
            edition.say_facts(
                [fact._replace(subject=heir(fact.subject), predicate=heir(fact.predicate), object=target)]
            )
    for id, label in synonyms:
        if not label.startswith("<"):  # An IRI says who it is, and is no label.
            edition.say(Slot(heir(id), slots.SYNONYMS), label)
    for id in edition.records.intersection(names):
        if id in change.vocabulary:
            edition.say(Slot(id, slots.NAME), names[id])

    existing = {0, *change.names.of(edition.records)}
    edition.records &= existing
    for slot in [slot for slot in edition.slots if slot.subject not in existing]:
        del edition.slots[slot]
    return edition


def _say_thing(edition: Edition, owner: int, class_id: int, region: RegionRow | None, has_boxes: bool) -> None:
    if not has_boxes:
        edition.say(Slot(owner, slots.TAGS), class_id)
    elif region is None:
        edition.say(Slot(owner, slots.BOXES), Drawn("", class_id, (0.0,) * 4, 0.0, None, None))
    else:
        fields = read_extra(region.extra).get(ANNOTATION, {})
        shape = (box_of(region), region.coverage, region.polygons)
        edition.say(
            Slot(owner, slots.BOXES), Drawn(str(fields.get("id", "")), class_id, *shape, None, is_crowd(fields))
        )


def _closed_classes(change: Change, term: int) -> list[int]:
    closure = terms.statement_from(terms.read(change.connection, [term])[term])
    classes = closure.classes if isinstance(closure, st.ClosedOn) else ()
    return [one.name.id for one in classes if isinstance(one, s.Class)]
