"""What follows from the schema."""

from closeup.api.core import Core, text
from kb.budget import Budget
from kb.keys.asking import implies


class Implying(Core):
    def implies(self, statement: str, *, timeout: float | None = None) -> bool:
        """Whether the schema alone implies a schema statement, or `select … determines ?x`.

        Raises Undecided where there is neither a proof nor a counter-example.
        """
        with self._kb.reading() as reading:
            return implies(reading, text(statement, "a statement"), Budget(timeout))
