"""The CBox: what the closures of one revision stand for.

Closures of individuals and of predicates are Meghini's. His tableau has a rule for each kind and his logic has no
TBox. Here a closure stands for statements about what is known, as the language defines it. Those are held as sets
and never written out as lists of alternatives, and closures of one aspect or for one class are our own addition.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pyroaring import BitMap

from kb.facts.edges import Edges
from kb.facts.sets import NOBODY, set_of, union
from kb.language import builtins
from kb.language import statements as st
from kb.language.syntax import Kind
from kb.logic.concepts import TOP, Atom, Has
from kb.logic.roles import signed
from kb.reasoner.abox import ABox, RoleClosure
from kb.reasoner.known import Known
from kb.store import terms


class CBox:
    def __init__(self, open_abox: ABox, known: Known, concepts_in_doubt: set[int]) -> None:
        """`concepts_in_doubt` are those that somebody may be known to be in without a label."""
        self._open = open_abox
        self._schema = open_abox.schema
        facts = open_abox.facts
        told = (facts.terms[term] for term in facts.axioms)
        self.names = builtins.ALWAYS_CLOSED | {one.subject.id for one in told if isinstance(one, st.Closed)}
        """The classes, roles and features that are closed for everybody."""
        # Who is closed altogether, and who on `Type`. The things of complete pictures are found only when needed.
        self._whole = facts.told_of(st.Closed(terms.HOLE))
        complete = facts.told_of(terms.COMPLETE)
        self._typed = union([self._whole, facts.told_of(terms.CLOSED_TYPE)])
        self._complete = complete
        self._in_complete: BitMap | None = None
        # By role or feature: who is closed on it, and who is closed on it for some classes.
        self._on: dict[int, BitMap] = {builtins.DEPICTS: complete}
        self._for: dict[int, list[tuple[list[int], BitMap]]] = defaultdict(list)
        self._read_aspects()
        # The latter again, by class and then by role.
        self._by_class: dict[int, dict[int, list[BitMap]]] = defaultdict(lambda: defaultdict(list))
        for role, aspects in self._for.items():
            for classes, subjects in aspects:
                for concept in classes:
                    self._by_class[concept][role].append(subjects)
        self._families: dict[int, list[RoleClosure]] = {}
        self._far_ends: dict[tuple[int, ...], BitMap] = {}
        self.links = open_abox.links
        self._add_known_links(known)
        # Who is known to be in an atom only by reasoning, and in each compound class that a role is closed for.
        self._reasoned = {concept: self._reason(known, concept) for concept in concepts_in_doubt}
        compound = (c for c in self._by_class if c < 0 or not isinstance(self._schema.concepts[c], Atom))
        self._fillers = {concept: known.members(concept, self._neighbours(concept)) for concept in compound}

    def on_family(self, family: int) -> Sequence[RoleClosure]:
        """The closures on the roles of a family: for all neighbours, and then for each class."""
        if family not in self._families:
            found = []
            for role in sorted(self._schema.roles.relatives(family)):
                wholly = self._subjects(role)
                if wholly:
                    found.append(RoleClosure(role, TOP, wholly))
                for filler, by_role in self._by_class.items():
                    if role in by_role and (others := union(by_role[role]) - wholly):
                        found.append(RoleClosure(role, filler, others))
            self._families[family] = found
        return self._families[family]

    def known_in(self, filler: int) -> BitMap:
        """For a class, or whatever a role is closed for."""
        return self._fillers[filler] if filler in self._fillers else self.known(filler)

    def known(self, concept: int) -> BitMap:
        """Exact for whoever a closure asks about. For `Has`, the value must be known, or a date in part."""
        form, reasoned = self._schema.concepts[concept], self._reasoned.get(concept, NOBODY)
        if isinstance(form, Has):
            return union([self._open.owners(form.feature), reasoned])
        if isinstance(form, Atom) and isinstance(form.key, tuple) and form.key[0] == "uses":
            return self.links[form.key[1]].domain
        return union([self._open.label(concept), reasoned])

    def denied(self, concept: int, among: BitMap | None = None) -> BitMap:
        """Those whom a closure puts outside an atom or a `Has`, because they are not known to be in it."""
        asked = self._asked_about(concept, among)
        asked = asked if among is None else asked & among
        return asked and asked - self.known(concept)

    @property
    def are_plain(self) -> bool:
        """Whether each closure for a class names a plain one, and bears on direct neighbours only."""
        return not self._fillers and not any(map(self._schema.roles.transitive_below, self._for))

    def labels(self) -> Iterator[tuple[int, BitMap]]:
        """What has to be said in the labels of the ABox that has the closures."""
        yield from self._reasoned.items()
        for concept, members in self._fillers.items():
            yield -concept, self._neighbours(concept) - members
        for role in {*self._schema.primitive(Kind.ROLE), *self._on, *self._for}:
            if self._schema.vocabulary.kind(abs(role)) is Kind.ROLE and self._schema.roles.transitive_below(role):
                yield from self._along_chains(role, TOP, self._subjects(role))
                for classes, subjects in self._for.get(role, ()):
                    for concept in classes:
                        yield from self._along_chains(role, concept, subjects)

    def _read_aspects(self) -> None:
        facts = self._open.facts
        for term, subjects in facts.subjects.items():
            closure = facts.terms[term]
            if isinstance(closure, st.ClosedOn):
                role, classes = signed(closure.role), [self._schema.concept(one) for one in closure.classes]
                if not classes or TOP in classes:
                    self._on[role] = union([self._on.get(role, NOBODY), subjects])
                if classes:
                    self._for[role].append((classes, subjects))

    def _subjects(self, name: int) -> BitMap:
        """Who is closed on a role or a feature."""
        if abs(name) in self.names:
            return self._open.everybody
        wholly = name in self._schema.vocabulary and name not in self._schema.defined
        return union([self._on.get(name, NOBODY), self._whole if wholly else NOBODY])

    def _neighbours(self, concept: int, among: BitMap | None = None) -> BitMap:
        """Those at the far end of a role that is closed for the concept."""
        found = []
        for role, some in self._by_class.get(concept, {}).items():
            # Classes that are closed by the same statements share one image.
            key = (role, *map(id, some))
            if among is None and key not in self._far_ends:
                self._far_ends[key] = self.links[role].image(union(some))
            found.append(self._far_ends[key] if among is None else _linked_from(self.links[role], union(some), among))
        return union(found)

    def _things_of_complete(self, among: BitMap | None) -> BitMap:
        edges = self._open.facts.edges(builtins.DEPICTS)
        if self._in_complete is None:
            if among is not None:
                return _linked_from(edges, self._complete, among)
            self._in_complete = edges.image(self._complete)
        return self._in_complete

    def _asked_about(self, concept: int, among: BitMap | None = None) -> BitMap:
        """Those for whom a closure decides the concept; with `among`, at least those of them."""
        match self._schema.concepts[concept]:
            case Has(feature):
                return self._subjects(feature)
            case Atom(int(class_id)) if class_id not in self.names:
                typed = [] if class_id in self._schema.defined else [self._typed, self._things_of_complete(among)]
                return union([*typed, self._neighbours(concept, among)])
            case Atom(int() | ("uses", _)):
                return self._open.everybody
        return NOBODY

    def _reason(self, known: Known, concept: int) -> BitMap:
        form = self._schema.concepts[concept]
        if isinstance(form, Has):
            return known.valued(form.feature, self._asked_about(concept))
        candidates = known.candidates(concept)
        return candidates and known.members(concept, candidates & self._asked_about(concept))

    def _add_known_links(self, known: Known) -> None:
        """A closed role keeps the links that follow only by reasoning, so those become links like the told ones."""
        found = {}
        for role in self._schema.vocabulary.of_kind(Kind.ROLE):
            closed = any(self._subjects(way) or way in self._for for way in (role, -role))
            if closed and len(edges := known.links(role)):
                found[role] = edges
        if found:
            self.links = self.links.adding(found)

    def _along_chains(self, role: int, filler: int, subjects: BitMap) -> Iterator[tuple[int, BitMap]]:
        """With a transitive role, a closure binds the neighbours' neighbours too, so it has to be a concept."""
        concepts, roles, edges = self._schema.concepts, self._schema.roles, self.links[role]
        if filler == TOP and roles.above(role).issuperset(roles.transitive_below(role)):
            # Neighbours that are closed themselves lead to nobody new.
            subjects = subjects & edges.with_at_least(1, self._open.everybody - subjects)
        elif filler != TOP:
            yield concepts.only(role, -filler), subjects - edges.domain
        for id in subjects & edges.domain:
            allowed = set_of(edges.neighbours(id))
            allowed = allowed if filler == TOP else allowed & self.known_in(filler)
            yield concepts.only(role, concepts.either([-filler, concepts.one_of(allowed)])), BitMap([id])


def _linked_from(edges: Edges, sources: BitMap, among: BitMap) -> BitMap:
    return edges.inverse.only_from(among).with_at_least(1, sources) if sources else NOBODY
