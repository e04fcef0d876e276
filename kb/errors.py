"""Every expected failure. Messages name the cause and, where there is one, the remedy."""

from collections.abc import Mapping, Sequence


class Error(Exception):
    """Something was refused or failed, and the collection is as it was."""


class LanguageError(Error):
    """A mistake in a query or a statement. `line` and `column` count from 1."""

    def __init__(self, reason: str, line: int = 1, column: int = 1) -> None:
        super().__init__(reason, line, column)
        self.reason = reason
        self.line = line
        self.column = column

    def __str__(self) -> str:
        return f"line {self.line}, column {self.column}: {self.reason}"


class Contradiction(Error):
    """A change after which no model would be left. `statements` clash; `remedy` is a way out."""

    def __init__(self, statements: Sequence[str], remedy: str = "") -> None:
        super().__init__(statements, remedy)
        self.statements = list(statements)
        self.remedy = remedy

    def __str__(self) -> str:
        listed = f"these statements contradict each other: {'; '.join(self.statements)}"
        return f"{listed if self.statements else 'this contradicts the collection'}. {self.remedy}".strip()


class Undecided(Error):
    """The reasoner could not settle something that has to be true or false."""


class NotFound(Error):
    """No individual, view or change has that name or number."""


class BuiltOn(Error):
    """A change that cannot be undone alone. `later` has the summary of each change that builds on it, by number."""

    def __init__(self, message: str, later: Mapping[int, str]) -> None:
        super().__init__(message, later)
        self.later = dict(later)

    def __str__(self) -> str:
        return str(self.args[0])
