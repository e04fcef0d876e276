"""Which model a collection's `meaning` or `words` comes from. Without one, the descriptor is switched off."""

import json
from typing import NamedTuple

import sqlalchemy as sa

from featurelayer.descriptors.registry import MEANING
from kb.editing.change import Change
from kb.store import tables
from kb.store.database import Connection


class MeaningModel(NamedTuple):
    name: str
    """Its name on the hub, or the path of its folder."""
    fingerprint: str
    dimensions: int
    radius: float

    @property
    def version(self) -> int:
        """The version of its stored vectors; others do not count. It is never 0, which marks the user's own."""
        return int(self.fingerprint, 16) % (2**31 - 1) + 1


def chosen_model(connection: Connection, descriptor: str = MEANING) -> MeaningModel | None:
    stored = connection.scalar(sa.select(tables.settings.c.value).where(tables.settings.c.name == descriptor))
    return MeaningModel(**json.loads(stored)) if stored else None


def choose_model(change: Change, model: MeaningModel, descriptor: str = MEANING) -> None:
    change.put_setting(descriptor, json.dumps(model._asdict()))
