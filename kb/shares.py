"""The shares of the basic colours, as features. Their values come from the concrete domain."""

import numpy as np

from kb.domain import ConcreteDomain
from kb.facts.columns import Facts
from kb.facts.values import Values
from kb.language import builtins
from kb.language.values import Datatype
from kb.store.database import Connection


class Shares:
    def __init__(self, facts: Facts, domain: ConcreteDomain) -> None:
        self.connection: Connection | None = None
        """One that sees the revision of the facts, while somebody is reading it."""
        self._facts = facts
        self._domain = domain
        self._columns: dict[int, Values] = {}

    def __call__(self, feature: int) -> Values:
        if feature not in self._columns:
            assert self.connection is not None
            own = Values(Datatype.NUMBER, *self._domain.shares(self.connection, builtins.SHARES[feature]))
            images = self._facts.values(builtins.IMAGE)
            borrowed = images.borrowed.select(np.isin(images.borrowed.low, own.ids))
            lent = Values(Datatype.NUMBER, borrowed.ids, own.low[own.ids.searchsorted(borrowed.low)])
            self._columns[feature] = Values.joined([own.among(images.owners - images.borrowed.owners), lent])
        return self._columns[feature]
