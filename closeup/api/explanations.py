"""Why an answer is what it is."""

from dataclasses import dataclass

from closeup.api.core import Core, text
from closeup.present import items, reasons
from closeup.present.speaking import Speaker
from kb.budget import Budget
from kb.errors import LanguageError
from kb.explain.answers import why
from kb.language import syntax as s
from kb.language.parse_statements import parse_statements
from kb.state import Reading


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
    """What `Collection.why` found."""

    verdict: str
    """One of yes, no, unknown and undecided."""
    statements: list[str]
    """For yes and no: statements that give it, none of them spare."""
    missing: list[str]
    """For unknown: statements that would settle it, if told together."""
    witnesses: list[Witness]
    note: str
    """Why it is undecided, or why no statements could be listed."""
    sentences: list[str]
    """`statements` or `missing` in plain English. One sentence may stand for several, or for the part that matters."""


class Explaining(Core):
    def why(self, name: str, expression: str, *, timeout: float | None = None) -> Why:
        """Why the individual is a yes or a no of the query, or what would settle an unknown."""
        with self._kb.reading() as reading:
            names, query = reading.names, reading.query(text(expression, "a query"))
            id = names.id(text(name, "a name"))
            reason = why(reading, id, query, Budget(timeout))
            witnesses = []
            for subject, like, witness in reason.likes:
                spelled = names.of([subject, witness.id if witness else subject])
                found = (spelled[witness.id], witness.distances) if witness else (None, {})
                witnesses.append(Witness(spelled[subject], names.write([like])[0], *found))
            statements, missing = names.write(reason.statements), names.write(reason.missing)
            said = _sentences(reading, id, query, statements or missing)
            return Why(reason.verdict, statements, missing, witnesses, reason.note, said)


def _sentences(reading: Reading, id: int, query: s.Expr, written: list[str]) -> list[str]:
    (item,), vocabulary = items.items(reading.connection, [id]), reading.facts.vocabulary
    speaker = Speaker(vocabulary, reading.names.of([item.picture])[item.picture] if item.picture else None)
    asked = {vocabulary[name.id].name for name in s.names_in(query) if name.id in vocabulary}
    try:
        return reasons.sentences(speaker, [one for line in written for one in parse_statements(line)], asked)
    except LanguageError:
        # A query with its views written out may be more than the parser takes.
        return written
