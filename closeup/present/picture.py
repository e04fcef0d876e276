"""All that is known of one picture, with what was stated kept apart from what follows."""

from collections import defaultdict
from dataclasses import dataclass, field

from pyroaring import BitMap

from contentlayer import contents, naming
from contentlayer.ancestry import named_class
from contentlayer.completeness import DEPICTS, marked_complete
from contentlayer.regions import box_of, polygons_of
from indexer.metadata.notes import Grade, Notes
from indexer.store.documents import memo_of
from kb.budget import Budget
from kb.errors import Error
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
from kb.language.spans import Span
from kb.language.values import to_text
from kb.query.evaluation import Evaluation
from kb.snapshot import Snapshot
from kb.store import queries, rows, terms
from kb.store.rows import DocumentRow, Fact

_MOST_STATEMENTS = 50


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
    dated_by_name: bool = False
    """Whether its `taken` is the date in the file's name."""


@dataclass
class _Said:
    """The statements about a picture, sorted by how an interface shows them."""

    complete_for: set[str] = field(default_factory=set)
    absent: dict[str, str] = field(default_factory=dict)
    present: dict[str, str] = field(default_factory=dict)
    others: list[str] = field(default_factory=list)


def picture(snapshot: Snapshot, name: str, budget: Budget) -> Picture:
    id = snapshot.names.id(name)
    if id not in snapshot.facts.members_of(builtins.DOCUMENT):
        raise Error(f"{quote(name)} is not a picture")
    return _Inspection(snapshot, id, budget).picture()


