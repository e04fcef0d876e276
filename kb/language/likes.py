"""Where `like` stands in an expression."""

from collections.abc import Iterator

from kb.language import syntax as s


def _placed(expression: s.Expr) -> Iterator[tuple[s.Like, bool]]:
    """Each `like` that is not among another's witnesses, and whether a role leads to it."""
    stack = [(expression, False)]
    while stack:
        part, nested = stack.pop()
        match part:
            case s.And(operands) | s.Or(operands):
                stack += [(operand, nested) for operand in operands]
            case s.Not(operand):
                stack.append((operand, nested))
            case s.Restriction(filler=filler) | s.Count(filler=filler):
                stack.append((filler, True))
            case s.Like():
                yield part, nested


def own_likes(expression: s.Expr) -> list[s.Like]:
    return list(dict.fromkeys(like for like, _ in _placed(expression)))


def top_level_only(*expressions: s.Expr) -> set[s.Like]:
    """Those that are asked of the individual itself, and never of a neighbour."""
    placed = [pair for expression in expressions for pair in _placed(expression)]
    return {like for like, _ in placed} - {like for like, nested in placed if nested}
