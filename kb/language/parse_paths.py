"""The grammar of roles and regular paths."""

from decimal import Decimal

from kb.errors import LanguageError
from kb.language import syntax as s
from kb.language.cursor import Cursor
from kb.language.tokens import MAX_ARITY, MAX_PATH_NESTING, value_of

_REPEATS = ("*", "+")


class PathParser(Cursor):
    def role(self) -> s.Role:
        at = self.peek().at
        role = s.single_role(self.path())
        if role is None:
            raise LanguageError("a path of roles goes only with some, no, only, all and value", *at)
        return role

    def path(self, depth: int = 0) -> s.Path:
        """One role, or a path in parentheses."""
        if depth > MAX_PATH_NESTING:
            raise LanguageError(f"a path may be nested at most {MAX_PATH_NESTING} levels deep", *self.peek().at)
        inverse = False
        while self.accept("inverse"):
            inverse = not inverse
        path = self._alternatives(depth + 1) if self.accept("(") else self._named()
        marks = ""
        while self.peek().key in _REPEATS:
            marks += self.take().key
        path = (s.Repeat(path, "*" not in marks),) if marks else path
        return s.inverted(path) if inverse else path

    def after_step(self) -> str:
        """The keyword that follows, if what starts here is read as a path."""
        last = self.closers.get(self.position, self.position)
        if last == self.position and not self.at_name():
            return ""
        ahead = last - self.position + 1
        if self.peek(ahead).key == "[":
            ahead += 5 if self.peek(ahead + 2).key == "," else 3
        while self.peek(ahead).key in _REPEATS:
            ahead += 1
        return self.peek(ahead).key

    def position_number(self, lowest: int = 1) -> int:
        number = value_of(self.peek())
        if not isinstance(number, Decimal) or number not in range(lowest, MAX_ARITY + 1):
            raise self.unexpected(f"a whole number from {lowest} to {MAX_ARITY}")
        self.take()
        return int(number)

    def _alternatives(self, depth: int) -> s.Path:
        paths: dict[s.Path, None] = {}
        while not paths or self.accept("|"):
            steps = list(self.path(depth))
            while self.accept("/"):
                steps += self.path(depth)
            nested = steps[0].paths if len(steps) == 1 and isinstance(steps[0], s.Choice) else [tuple(steps)]
            paths.update(dict.fromkeys(nested))
        self.expect(")")
        return (s.Choice(tuple(paths)),) if len(paths) > 1 else next(iter(paths))

    def _named(self) -> s.Path:
        name = self.name("a role")
        if not self.accept("["):
            return (s.Role(name),)
        numbers = [self.position_number(), *([self.position_number()] if self.accept(",") else [])]
        self.expect("]")
        # From one member to its tuple, and from there to another member.
        positions = (s.Name(s.position_name(name.text, number), at=name.at) for number in numbers)
        return tuple(s.Role(position, bool(turn)) for turn, position in enumerate(positions))
