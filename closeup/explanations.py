"""Why an answer is what it is."""

from dataclasses import dataclass

from closeup.core import Core, text
from kb.budget import Budget
from kb.explain.answers import why


@dataclass(frozen=True)
class Witness:
    """How one `like` came out for one individual."""

    subject: str
    like: str
    name: str | None
    """The nearest one known to meet the conditions; None if it is known that nobody does."""
    distances: dict[str, float]
    """By descriptor."""


@dataclass(frozen=True)
class Why:
    verdict: str
    """One of yes, no, unknown and undecided."""
    statements: list[str]
    """For yes and no: statements that give it, none of them spare."""
    missing: list[str]
    """For unknown: statements that would settle it, if told together."""
    witnesses: list[Witness]
    note: str
    """Why it is undecided, or why no statements could be listed."""


class Explaining(Core):
    def why(self, name: str, expression: str, *, timeout: float | None = None) -> Why:
        with self._kb.reading() as reading:
            names, query = reading.names, reading.query(text(expression, "a query"))
            reason = why(reading, names.id(text(name, "a name")), query, Budget(timeout))
            witnesses = []
            for subject, like, witness in reason.likes:
                spelled = names.of([subject, witness.id if witness else subject])
                found = (spelled[witness.id], witness.distances) if witness else (None, {})
                witnesses.append(Witness(spelled[subject], names.write([like])[0], *found))
            return Why(
                reason.verdict, names.write(reason.statements), names.write(reason.missing), witnesses, reason.note
            )
