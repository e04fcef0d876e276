"""A person's edits to the vocabulary: adding, renaming, moving, merging and removing classes."""

from contentlayer import lookup, naming, store
from contentlayer.ancestry import ancestry, below, named_class, told_parents
from kb.editing import removal
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
from kb.language.scope import MAX_NAME_LENGTH
from kb.store import queries, rows, terms
from kb.store.names import storable


def add_class(change: Change, name: str, parent: str | None) -> None:
    name = lookup.typed(name, "a class's name")
    if found := lookup.find(change, name, s.Kind.CLASS):
        raise Error(f"there is a class {quote(change.vocabulary[found].name)} already")
    id = change.symbol(name, s.Kind.CLASS)
    lookup.refuse_hiding(change)
    if parent is not None:
        change.add([change.fact(below(id, lookup.made(change, parent)))])


def rename(change: Change, name: str, new_name: str) -> None:
    id = lookup.class_or_named(change, name, create=False)
    new_name = lookup.typed(new_name, "a name")
    if naming.owner_of(change, new_name):
        raise Error(f"{quote(new_name)} would name a part of a picture; choose another name")
    change.rename({id: new_name})
    lookup.refuse_hiding(change)


def move_class(change: Change, name: str, parent: str | None) -> None:
    id = _own_class(change, name)
    new_parent = None if parent is None else lookup.made(change, parent)
    if new_parent and id in ancestry(change.before.facts).of([new_parent]):
        raise Error(f"{quote(name)} cannot go under itself or a class below it; merge the two if they are one")
    # People do not see built-in parents in the tree, so a move leaves them alone.
    old_parents = [one for one in _parents(change, id) if one != new_parent and one not in builtins.NAMES]
    change.remove([change.fact(below(id, one)) for one in old_parents])
    if new_parent:
        change.add([change.fact(below(id, new_parent))])


def merge_classes(change: Change, name: str, into: str) -> None:
    old, new = _own_class(change, name), _own_class(change, into)
    if old == new:
        raise Error("a class cannot be merged into itself")
    if _disjoint_groups(change, old, new):
        raise Error(f"{quote(name)} and {quote(into)} are said to exclude each other; take that back first")
    labels = [change.vocabulary[old].name, *(one.label for one in queries.synonyms(change.connection, [old]))]

    members = store.facts_with(change.connection, rows.MEMBER, old, change.before.facts.members_of(old))
    change.delete_facts(members)
    change.add(fact._replace(predicate=new) for fact in members)
    _merge_in_statements(change, old, new)
    _merge_in_saved_queries(change, old, new)
    removal.remove_names(change, [old])
    change.add_synonyms([(new, label) for label in labels])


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
    if not present:
        change.remove_synonyms([one for one in queries.synonyms(change.connection, [id]) if one.label == label])
        return
    meant = lookup.find(change, label, s.Kind.CLASS)
    if meant and meant != id:
        raise Error(f"{quote(label)} means {quote(change.vocabulary[meant].name)}; merge the two instead")
    change.add_synonyms([(id, label)])


def set_disjoint(change: Change, name: str, other: str, disjoint: bool) -> None:
    one, two = _own_class(change, name), _own_class(change, other)
    if not disjoint:
        _let_overlap(change, one, two)
        return
    above = ancestry(change.before.facts).of
    if one in above([two]) or two in above([one]):
        raise Error(f"one of {quote(name)} and {quote(other)} is a kind of the other, so they must overlap")
    change.add([change.fact(st.Disjoint((named_class(one), named_class(two))))])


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


def _merge_in_statements(change: Change, old: int, new: int) -> None:
    facts = change.before.facts
    trivial = (below(new, new), st.Equivalent(named_class(new), named_class(new)))
    for term, statement in facts.terms.items():
        merged = s.rename(statement, lambda name: _swapped(name, old, new))
        if merged == statement:
            continue
        told = store.facts_with(change.connection, rows.TERM, term, facts.subjects.get(term, ()))
        told += store.facts_with(change.connection, rows.AXIOM, term, [0])
        change.delete_facts(told)
        if merged not in trivial:
            # Parsing drops repeats such as `Dog and Dog`, so that the statement can be retracted by its text.
            kept = change.term(terms.statement_from(terms.text_of(merged)))
            change.add(fact._replace(predicate=kept) for fact in told)


def _merge_in_saved_queries(change: Change, old: int, new: int) -> None:
    def merged(term: int) -> int:
        query = terms.view_from(terms.read(change.connection, [term])[term])
        return change.term(s.rename(query, lambda name: _swapped(name, old, new)))

    for view in queries.views(change.connection):
        change.put_view(view.name, merged(view.term))
    for source in queries.sources(change.connection):
        change.put_source(source.name, merged(source.term), source.location)


def _swapped(name: s.Name, old: int, new: int) -> s.Name:
    return s.Name(id=new) if name.id == old else name
