"""Imports a parent table, in which each row is a class and a column names the class above it."""

import re
from collections import Counter
from collections.abc import Iterable

from closeup.exchange import naming
from closeup.exchange.jobs import Outcome
from closeup.exchange.sheets.cells import is_blank, tidy, words
from closeup.exchange.sheets.layout import Grid
from closeup.exchange.store import ids_by_synonym
from closeup.exchange.storing import add_parents, add_records, add_synonyms
from closeup.exchange.tables.plan import Column
from contentlayer import former
from contentlayer.corrections.editions import NAME, Slot
from kb.editing.change import Change
from kb.errors import Error
from kb.language.syntax import Kind

_NO_PARENT = frozenset({"0", "-1", "none", "null", "na", "n/a", "-"})


def classes_by_id(change: Change, outcome: Outcome, noun: str, ids: Iterable[str]) -> dict[str, int]:
    """A class from a parent table has its id, `subject 91`, as a synonym. Before that table comes, it is its name."""
    labels = {id: f"{noun} {id}" for id in ids}
    found = {
        label: id for label, id in ids_by_synonym(change.connection, labels.values()).items() if id in change.vocabulary
    }
    waiting = [label for label in labels.values() if label not in found]
    outcome.note_some("these classes get their names when their parent table is imported", waiting)
    found |= naming.classes(change, outcome, waiting)
    return {id: found[label] for id, label in labels.items()}


def store_hierarchy(grid: Grid, stem: str, key: Column, others: list[Column], change: Change, outcome: Outcome) -> None:
    label = next((column for column in others if column.reading == "label"), None)
    names = {id: tidy(name) or id for id, name in zip(key.cells, (label or key).cells, strict=True)}
    pairs = _pairs(grid, key, others, names, needs_rows=label is not None)
    if label:
        noun = key.noun or re.sub(r"ies$", "y", words(stem)).removesuffix("s")
        _check_labels(grid, key, label, names)
        ids = _labelled(noun, names, dict(reversed(pairs)), change, outcome)
        outcome.reading.append(f"{label.heading}: the name of the class; other tables refer to it as {noun}_id")
    else:
        names |= {parent: tidy(parent) for _, parent in pairs}
        found = naming.classes(change, outcome, names.values())
        ids = {id: found[name] for id, name in names.items()}
        parents = Counter(child for child, _ in set(pairs))
        outcome.note_some(
            "each of these is one class with several parents; if it means several, undo and give the rows ids",
            [name for name, count in Counter(key.cells).items() if count > 1 and parents[name] > 1],
        )
    add_records(outcome, ids.values())
    add_parents(change, outcome, ((ids[child], ids[parent]) for child, parent in pairs))
    for column in others:
        if column.reading == "parent":
            remedy = f"if the rows are no classes, give --column '{column.heading}=role'"
            outcome.reading.append(f"{column.heading}: the class above it ({remedy})")
        elif column is not label and column.reading != "skip":
            outcome.skipped.append((f"the column {column.heading}", "the rows are classes, which have no values"))


def _pairs(
    grid: Grid, key: Column, others: list[Column], names: dict[str, str], needs_rows: bool
) -> list[tuple[str, str]]:
    """Returns each key with each of its parents. A parent may be given by its key or by its name."""
    counts, pairs = Counter(names.values()), []
    by_name = {name: id for id, name in names.items() if counts[name] == 1}
    for column in (column for column in others if column.reading == "parent"):
        for line, child, cell in zip(grid.lines, key.cells, column.cells, strict=True):
            for parent in column.items(cell):
                # A column of numbers with gaps comes out of a data frame as 13.0.
                parent = parent if parent in names else by_name.get(parent, re.sub(r"(?<=\d)\.0$", "", parent))
                if parent not in names and parent.lower() in _NO_PARENT:
                    continue
                if parent not in names and needs_rows:
                    remedy = f"add it, or if the rows are no classes, give --column '{column.heading}=role'"
                    raise Error(f"line {line}: the parent {parent!r:.80} has no row; {remedy}")
                pairs.append((child, parent))
    return pairs


def _check_labels(grid: Grid, key: Column, label: Column, names: dict[str, str]) -> None:
    for line, id, name in zip(grid.lines, key.cells, label.cells, strict=True):
        if not is_blank(name) and tidy(name) != names[id]:
            raise Error(f"line {line}: {id!r:.80} has another name further down; give each class its own key")


def _labelled(
    noun: str, names: dict[str, str], parent: dict[str, str], change: Change, outcome: Outcome
) -> dict[str, int]:
    """Returns the class for each key, in a table whose rows have both a key and a name."""
    unique = _told_apart(names, {id: names[above] for id, above in parent.items()})
    unique = _told_apart(unique, {id: f"{noun} {id}" for id in unique})
    labels = {id: f"{noun} {id}" for id in names}
    earlier = ids_by_synonym(change.connection, labels.values())
    ids = {id: earlier[label] for id, label in labels.items() if earlier.get(label, 0) in change.vocabulary}
    # The same id in a table of the same name may mean something else, unless it is said to be a new edition.
    if outcome.edition is None:
        ids = {id: one for id, one in ids.items() if _is_called(change, one, names[id], unique[id])}
    waiting = {
        unique[id]: symbol.id
        for id, label in labels.items()
        if id not in ids and (symbol := change.vocabulary.exact(label)) and symbol.kind is Kind.CLASS
    }
    found = naming.symbols(
        change, outcome, dict.fromkeys(unique[id] for id in names if id not in ids), Kind.CLASS, waiting
    )
    # Where the name was a class already, what the waiting class holds belongs in that one.
    add_parents(change, outcome, ((id, found[name]) for name, id in waiting.items()))
    ids |= {id: found[unique[id]] for id in names if id not in ids}
    if outcome.edition is not None:
        # A term that a person has merged into another has no name of its own any more.
        for id in (id for id in names if former.of(change).is_own_name(Kind.CLASS, unique[id], ids[id])):
            outcome.edition.slots[Slot(ids[id], NAME)] = [unique[id]]
    plain = [(ids[id], name) for id, name in names.items() if unique[id] != name]
    add_synonyms(change, outcome, [*((ids[id], label) for id, label in labels.items()), *plain])
    return ids


def _is_called(change: Change, id: int, name: str, unique: str) -> bool:
    if former.symbol(change, unique, Kind.CLASS) == id:
        return True
    return change.vocabulary[id].name.casefold().startswith(name.casefold())


def _told_apart(names: dict[str, str], qualifiers: dict[str, str]) -> dict[str, str]:
    """The two `military`s become `military (architecture)` and `military (history)`."""
    counts = Counter(names.values())
    return {
        id: f"{name} ({qualifiers[id]})" if counts[name] > 1 and id in qualifiers else name
        for id, name in names.items()
    }
