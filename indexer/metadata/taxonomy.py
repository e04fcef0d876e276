"""Keywords as classes, and people as individuals.

A keyword's class has its plain name for as long as it has one parent. When a second `Georgia` turns up, each gets
its path as its name (`Places|USA|Georgia`), and plain `Georgia` lies above both. Only axioms that came from
keywords are ever changed, and a class that the user has built on is never given a parent.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from contentlayer import former, meeting
from contentlayer.ancestry import Ancestry, Classes, ancestry, below
from contentlayer.naming import is_owned_by_file
from contentlayer.store import content as store
from indexer.metadata.notes import Keyword
from kb.editing.change import Change
from kb.editing.removal import in_use, remove_names
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.scope import MAX_NAME_LENGTH
from kb.store import queries, rows, terms
from kb.store.rows import FROM_METADATA, Fact, Origin

_MARK = re.compile(r" \((keyword|person)( \d+)?\)$")


def unmarked(name: str) -> str:
    """Without what was added to keep it apart from a name of another kind."""
    return _MARK.sub("", name)


def _qualified(path: Keyword) -> str:
    """A class's name that spells out its place. It leaves room for a mark."""
    return "|".join(path)[-MAX_NAME_LENGTH + 20 :]


def _marked(name: str, mark: str) -> Iterator[str]:
    yield from (name, f"{name} ({mark})")
    yield from (f"{name} ({mark} {number})" for number in range(2, 1 << 30))