class _Inspection:
    def __init__(self, snapshot: Snapshot, id: int, budget: Budget) -> None:
        self._snapshot = snapshot
        self._id = id
        self._vocabulary = snapshot.facts.vocabulary
        self._contents = contents.read_one(snapshot.connection, id)
        self._depicted = set(self._contents.depicted)

        self._who = {region: next(iter(self._contents.shown(region)), region) for region in self._contents.regions}
        """For each region and each other thing, whom statements about it are about."""
        undrawn = self._depicted - {*self._who, *self._who.values()}
        self._who |= {thing: thing for thing in undrawn}

        everybody = BitMap([id, *self._who, *self._who.values()])
        self._names = snapshot.names.of(everybody)
        self._classes = _classes(snapshot, everybody, budget)

    def picture(self) -> Picture:
        id = self._id
        row = queries.documents(self._snapshot.connection, [id])[id]
        things = [self._thing(thing, who) for thing, who in sorted(self._who.items())]
        said = self._said(tagged={name for thing in things for name in (*thing.classes, *thing.inferred)})
        return Picture(
            id=id,
            name=self._names[id],
            width=row.width,
            height=row.height,
            has_file=row.root is not None and not row.missing,
            things=things,
            classes=self._stated_classes(id),
            inferred=self._inferred_classes(id),
            values=self._values(id),
            complete=id in marked_complete(self._snapshot.facts),
            complete_for=sorted(said.complete_for, key=str.casefold),
            absent=said.absent,
            present=said.present,
            statements=said.others,
            dated_by_name=self._is_dated_by_name(row),
        )

    def _is_dated_by_name(self, row: DocumentRow) -> bool:
        told = [fact for fact in self._contents.facts[self._id] if fact[1:3] == (rows.VALUE, builtins.TAKEN)]
        embedded = Notes.from_json(memo_of(row.extra).get("embedded", {}))
        return embedded.grade("taken") is Grade.FILE_NAME and {fact.origin for fact in told} == {rows.Origin.FILE}

    def _said(self, tagged: set[str]) -> _Said:
        said, told = _Said(), self._statements(self._id)
        for statement, written in zip(told, self._snapshot.names.write(told), strict=True):
            match statement:
                case st.ClosedOn(_, role, classes) if role == DEPICTS and all(map(self._name_of, classes)):
                    said.complete_for.update(map(self._name_of, classes))
                case st.Instance(_, s.Restriction((role,), "no", what)) if role == DEPICTS and self._name_of(what):
                    said.absent[self._name_of(what)] = written
                case st.Instance(_, s.Restriction((role,), "some", s.Class() as what)) if (
                    role == DEPICTS and self._name_of(what) not in tagged
                ):
                    said.present[self._name_of(what)] = written
                case _ if not isinstance(statement, st.Complete):
                    said.others.append(written)
        return said

    def _thing(self, id: int, who: int) -> Thing:
        region = self._contents.regions.get(id)
        is_own = who in self._contents.regions or naming.is_owned_by(self._names[who], self._names[self._id])
        everywhere = st.ClosedOn(s.Name(id=who), s.Role(DEPICTS.name, inverse=True))
        told = self._statements(who)
        return Thing(
            id=id,
            name=self._names[id],
            who=self._names[who],
            who_id=who,
            named=not is_own,
            depicted=who in self._depicted,
            classes=self._stated_classes(who),
            inferred=self._inferred_classes(who),
            box=box_of(region) if region else None,
            polygons=polygons_of(region) if region else [],
            values=self._values(who),
            statements=self._snapshot.names.write([one for one in told if one != everywhere][:_MOST_STATEMENTS]),
            tagged_everywhere=everywhere in told,
            model_labelled=any(fact.origin == rows.Origin.MODEL for fact in self._told(who)),
        )

    def _told(self, id: int) -> list[Fact]:
        """What several sources say is listed once."""
        return list({contents.claim_of(fact): fact for fact in self._contents.facts[id]}.values())

    def _stated_classes(self, id: int) -> list[str]:
        return sorted(self._vocabulary[one].name for one in self._contents.classes(id))

    def _inferred_classes(self, id: int) -> list[str]:
        inferred = self._classes[id] - {*self._contents.classes(id), *builtins.NAMES}
        return sorted(self._vocabulary[one].name for one in inferred)

    def _values(self, id: int) -> dict[str, str]:
        values = {}
        for feature in sorted({fact.predicate for fact in self._told(id) if fact.kind == rows.VALUE}):
            if ends := self._snapshot.facts.values(feature).ends(id):
                value = ends[0]
                if isinstance(value, Span):
                    value = queries.as_typed(self._snapshot.connection, feature, {id: value})[id]
                values[self._vocabulary[feature].name] = to_text(value)
        return values

    def _statements(self, id: int) -> list[st.Statement]:
        """Those that are not shown as classes, values or things."""
        as_things = self._contents.links() if id == self._id else []
        facts = [fact for fact in self._told(id) if fact.kind in (rows.TERM, rows.LINK)]
        term_of = self._snapshot.facts.terms.__getitem__
        return [terms.to_statement(fact, self._vocabulary, term_of) for fact in _without(facts, as_things)]

    def _name_of(self, expression: s.Expr) -> str:
        """The name of a class, or of a set's one member; or else an empty string."""
        match expression:
            case s.Class(name):
                return self._vocabulary[name.id].name
            case s.OneOf((name,)):
                return self._snapshot.names.of([name.id])[name.id]
        return ""


def _without(facts: list[Fact], others: list[Fact]) -> list[Fact]:
    left_out = set(others)
    return [fact for fact in facts if fact not in left_out]


def _classes(snapshot: Snapshot, among: BitMap, budget: Budget) -> dict[int, set[int]]:
    """By individual, its known classes. Primitive ones are read off the saturated facts; defined ones need a query."""
    abox = snapshot.reasoner(budget).abox
    evaluation = Evaluation(snapshot, budget.share(0.2, at_most=1))
    found = defaultdict(set)
    for id in snapshot.facts.vocabulary.of_kind(s.Kind.CLASS):
        if id in abox.schema.defined:
            members = evaluation.answer(named_class(id), among).yes
        else:
            members = abox.label(abox.schema.named(id))
        for member in among & members:
            found[member].add(id)
    return found
