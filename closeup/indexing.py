"""Folders of pictures."""

from collections.abc import Iterable
from pathlib import Path

import sqlalchemy as sa

from closeup.core import Core
from indexer.locations import to_path
from kb.store import bulk
from kb.store.names import normal, storable
from kb.store.tables import documents, names, roots


class Indexing(Core):
    def files(self, documents_: Iterable[str], /) -> dict[str, Path]:
        """Where the files of these documents are, or last were. Other names are left out."""
        query = sa.select(names.c.name, roots.c.location, documents.c.location)
        query = query.join(documents, documents.c.id == names.c.id).join(roots, roots.c.id == documents.c.root)
        wanted = [normal(name) for name in documents_ if storable(name)]
        with self._database.reading() as connection:
            found = {name: to_path(*where) for name, *where in bulk.among(connection, query, names.c.name, wanted)}
        return {name: found[name] for name in wanted if name in found}