class Taxonomy:
    def __init__(self, change: Change, arriving: Collection[int]) -> None:
        """`arriving` are documents whose rows may not be stored yet."""
        self._change = change
        self._arriving = arriving
        self._facts = change.before.facts
        self._individuals: dict[str, int | None] = {}
        self._new_people: dict[str, int] = {}
        self._labels = meeting.Labels(change)
        self._tops: set[int] = set()
        self.unsettled: set[int] = set()
        """Classes whose members' keywords may mean something else now."""
        self.displaced: set[int] = set()
        """Those of them that gave their name to a person."""

    @cached_property
    def ancestry(self) -> Ancestry:
        """As this change has left it so far."""
        return ancestry(self._facts)

    def above(self, classes: Iterable[int]) -> Classes:
        return self.ancestry.of(classes)

    @property
    def people(self) -> set[int]:
        """The class of people, if there is one yet."""
        found = self._find("Person") or self._labels.class_for("Person")
        return {found} if found else set()

    @cached_property
    def person_class(self) -> int:
        return self._class("Person")

    def class_for(self, keyword: Keyword, *, as_parent: bool = False) -> int:
        """A plain keyword means any class so called, but the top of a hierarchy is not one inside another."""
        id = self._class(keyword[0])
        if as_parent or len(keyword) > 1:
            self._split(id)
            self._tops.add(id)
        for end in range(2, len(keyword) + 1):
            id = self._child(id, keyword[:end])
        return id

    def somebody(self, name: str, is_person: bool = False) -> int | None:
        """The individual so called, unless it is a picture or a thing in one.

        Letter case does not matter for a person's name. A keyword of one word may be a rose rather than Rose.
        """
        if name not in self._individuals or (is_person and not self._individuals[name]):
            is_other = is_owned_by_file(name) or self._change.vocabulary.exact(name)
            id = None if is_other else self._change.names.ids([name]).get(name)
            if not id and not is_other and (" " in name or is_person):
                id = meeting.person_called(self._change, name) or self._new_people.get(name.casefold())
            elif not id and not is_other:
                id = former.individual(self._change, name)
            is_picture = id and (id in self._arriving or queries.documents(self._change.connection, [id]))
            self._individuals[name] = None if is_picture else id
        return self._individuals[name]

    def person(self, name: str) -> int:
        """A class that only keywords made was this person all along, and gives up the name."""
        for spelling in _marked(name, "person"):
            if id := self.somebody(spelling, is_person=True):
                return id
            symbol = self._change.vocabulary.exact(spelling)
            if misread := self._misread(spelling):
                self._individuals[spelling] = id = meeting.turn_into_person(self._change, misread, spelling)
                return id
            if symbol and self._is_ours(symbol.id, self._namesakes(symbol.id)):
                self._displace(symbol.id)
            elif symbol or is_owned_by_file(spelling) or self._change.names.ids([spelling]):
                continue
            self._individuals[spelling] = id = self._change.individuals([spelling])[0]
            self._new_people[spelling.casefold()] = id
            return id
        raise AssertionError(name)

    def drop_if_unused(self, id: int) -> None:
        own = [(sub, sup) for sub, sup in self._axioms if sub == id]
        if not self._own_children(id) and not store.has_members(self._change.connection, id):
            for pair in own:
                self._unlink(*pair)
            remove_names(self._change, {id} - in_use(self._change, [id]))

    def _misread(self, name: str) -> int | None:
        """The class that a table made of this person's name, before any face showed it to be one."""
        symbol = self._change.vocabulary.exact(name)
        id = symbol.id if symbol and symbol.kind is s.Kind.CLASS else self._find(name) if " " in name else None
        is_known = id and id in self._facts.vocabulary and id not in builtins.NAMES and name.casefold() != "person"
        return id if id and is_known and meeting.is_misread_name(self._change, id) else None

    def _child(self, parent: int, path: Keyword) -> int:
        qualified = _qualified(path)
        if found := self._find(qualified) or former.symbol(self._change, qualified, s.Kind.CLASS):
            return found
        plain = None if self._is_taken(path[-1]) else self._class(path[-1])
        if plain and parent in self.ancestry.parents[plain]:
            return plain
        # A person has moved it, or merged it, and the keyword goes on naming its old place.
        if plain and former.of(self._change).was_under(plain, parent):
            return plain
        if plain and plain == parent and path[-1].casefold() != path[-2].casefold():
            return plain
        if plain and plain not in self.above([parent]) and self._is_ours(plain) and not self._own_parents(plain):
            self._link(plain, parent)
            return plain
        if plain:
            self._split(plain)
        # Splitting may have been about the parent itself, as in `New York|New York`.
        parent, id = self.class_for(path[:-1], as_parent=True), self._class(qualified)
        self._link(id, parent)
        if plain and self._agrees(plain, path):
            self._link(id, plain)
        return id

    def _agrees(self, plain: int, path: Keyword) -> bool:
        """If the user has a dog down as an animal, `Animals|Dog` is that dog, and `Toys|Dog` may not be."""
        told = {self._name(id).casefold().removesuffix("s") for id in self.above([plain]) - {plain}}
        return not told or any(part.casefold().removesuffix("s") in told for part in path[:-1])

    def _split(self, plain: int) -> None:
        """Its place in a hierarchy goes to a class named by its path."""
        for parent in self._own_parents(plain):
            heir = self._class(_qualified(self._path(plain)))
            self._unlink(plain, parent)
            for child in self._own_children(plain):
                self._unlink(child, plain)
                self._link(child, heir)
            self._link(heir, parent)
            self._link(heir, plain)
            self.unsettled.add(plain)

    def _displace(self, id: int) -> None:
        path, namesakes = self._path(id), self._namesakes(id)
        for sub in namesakes:
            self._unlink(sub, id)
        spellings = _marked(_qualified(path), "keyword")
        self._change.rename({id: next(one for one in spellings if not (self._find(one) or self._is_taken(one)))})
        self.unsettled |= {id, *namesakes}
        self.displaced |= {id, *namesakes}

    def _namesakes(self, plain: int) -> set[int]:
        """The classes below it that are named by a path to it."""
        ending = f"|{self._name(plain)}".casefold()
        return {sub for sub in self._own_children(plain) if self._name(sub).casefold().endswith(ending)}

    def _own_children(self, id: int) -> list[int]:
        return [sub for sub, sup in self._axioms if sup == id]

    def _path(self, id: int) -> Keyword:
        path: Keyword = ()
        for _ in range(len(self._axioms) + 1):  # Undoing could leave a cycle.
            path = (*self._name(id).split("|"), *path)
            if "|" in self._name(id) or not (parents := self._own_parents(id)):
                break
            id = parents[0]
        return path

    def _name(self, id: int) -> str:
        return unmarked(self._change.vocabulary[id].name)

    def _class(self, name: str) -> int:
        spelling = next(one for one in _marked(name, "keyword") if not self._is_taken(one))
        return self._find(spelling) or self._labels.class_for(name) or self._change.symbol(spelling, s.Kind.CLASS)

    def _find(self, name: str) -> int | None:
        """As in a query, letter case does not matter while there is one match."""
        classes = [symbol for symbol in self._change.vocabulary.ignoring_case(name) if symbol.kind is s.Kind.CLASS]
        matches = [symbol for symbol in classes if symbol.name == name] or classes
        return matches[0].id if len(matches) == 1 else None

    def _is_taken(self, name: str) -> bool:
        symbol = self._change.vocabulary.exact(name)
        found = self._find(name)
        if found in builtins.NAMES or (not found and name in self._views):
            return True
        return symbol.kind is not s.Kind.CLASS if symbol else bool(self._change.names.ids([name]))

    @cached_property
    def _views(self) -> set[str]:
        return set(queries.view_names(self._change.connection))

    def _is_ours(self, id: int, but_for: Collection[int] = ()) -> bool:
        """A class without subclasses, which nothing but keywords on things has used."""
        symbol = self._change.vocabulary[id]
        if symbol.kind is not s.Kind.CLASS or id in builtins.NAMES or symbol.name.casefold() == "person":
            return False
        if id in self.mentioned or id in self._tops or len(self._own_children(id)) > len(but_for):
            return False
        told = store.facts_with(self._change.connection, rows.MEMBER, id, self._facts.members_of(id))
        if id in self._facts.vocabulary and not told and not self._own_parents(id) and not but_for:
            return False  # The user declared it.
        return all(fact.origin in FROM_METADATA for fact in told)

    def _own_parents(self, id: int) -> list[int]:
        return sorted(sup for sup in self.ancestry.parents.get(id, ()) if (id, sup) in self._axioms)

    @cached_property
    def _axioms(self) -> dict[tuple[int, int], Fact]:
        """Those that came from keywords, by subclass and superclass."""
        found = {}
        for fact in self._change.facts_about([0]):
            match self._facts.terms.get(fact.predicate):
                case st.SubClass(s.Class(sub), s.Class(sup)) if fact.origin in FROM_METADATA:
                    found[sub.id, sup.id] = fact
        return found

    @cached_property
    def mentioned(self) -> set[int]:
        """The names in views, and in every statement other than a plain fact or an axiom from keywords."""
        told = {fact.predicate for fact in self._change.facts_about([0]) if fact.origin not in FROM_METADATA}
        viewed = [view.term for view in queries.views(self._change.connection)]
        texts = terms.read(self._change.connection, {*told, *self._facts.subjects, *viewed})
        return {id for text in texts.values() for id in terms.mentioned(text)}

    def _link(self, sub: int, sup: int) -> None:
        if (sub, sup) not in self._axioms and sub != sup:
            self._axioms[sub, sup] = self._change.fact(below(sub, sup), Origin.FILE)
            self._change.insert_facts([self._axioms[sub, sup]])
            self.ancestry.link(sub, sup)

    def _unlink(self, sub: int, sup: int) -> None:
        self._change.delete_facts([self._axioms.pop((sub, sup))])
        self.ancestry.unlink(sub, sup)
