"""Where the computed classes, such as `like`, stand in an expression."""

from collections.abc import Iterator

from kb.language import syntax as s


def all_computed(node: s.Node) -> list[s.Computed]:
    """At any depth, also inside one another. Outer ones come first."""
    return [part for part in s.walk(node) if isinstance(part, s.Computed)]


def own_computed(expression: s.Expr) -> list[s.Computed]:
    """Those that are not inside another."""
    return list(dict.fromkeys(part for part, _ in _placed(expression)))


def top_level_only(*expressions: s.Expr) -> set[s.Computed]:
    """Those that are asked of the individual itself, and never of a neighbour."""
    placed = [pair for expression in expressions for pair in _placed(expression)]
    return {part for part, _ in placed} - {part for part, under_role in placed if under_role}


def _placed(expression: s.Expr) -> Iterator[tuple[s.Computed, bool]]:
    """Each one that is not inside another, and whether a role leads to it."""
    stack = [(expression, False)]
    while stack:
        part, under_role = stack.pop()
        match part:
            case s.And(operands) | s.Or(operands):
                stack += [(operand, under_role) for operand in operands]
            case s.Not(operand):
                stack.append((operand, under_role))
            case s.Restriction(filler=filler) | s.Count(filler=filler):
                stack.append((filler, True))
            case s.Computed():
                yield part, under_role
