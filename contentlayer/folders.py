"""When an indexed folder gets another name, whatever speaks of its old one follows."""

import dataclasses
from typing import Any, TypeVar

from contentlayer import former, rewriting
from contentlayer.store import content
from kb.editing.change import Change
from kb.language import builtins
from kb.language import syntax as s
from kb.trampoline import Step, each, run

N = TypeVar("N", bound=s.Node)


def follow_rename(change: Change, root: int, old: str, new: str) -> None:
    former.remember(change, former.FOLDER, old, root)
    rewriting.rewrite_statements(change, lambda statement: _renamed(statement, old, new))
    rewriting.rewrite_queries(change, lambda query: _renamed(query, old, new))


def current_path(change: Change, path: str) -> str:
    """A document's name as it would be now, if the path starts with a name that a root used to have."""
    top, _, rest = path.partition("/")
    root = former.of(change).meant(former.FOLDER, top) if rest else None
    name = content.root_name(change.connection, root) if root else None
    return f"{name}/{rest}" if name else path


def _renamed(node: N, old: str, new: str) -> N:
    def visit(part: Any) -> Step[Any]:
        if isinstance(part, s.Compare):
            return _comparison(part, old, new)
        if isinstance(part, tuple):
            return tuple((yield from each(map(visit, part))))
        if isinstance(part, s.Node):
            return type(part)(*(yield from each(map(visit, part.parts()))))
        return part

    compares = any(isinstance(part, s.Compare) and _comparison(part, old, new) != part for part in s.walk(node))
    renamed: N = run(visit(node)) if compares else node
    return renamed


def _comparison(compare: s.Compare, old: str, new: str) -> s.Expr:
    text = compare.other
    is_of_path = compare.feature.id in (builtins.PATH, builtins.FOLDER) and isinstance(text, str)
    if not is_of_path or not f"{text}/".startswith(f"{old}/"):
        return compare
    renamed = dataclasses.replace(compare, other=new + str(text)[len(old) :])
    # A part of a path may also be found further down, where nothing was renamed.
    return s.connect(s.Or, [renamed, compare]) if compare.comparison == "contains" else renamed
