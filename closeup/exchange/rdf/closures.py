"""Spells out what the closures stand for at this revision, as statements of classical logic."""

from collections.abc import Iterable, Iterator

from closeup.exchange.jobs import Export
from contentlayer.ancestry import named_class
from kb.explain.evidence import WholeCollection
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.syntax import Kind
from kb.logic.roles import signed
from kb.store import terms


class Compiler:
    def __init__(self, export: Export) -> None:
        self._facts, self._schema = export.snapshot.facts, export.snapshot.schema
        cbox = export.snapshot.reasoner(export.budget).cbox
        assert cbox is not None
        self._known = WholeCollection(export.snapshot, cbox)

    def built_in(self) -> Iterator[st.Statement]:
        for id in sorted(builtins.ALWAYS_CLOSED - builtins.SHARES.keys()):
            yield from self._whole(id)

    def compiled(self, closure: st.Statement) -> Iterator[st.Statement]:
        match closure:
            case st.Closed(subject) if self._facts.vocabulary.kind(subject.id) is Kind.RELATION:
                yield closure
            case st.Closed(subject) if subject.id in self._facts.vocabulary:
                yield from self._whole(subject.id)
            case st.Closed(subject):
                yield from self.compiled(st.ClosedType(subject))
                for id in self._open(Kind.ROLE) + self._open(Kind.FEATURE):
                    yield from self._on(subject, s.Role(s.Name(id=id)))
            case st.ClosedType(subject):
                denied = [
                    named_class(id)
                    for id in self._open(Kind.CLASS)
                    if not self._known.is_in(subject.id, named_class(id))
                ]
                yield from (st.Instance(subject, s.Not(one)) for one in denied)
            case st.ClosedOn(subject, role, ()):
                yield from self._on(subject, role)
            case st.ClosedOn(subject, role, classes):
                neighbours = self._known.neighbours(subject.id, signed(role))
                for one in classes:
                    known = [id for id in neighbours if one == s.THING or self._known.is_in(id, one)]
                    allowed = s.connect(s.Or, [s.Not(one), *([_one_of(known)] if known else [])])
                    yield st.Instance(subject, s.Restriction((role,), "only", allowed))
            case st.Complete(subject):
                yield from self._on(subject, terms.CLOSED_DEPICTS.role)
                for thing in self._facts.edges(builtins.DEPICTS).neighbours(subject.id).tolist():
                    yield from self.compiled(st.ClosedType(s.Name(id=thing)))

    def _open(self, kind: Kind) -> list[int]:
        """Returns the primitive names, apart from those that are closed for everybody."""
        return [id for id in self._schema.primitive(kind) if id not in builtins.ALWAYS_CLOSED]

    def _whole(self, id: int) -> Iterator[st.Statement]:
        kind, name, members = self._facts.vocabulary.kind(id), s.Name(id=id), self._known.participants(id)
        if kind is not Kind.ROLE:
            yield st.SubClass(s.Class(name) if kind is Kind.CLASS else s.Has(name), _one_of(members))
            return
        yield st.Domain(s.Role(name), _one_of(members))
        for member in members:
            yield from self._on(s.Name(id=member), s.Role(name))

    def _on(self, subject: s.Name, role: s.Role) -> Iterator[st.Statement]:
        if self._facts.vocabulary.kind(role.name.id) is Kind.ROLE:
            known = self._known.neighbours(subject.id, signed(role))
            yield st.Instance(subject, s.Restriction((role,), "only", _one_of(known)))
        elif not self._known.has_value(subject.id, role.name.id):
            yield st.Instance(subject, s.Not(s.Has(role.name)))


def _one_of(ids: Iterable[int]) -> s.Expr:
    members = tuple(s.Name(id=id) for id in ids)
    return s.OneOf(members) if members else s.NOTHING
