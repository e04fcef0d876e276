"""Telling and retracting."""

from closeup.api.core import Core, text
from contentlayer.view_names import refuse_hiding
from indexer.report import and_more
from kb.editing import telling
from kb.editing.repeats import Text
from kb.language.parse_statements import parse_statements
from kb.language.printer import write
from kb.language.statements import Statement

_LONGEST_SUMMARY = 120


class Stating(Core):
    def tell(self, statements: str, *, timeout: float | None = None) -> None:
        """Adds statements, one a line and in any order: all of them, or none if they would leave no model."""
        told = Text(text(statements, "statements"))
        with self._kb.change(_summary("Tell", told.parsed, told.count), timeout=timeout) as change:
            told.tell(change)
            refuse_hiding(change)

    def retract(self, statements: str, *, timeout: float | None = None) -> None:
        """Takes statements back that were told: all of them or none."""
        parsed = parse_statements(text(statements, "statements"))
        with self._kb.change(_summary("Retract", parsed, len(parsed)), timeout=timeout) as change:
            telling.retract(change, parsed)


def _summary(verb: str, parsed: list[Statement], count: int) -> str:
    first = write(parsed[0]) if parsed else ""
    first = first if len(first) <= _LONGEST_SUMMARY else first[:_LONGEST_SUMMARY] + "…"
    return f"{verb} {first}{and_more(count, 1)}"
