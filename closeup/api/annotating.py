"""Tags, regions, names, links and values. Each call is one change, and so one step to undo."""

import re
from collections.abc import Iterable, Sequence

from pyroaring import BitMap

from closeup.api.completeness import Completeness
from closeup.api.core import text
from closeup.api.indexing import Indexing
from contentlayer import lookup, stand_ins, things
from kb.budget import Budget
from kb.editing.pictures import Box, Polygon
from kb.errors import Error, LanguageError, NotFound
from kb.language import builtins
from kb.language import syntax as s
from kb.language.printer import quote
from kb.language.tokens import tokenize, value_of
from kb.language.values import Datatype, Value, datatype_of
from kb.reasoner.bounds import Bounds
from kb.state import Reading
from kb.store import rows, tables
from kb.store.names import normal, storable

_EXAMPLES = {
    Datatype.NUMBER: "a number, such as 4 or 1.5",
    Datatype.DATE: "a date, such as 2020-07-14 or 2020-07-14T18:30:00",
    Datatype.BOOLEAN: "true or false",
}


class Annotating(Completeness, Indexing):
    def tag(
        self,
        document: str,
        class_name: str,
        box: Box | None = None,
        polygons: Sequence[Polygon] = (),
        *,
        name: str | None = None,
        describe: bool = True,
    ) -> str:
        """Puts a new thing of the class into the picture, and gives its name. The class is made if need be.

        `box` is x, y, width and height, and `polygons` are lists of points, all in fractions of the picture.
        Drawing reuses an undrawn tag of the class. In place of a class, somebody named already will do.
        With `name`, the thing is named at once, as by `name_thing`.
        A region gets its vectors now or, with `describe=False`, from `describe_regions` or the next indexing.
        """
        drawn, name = box is not None or bool(polygons), None if name is None else lookup.typed(name, "a name")
        with self._kb.change("") as change:
            ((id, picture),) = lookup.documents(change, [document]).items()
            tag = lookup.class_or_named(change, class_name)
            if name and tag not in change.vocabulary:
                raise Error(f"{quote(class_name)} is a name already; give a class with the name, such as Person")
            thing = things.add(change, id, picture, tag, drawn)
            if drawn:
                things.draw(change, id, thing, box, polygons)
            names = change.names.of([thing, tag])
            if name:
                things.give_name(change, id, thing, name)
            change.summary = f"Tag {name or names[tag]} in {picture}"
        if drawn and describe:
            self._describe_regions([id])
        return name if name and not drawn else names[thing]

    def tag_all(self, documents: Iterable[str], class_name: str) -> int:
        """Tags those of the pictures that have no such tag yet, and says how many they were."""
        with self._kb.change("") as change:
            chosen, tag = lookup.documents(change, documents), lookup.class_or_named(change, class_name)
            with self._kb.reading() as reading:
                tagged = _tagged(reading, tag)
            # A second thing would claim that there are two.
            lacking = {id: name for id, name in chosen.items() if id not in tagged}
            for id, name in lacking.items():
                things.add(change, id, name, tag, drawn=False)
            change.summary = f"Tag {change.names.of([tag])[tag]} in {lookup.some_pictures(lacking)}"
        return len(lacking)

    def untag(self, document: str, thing: str) -> None:
        """Takes a thing out of the picture, with its region. Somebody named stays in the collection."""
        with self._kb.change(f"Remove {thing} from {document}") as change:
            ((id, name),) = lookup.documents(change, [document]).items()
            things.remove(change, id, *things.inside(change, id, name, text(thing, "a name")))
            stand_ins.release(change, id)

    def draw(
        self,
        document: str,
        thing: str,
        box: Box | None = None,
        polygons: Sequence[Polygon] = (),
        *,
        describe: bool = True,
    ) -> str:
        """Sets where a thing is in the picture, and gives the region's name. With no shape, only the tag stays."""
        drawn = box is not None or bool(polygons)
        with self._kb.change(f"{'Draw' if drawn else 'Erase the outline of'} {thing}") as change:
            ((id, name),) = lookup.documents(change, [document]).items()
            region, own = things.inside(change, id, name, text(thing, "a name"))
            region = region if own else things.add(change, id, name, region, drawn)
            spelled = change.names.of([region])[region]
            if drawn:
                things.draw(change, id, region, box, polygons)
            elif own:
                things.erase(change, region)
        if drawn and describe:
            self._describe_regions([id])
        return spelled

    def name_thing(self, thing: str, name: str | None) -> None:
        """The picture depicts the named one instead, who takes over all that was said of the thing.

        A region stays and `shows` them; it can be named again, or with None be made a stranger again.
        """
        name = None if name is None else lookup.typed(name, "a name")
        with self._kb.change(f"Name {thing} {name}" if name else f"Take the name from {thing}") as change:
            id = change.names.id(text(thing, "a name"))
            region = things.region(change, id)
            document = region.document if region else lookup.owner(change, normal(thing))
            if document is None:
                raise Error(f"{quote(thing)} is not a tag or a region of a picture; to change its name, rename it")
            things.give_name(change, document, id, name)
            stand_ins.release(change, document)

    def classify(self, name: str, class_name: str, instead_of: str | None = None) -> None:
        """Says that an individual is of a class, which is made if need be; and no longer of `instead_of`."""
        with self._kb.change(f"Say that {name} is {class_name}") as change:
            id, new = change.names.id(text(name, "a name")), lookup.made(change, class_name)
            old = None if instead_of is None else lookup.existing(change, instead_of)
            if old not in (None, new):
                change.remove([rows.member(id, old or 0)])
            change.add([rows.member(id, new)])

    def unclassify(self, name: str, class_name: str) -> None:
        """Takes back that an individual is of a class. That does not say that it is not."""
        with self._kb.change(f"Take back that {name} is {class_name}") as change:
            fact = rows.member(change.names.id(text(name, "a name")), lookup.existing(change, class_name))
            if fact.predicate in builtins.ALWAYS_CLOSED:
                raise Error(f"{quote(class_name)} is built in and comes from the pictures themselves")
            if not any(told[:4] == fact[:4] for told in change.facts_about([fact.subject])):
                raise NotFound(f"{quote(name)} is not said to be {quote(class_name)}")
            change.remove([fact])

    def relate(self, subject: str, role: str, target: str) -> None:
        """Links two individuals that exist. The role is made if need be."""
        with self._kb.change(f"Say that {subject} {role} {target}") as change:
            start, end = (change.names.id(text(name, "a name")) for name in (subject, target))
            change.add([rows.link(start, lookup.made(change, role, s.Kind.ROLE), end)])

    def set_value(self, name: str, feature: str, value: str | None) -> None:
        """Replaces a feature's value, wherever the old one came from. None removes it.

        The value is text as a person types it, without quotes. A new feature takes its datatype from it.
        """
        with self._kb.change(f"{'Clear' if value is None else 'Set'} {feature} of {name}") as change:
            id = change.names.id(text(name, "a name"))
            find = lookup.existing if value is None else lookup.made
            found = find(change, feature, s.Kind.FEATURE)
            symbol = change.vocabulary[found]
            new = []
            if value is not None:
                read = _read_value(normal(text(value, "a value")), symbol.name, symbol.datatype)
                new = [rows.valued(id, change.symbol(symbol.name, s.Kind.FEATURE, datatype_of(read)), read)]
            old = [fact for fact in change.facts_about([id]) if fact[1:3] == (rows.VALUE, symbol.id)]
            change.rows.delete(tables.facts, [fact for fact in old if fact not in new])
            change.add(new)


def _tagged(reading: Reading, tag: int) -> BitMap:
    world = reading.reasoner(Budget()).world
    members = Bounds(world).sure(world.schema.named(tag)) if tag in reading.facts.vocabulary else BitMap([tag])
    return world.links[builtins.DEPICTS].with_at_least(1, members)


def _read_value(typed: str, feature: str, datatype: Datatype | None) -> Value:
    if not storable(typed):
        raise Error("a value must be valid text")
    if datatype is Datatype.STRING:
        return typed
    try:
        first, *rest = tokenize(re.sub(r"(?<=\d) (?=\d\d:)", "T", typed.strip()), 1)
        value = value_of(first) if len(rest) == 1 and first.kind != "text" and "#" not in typed else None
    except LanguageError:
        value = None
    if datatype is None:
        return typed if value is None else value
    if value is None or datatype_of(value) is not datatype:
        raise Error(f"{quote(feature)} takes {_EXAMPLES[datatype]}, unlike {typed[:80]!r}")
    return value
