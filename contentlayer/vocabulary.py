"""A person's edits to the vocabulary: adding, renaming, moving, merging and removing classes."""

import dataclasses

from contentlayer import former, lookup, naming, rewriting
from contentlayer.ancestry import ancestry, below, named_class, told_parents
from contentlayer.store import content as store
from kb.editing import removal
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
from kb.language.scope import MAX_NAME_LENGTH
from kb.store import queries, rows
from kb.store.names import storable


def add_class(change: Change, name: str, parent: str | None) -> None:
    name = lookup.typed(name, "a class's name")
    if found := lookup.find(change, name, s.Kind.CLASS):
        raise Error(f"there is a class {quote(change.vocabulary[found].name)} already")
    id = change.symbol(name, s.Kind.CLASS)
    if parent is not None:
        change.add([change.fact(below(id, lookup.made(change, parent)))])


def rename(change: Change, name: str, new_name: str) -> None:
    """Of a class, a role, a feature or somebody named."""
    id = _renameable(change, lookup.typed(name, "a name"))
    new_name = lookup.typed(new_name, "a name")
    if naming.owner_of(change, new_name):
        raise Error(f"{quote(new_name)} would name a part of a picture; choose another name")
    if change.vocabulary.kind(id) is s.Kind.CLASS and not change.vocabulary.exact(new_name):
        _refuse_other_meaning(change, new_name, id)
    set_name(change, id, new_name)


def set_name(change: Change, id: int, name: str) -> None:
    """Renames it, and remembers the old name."""
    old_name, kind = change.names.of([id])[id], change.vocabulary.kind(id)
    if name != old_name:
        change.rename({id: name})
        change.remove_synonyms([(id, name)])
        former.remember(change, kind, old_name, id)


def move_class(change: Change, name: str, parent: str | None) -> None:
    id = _own_class(change, name)
    new_parent = None if parent is None else lookup.made(change, parent)
    if new_parent and id in ancestry(change.before.facts).of([new_parent]):
        raise Error(f"{quote(name)} cannot go under itself or a class below it; merge the two if they are one")
    # People do not see built-in parents in the tree, so a move leaves them alone.
    for old_parent in set(_parents(change, id)) - {new_parent, *builtins.NAMES}:
        change.remove([change.fact(below(id, old_parent))])
        former.remember_parent(change, id, old_parent)
    if new_parent:
        change.add([change.fact(below(id, new_parent))])


def merge_classes(change: Change, name: str, into: str) -> None:
    """What was of the old class is of the new one. The new one keeps its own place, and takes on no other."""
    old, new = _own_class(change, name), _own_class(change, into)
    if old == new:
        raise Error("a class cannot be merged into itself")
    if _disjoint_groups(change, old, new):
        raise Error(f"{quote(name)} and {quote(into)} are said to exclude each other; take that back first")
    above = ancestry(change.before.facts).of
    is_wider, is_narrower = new in above([old]), old in above([new])
    if is_narrower and not is_wider and old not in _parents(change, new):
        raise Error(f"{quote(into)} lies further down in {quote(name)}; move it, or merge them the other way round")

    def is_inside(other: s.Expr) -> bool:
        return isinstance(other, s.Class) and other.name.id != old and new in above([other.name.id])

    def merged(statement: st.Statement) -> st.Statement | None:
        if not rewriting.mentions(statement, old):
            return statement
        # A narrower class lay in all that the old one did, so those statements hold of it already.
        kept = statement if is_narrower else _without_bounds(statement, old, is_wider)
        # What the old class excluded, the new one excludes, unless it holds it: no taxi is a bus, but vehicles are.
        if isinstance(statement, st.Disjoint) and not any(map(is_inside, statement.classes)):
            kept = statement
        return None if kept is None else _unless_trivial(rewriting.swapped(kept, old, new))

    if not is_narrower:
        for parent in _parents(change, old):
            former.remember_parent(change, old, parent)
    rewriting.rewrite_statements(change, merged)
    rewriting.rewrite_queries(change, lambda query: rewriting.swapped(query, old, new))
    absorb(change, old, new)


def absorb(change: Change, old: int, new: int) -> None:
    """Hands the members and the names of a class to another. No statement or view may speak of the old one."""
    name = change.vocabulary[old].name
    labels = [name, *(one.label for one in queries.synonyms(change.connection, [old]))]
    members = store.facts_with(change.connection, rows.MEMBER, old, change.before.facts.members_of(old))
    change.delete_facts(members)
    change.add(fact._replace(predicate=new) for fact in members)
    removal.remove_names(change, [old])
    change.add_synonyms([(new, label) for label in labels])
    former.remember(change, s.Kind.CLASS, name, new, former_id=old)


