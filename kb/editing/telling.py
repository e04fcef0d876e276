"""Telling and retracting statements."""

from collections.abc import Sequence

from kb.editing.change import Change
from kb.editing.removal import in_use, remove_names
from kb.errors import NotFound
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import write
from kb.language.resolve import Resolver
from kb.language.scope import Scope
from kb.store import rows, terms
from kb.store.rows import Fact, Origin


def tell(change: Change, parsed: Sequence[st.Statement], origin: int = Origin.USER) -> None:
    """The statements have names as text. Unknown names are created."""
    scope = _scope(change, parsed, creating=True)
    statements = Resolver(scope).statements(parsed)
    change.put_symbols([*scope.created.values(), *scope.typed.values()])
    change.told += statements
    change.add(change.fact(one, origin) for one in statements if not isinstance(one, st.Declaration))


def retract(change: Change, parsed: Sequence[st.Statement]) -> None:
    statements = Resolver(_scope(change, parsed, creating=False)).statements(parsed)
    change.retracted += statements
    written = dict(zip(statements, parsed, strict=True))
    declared = {one.name.id: one for one in statements if isinstance(one, st.Declaration)}
    facts = {change.fact(one): one for one in statements if not isinstance(one, st.Declaration)}
    _spell_out_complete(change, list(facts))
    for fact in change.remove(facts):
        raise NotFound(
            f"'{write(written[facts[fact]])[:300]}' was never told, so it cannot be retracted; "
            "if it follows from other statements, 'why' names them"
        )
    # A name that statements still use stays: they would declare it again.
    remove_names(change, declared.keys() - in_use(change, declared.keys()) - builtins.NAMES.keys())


def _scope(change: Change, parsed: Sequence[st.Statement], creating: bool) -> Scope:
    mentioned = (name.text for statement in parsed for name in s.names_in(statement))
    return Scope(change.vocabulary, change.names, mentioned, (lambda: change.new_ids(1)[0]) if creating else None)


def _spell_out_complete(change: Change, retracted: list[Fact]) -> None:
    """To retract one of the closures that `Complete` stands for, the others must stand on their own."""
    before = change.before.facts
    complete, depicts = before.told_of(terms.COMPLETE), before.edges(builtins.DEPICTS)
    if not complete:
        return
    mark, on_depicts, on_type = map(change.term, (terms.COMPLETE, terms.CLOSED_DEPICTS, terms.CLOSED_TYPE))
    pictures = set()
    for fact in retracted:
        if fact[1:3] == (rows.TERM, on_depicts):
            pictures.add(fact.subject)
        elif fact[1:3] == (rows.TERM, on_type):
            pictures.update(depicts.inverse.neighbours(fact.subject).tolist())
    for picture in pictures & set(complete):
        things = (Fact(thing, rows.TERM, on_type) for thing in depicts.neighbours(picture).tolist())
        change.add([Fact(picture, rows.TERM, on_depicts), *things])
        if Fact(picture, rows.TERM, mark) not in retracted:
            change.remove([Fact(picture, rows.TERM, mark)])
