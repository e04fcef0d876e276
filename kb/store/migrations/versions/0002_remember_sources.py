"""Adds what corrections need: former names, the editions of imported files, and conflicts."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_INTEGER = sa.Integer().with_variant(sa.BigInteger, "postgresql")
_TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
# From this format on, a file's metadata fills the features of these names.
_FROM_METADATA = ("title", "creator", "rights", "credit", "city", "country", "inventory_number")


def _key(name: str, type_: Any = _INTEGER) -> sa.Column[Any]:
    return sa.Column(name, type_, primary_key=True, autoincrement=False)


def _required(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_, nullable=False) for name in names]


def upgrade() -> None:
    op.create_table(
        "former_names", _key("key", _TEXT), *_required(_TEXT, "kind", "name"), *_required(_INTEGER, "id", "former_id")
    )
    op.create_table("editions", _key("source"), *_required(_TEXT, "names", "digest", "options"))
    op.create_table("copies", _key("digest", _TEXT), _key("part"), *_required(sa.LargeBinary, "data"))
    op.create_table("repeats", _key("subject"), _key("kind"), _key("predicate"), _key("object"), _key("source"))
    op.create_table(
        "conflicts",
        *map(_key, ("subject", "kind", "predicate", "source")),
        *_required(_TEXT, "source_name", "base", "ours", "theirs"),
    )
    _reserve_names_in_use()


def _reserve_names_in_use() -> None:
    """A collection that has one of the names keeps its own meaning for it, and files fill another feature."""
    connection = op.get_bind()
    symbols = sa.text("SELECT name FROM names WHERE kind != 'individual'")
    taken = {name.casefold() for name in connection.scalars(symbols)}
    for name in taken.intersection(_FROM_METADATA):
        insert = sa.text("INSERT INTO settings VALUES (:name, :value)")
        connection.execute(insert, {"name": f"metadata feature {name}", "value": f"file_{name}"})
