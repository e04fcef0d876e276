"""Things are numbered in each collection on its own, so `a.jpg#1` here need not be the file's `a.jpg#1`."""

from collections import defaultdict
from collections.abc import Sequence

from contentlayer.contents import contents
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.language.printer import quote
from kb.store import rows
from kb.store.rows import Fact

_REMEDY = "import the file into a new collection, and index the folders after that"


def check_things(change: Change, facts: Sequence[Fact]) -> None:
    """Refuses a full export that would make one thing of two, or two of one."""
    known = change.before.facts.members_of(builtins.DOCUMENT)
    depicted, classes = defaultdict(set), defaultdict(set)
    for fact in facts if known else ():
        if fact.kind == rows.MEMBER:
            classes[fact.subject].add(fact.predicate)
        elif fact[1:3] == (rows.LINK, builtins.DEPICTS) and fact.subject in known:
            depicted[fact.subject].add(fact.object)
    for picture, items in contents(change.connection, depicted).items():
        arriving = {id for thing in depicted[picture] - {item.thing for item in items} for id in classes[thing]}
        for item in (item for item in items if item.depicted and item.classes and not item.named):
            theirs = classes[item.thing]
            if theirs and theirs.isdisjoint(item.classes):
                raise Error(f"{_name(change, item.thing)} is another thing here; {_REMEDY}")
            if not theirs and arriving.intersection(item.classes):
                raise Error(f"the file has {_name(change, item.thing)} under another number; {_REMEDY}")


def _name(change: Change, id: int) -> str:
    return quote(change.names.of([id])[id])
