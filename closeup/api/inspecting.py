"""All that is known of one picture, with what was stated kept apart from what follows."""

import json
from collections import defaultdict
from dataclasses import dataclass

import sqlalchemy as sa
from pyroaring import BitMap

from closeup.api.completeness import DEPICTS
from closeup.api.core import Core, text
from kb.budget import Budget
from kb.errors import Error
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
from kb.language.values import to_text
from kb.query.evaluation import Evaluation
from kb.state import Reading
from kb.store import bulk, rows, tables, terms
from kb.store.rows import Fact, RegionRow

_MOST_LINKS = 50


@dataclass(frozen=True)
class Thing:
    """A tag or a region of a picture."""

    id: int
    name: str
    who: str
    """Whom statements about it are about: the named individual that it shows, or else itself."""
    who_id: int
    named: bool
    depicted: bool
    """False for a region that was only drawn: no query about what the picture depicts finds it."""
    classes: list[str]
    inferred: list[str]
    """Classes that follow from the stated ones."""
    box: tuple[float, float, float, float] | None
    polygons: list[list[list[float]]]
    values: dict[str, str]
    statements: list[str]
    """Whatever else was told of `who`, as `retract` takes it."""
    tagged_everywhere: bool
    model_labelled: bool
    """One of its classes was a model's suggestion."""


@dataclass(frozen=True)
class Picture:
    """All that is stated of a picture, and what follows."""

    id: int
    name: str
    width: int | None
    height: int | None
    has_file: bool
    things: list[Thing]
    classes: list[str]
    inferred: list[str]
    values: dict[str, str]
    """The told ones, as `set_value` takes them."""
    complete: bool
    complete_for: list[str]
    absent: dict[str, str]
    """Each class or individual that is said not to be in it, with the statement that says so."""
    present: dict[str, str]
    """Likewise, each class that is said to be in it and has no tag yet."""
    statements: list[str]
    """Whatever else was told of it."""


class Inspecting(Core):
    def picture(self, name: str, *, timeout: float | None = None) -> Picture:
        """The picture with its things, its values and its closures."""
        with self._kb.reading() as reading:
            id = reading.names.id(text(name, "a name"))
            if id not in reading.facts.members_of(builtins.DOCUMENT):
                raise Error(f"{quote(name)} is not a picture")
            return _Inspection(reading, id, Budget(timeout)).picture()