def remove_class(change: Change, name: str) -> None:
    id = _own_class(change, name)
    change.remove([change.fact(below(id, parent)) for parent in _parents(change, id)])
    if removal.in_use(change, [id]):
        raise Error(f"tags, classes, statements or views still use {quote(name)}; merge it into another class")
    removal.remove_names(change, [id])


def set_synonym(change: Change, name: str, synonym: str, present: bool) -> None:
    id = _own_class(change, name)
    label = lookup.typed(synonym, "a synonym")
    if len(label) > MAX_NAME_LENGTH or not storable(label):
        raise Error(f"a synonym is text of 1 to {MAX_NAME_LENGTH:,} valid characters")
    if present:
        _refuse_other_meaning(change, label, id)
        change.add_synonyms([(id, label)])
    else:
        change.remove_synonyms([(id, label)])


def set_disjoint(change: Change, name: str, other: str, disjoint: bool) -> None:
    one, two = _own_class(change, name), _own_class(change, other)
    if not disjoint:
        _let_overlap(change, one, two)
        return
    above = ancestry(change.before.facts).of
    if one in above([two]) or two in above([one]):
        raise Error(f"one of {quote(name)} and {quote(other)} is a kind of the other, so they must overlap")
    change.add([change.fact(st.Disjoint((named_class(one), named_class(two))))])


def _renameable(change: Change, name: str) -> int:
    if not change.names.ids([name]) and not lookup.find(change, name, s.Kind.CLASS):
        for kind in (s.Kind.ROLE, s.Kind.FEATURE):
            if (id := lookup.find(change, name, kind)) and not s.as_position(name):
                return id
    return lookup.class_or_named(change, name, create=False)


def _refuse_other_meaning(change: Change, label: str, id: int) -> None:
    meant = lookup.find(change, label, s.Kind.CLASS)
    if meant and meant != id:
        raise Error(f"{quote(label)} means {quote(change.vocabulary[meant].name)}; merge the two instead")


def _own_class(change: Change, name: str) -> int:
    id = lookup.existing(change, name)
    if id in builtins.NAMES:
        raise Error(f"{builtins.NAMES[id][0]} is built in, and cannot be changed")
    return id


def _parents(change: Change, id: int) -> list[int]:
    return told_parents(change.before.facts).get(id, [])


def _disjoint_groups(change: Change, one: int, two: int) -> list[st.Disjoint]:
    """The statements that keep these two classes apart."""
    facts, pair = change.before.facts, {named_class(one), named_class(two)}
    axioms = (facts.terms[term] for term in facts.axioms)
    return [axiom for axiom in axioms if isinstance(axiom, st.Disjoint) and pair <= set(axiom.classes)]


def _let_overlap(change: Change, one: int, two: int) -> None:
    """A group that holds both becomes two groups, each without one of them."""
    for group in _disjoint_groups(change, one, two):
        change.remove([change.fact(group)])
        for left_out in (one, two):
            rest = tuple(member for member in group.classes if member != named_class(left_out))
            if len(rest) > 1:
                change.add([change.fact(st.Disjoint(rest))])


def _without_bounds(statement: st.Statement, old: int, is_wider: bool) -> st.Statement | None:
    """What is left of a statement when all that it says of every member of the old class is taken out.

    Every taxi was a car, but that must not be said of every vehicle. If the new class is wider, the same goes for
    limits: a picture without taxis may well show a vehicle.
    """
    gone = named_class(old)
    match statement:
        case st.SubClass(sub, _) if sub == gone:
            return None
        case st.Equivalent(left, definition) if left == gone:
            return st.SubClass(definition, gone)
        case _ if not is_wider:
            return statement
        case st.Disjoint(classes) | st.ClosedOn(_, _, classes):
            rest = tuple(one for one in classes if not rewriting.mentions(one, old))
            is_left = len(rest) > (1 if isinstance(statement, st.Disjoint) else 0)
            return dataclasses.replace(statement, classes=rest) if is_left else None
        case st.Instance(_, said) | st.Range(_, said) | st.Domain(_, said):
            return statement if _only_asserts(said, old) else None
        case st.SubClass(sub, sup):
            return statement if not rewriting.mentions(sub, old) and _only_asserts(sup, old) else None
        case st.Equivalent():
            return statement  # It defines another name, which follows as a view does.
    return None


def _only_asserts(expression: s.Expr, old: int) -> bool:
    """Whether the class occurs only where a wider one says less."""

    def limits(part: s.Node) -> bool:
        return isinstance(part, s.Not) or getattr(part, "quantifier", "") in ("no", "max", "exactly")

    parts = (part for part in s.walk(expression) if isinstance(part, s.Node))
    return not any(limits(part) and rewriting.mentions(part, old) for part in parts)


def _unless_trivial(statement: st.Statement) -> st.Statement | None:
    match statement:
        case st.SubClass(one, other) | st.Equivalent(one, other) if one == other:
            return None
    return statement