class _Inspection:
    def __init__(self, reading: Reading, id: int, budget: Budget) -> None:
        self._reading, self._id, self._vocabulary = reading, id, reading.facts.vocabulary
        drawn = reading.connection.execute(sa.select(tables.regions).filter_by(document=id).order_by("id"))
        self._regions = {row.id: RegionRow(*row) for row in drawn}
        shows, depicts = reading.facts.edges(builtins.SHOWS), reading.facts.edges(builtins.DEPICTS)
        self._who = {region: int(next(iter(shows.neighbours(region)), region)) for region in self._regions}
        self._depicted: set[int] = set(depicts.neighbours(id).tolist())
        self._who |= {thing: thing for thing in self._depicted - {*self._who, *self._who.values()}}
        everybody = BitMap([id, *self._who, *self._who.values()])
        self._names = reading.names.of(everybody)
        self._told: dict[int, dict[tuple[int, ...], Fact]] = defaultdict(dict)
        for row in bulk.among(reading.connection, sa.select(tables.facts), tables.facts.c.subject, everybody):
            self._told[row[0]][row[:4]] = Fact(*row)
        self._classes = _classes(reading, everybody, budget)

    def picture(self) -> Picture:
        id, things = self._id, [self._thing(*pair) for pair in sorted(self._who.items())]
        row = self._reading.connection.execute(sa.select(tables.documents).filter_by(id=id)).one()
        tagged = {name for thing in things for name in (*thing.classes, *thing.inferred)}
        complete_for, absent, present, others = set(), {}, {}, []
        told = self._statements(id)
        for statement, written in zip(told, self._reading.names.write(told), strict=True):
            match statement:
                case st.ClosedOn(_, role, classes) if role == DEPICTS and all(map(self._plain, classes)):
                    complete_for |= {self._plain(one) for one in classes}
                case st.Instance(_, s.Restriction((role,), "no", what)) if role == DEPICTS and self._plain(what):
                    absent[self._plain(what)] = written
                case st.Instance(_, s.Restriction((role,), "some", s.Class() as what)) if (
                    role == DEPICTS and self._plain(what) not in tagged
                ):
                    present[self._plain(what)] = written
                case _ if not isinstance(statement, st.Complete):
                    others.append(written)
        facts = self._reading.facts
        complete = id in facts.told_of(terms.COMPLETE) or id in facts.told_of(terms.CLOSED_DEPICTS)
        stated, inferred = self._kinds(id)
        return Picture(
            id,
            self._names[id],
            row.width,
            row.height,
            has_file=row.root is not None and not row.missing,
            things=things,
            classes=stated,
            inferred=inferred,
            values=self._values(id),
            complete=complete,
            complete_for=sorted(complete_for, key=str.casefold),
            absent=absent,
            present=present,
            statements=others,
        )

    def _thing(self, id: int, who: int) -> Thing:
        region, name = self._regions.get(id), self._names[who]
        everywhere = st.ClosedOn(s.Name(id=who), s.Role(DEPICTS.name, inverse=True))
        told = self._statements(who)
        return Thing(
            id,
            self._names[id],
            name,
            who,
            not (name.startswith(f"{self._names[self._id]}#") or who in self._regions),
            who in self._depicted,
            *self._kinds(who),
            box=(region.x, region.y, region.width, region.height) if region else None,
            polygons=json.loads(region.polygons) if region and region.polygons else [],
            values=self._values(who),
            statements=self._reading.names.write([one for one in told if one != everywhere][:_MOST_LINKS]),
            tagged_everywhere=everywhere in told,
            model_labelled=any(fact.origin == rows.Origin.MODEL for fact in self._told[who].values()),
        )

    def _kinds(self, id: int) -> tuple[list[str], list[str]]:
        stated = {fact.predicate for fact in self._told[id].values() if fact.kind == rows.MEMBER}
        inferred = self._classes[id] - stated - builtins.NAMES.keys()
        spelled = [sorted(self._vocabulary[one].name for one in some) for some in (stated, inferred)]
        return spelled[0], spelled[1]

    def _values(self, id: int) -> dict[str, str]:
        features = {fact.predicate for fact in self._told[id].values() if fact.kind == rows.VALUE}
        ends = {feature: self._reading.facts.values(feature).ends(id) for feature in sorted(features)}
        return {self._vocabulary[feature].name: to_text(found[0]) for feature, found in ends.items() if found}

    def _statements(self, id: int) -> list[st.Statement]:
        """Those that are not shown as classes, values or things."""
        wanted = (
            fact
            for fact in self._told[id].values()
            if fact.kind == rows.TERM
            or (fact.kind == rows.LINK and (id, fact.predicate) != (self._id, DEPICTS.name.id))
        )
        return [terms.to_statement(fact, self._vocabulary, self._reading.facts.terms.__getitem__) for fact in wanted]

    def _plain(self, expression: s.Expr) -> str:
        """The name of a class, or of a set's one member; else nothing."""
        match expression:
            case s.Class(name):
                return self._vocabulary[name.id].name
            case s.OneOf((name,)):
                return self._reading.names.of([name.id])[name.id]
        return ""


def _classes(reading: Reading, among: BitMap, budget: Budget) -> dict[int, set[int]]:
    """Primitive classes are read off the labels. Only defined ones need a query."""
    world, found = reading.reasoner(budget).world, defaultdict(set)
    evaluation = Evaluation(reading, budget.share(0.2, at_most=1))
    for id in reading.facts.vocabulary.of_kind(s.Kind.CLASS):
        if id in world.schema.defined:
            members = evaluation.answer(s.Class(s.Name(id=id)), among).yes
        else:
            members = world.label(world.schema.named(id))
        for member in among & members:
            found[member].add(id)
    return found
