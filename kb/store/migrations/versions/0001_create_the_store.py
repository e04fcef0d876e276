"""The first format. It never changes; later formats are further migrations."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _key(name: str, type_: Any = sa.Integer) -> sa.Column[Any]:
    return sa.Column(name, type_, primary_key=True, autoincrement=False)


def _required(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_, nullable=False) for name in names]


def _optional(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_) for name in names]


def upgrade() -> None:
    _create_statements()
    _create_pictures()
    _create_log()


def _create_statements() -> None:
    op.create_table("names", _key("id"), *_required(sa.Text, "name", "kind"), *_optional(sa.Text, "datatype"))
    op.create_index("names_by_name", "names", ["name"], unique=True)
    symbol = sa.text("kind != 'individual'")
    op.create_index("names_of_symbols", "names", ["id"], sqlite_where=symbol, postgresql_where=symbol)
    op.create_table("synonyms", _key("id"), _key("label", sa.Text))
    op.create_table(
        "facts",
        _key("subject"),
        _key("kind", sa.SmallInteger),
        _key("predicate"),
        _key("object", sa.BigInteger),
        _key("origin", sa.SmallInteger),
        *_optional(sa.Text, "value"),
        sqlite_with_rowid=False,
    )
    link = sa.text("kind = 2")
    op.create_index("facts_by_object", "facts", ["object"], sqlite_where=link, postgresql_where=link)
    op.create_table("terms", _key("id"), *_required(sa.Text, "digest", "text"))
    op.create_index("terms_by_digest", "terms", ["digest"], unique=True)
    op.create_table("views", _key("name", sa.Text), *_required(sa.Integer, "term"))


def _create_pictures() -> None:
    op.create_table("roots", _key("id"), *_required(sa.Text, "name", "location"))
    op.create_table(
        "documents",
        _key("id"),
        *_optional(sa.Integer, "root"),
        *_optional(sa.Text, "location"),
        *_optional(sa.BigInteger, "size", "modified"),
        *_optional(sa.Text, "content"),
        *_optional(sa.Integer, "width", "height"),
        *_required(sa.Boolean, "missing"),
        *_optional(sa.Text, "extra"),
    )
    op.create_index("documents_by_content", "documents", ["content"])
    op.create_table(
        "regions",
        _key("id"),
        *_required(sa.Integer, "document"),
        *_required(sa.Double, "x", "y", "width", "height", "coverage"),
        *_optional(sa.Text, "polygons"),
        *_required(sa.SmallInteger, "origin"),
        *_optional(sa.Text, "extra"),
    )
    op.create_index("regions_by_document", "regions", ["document"])
    op.create_table(
        "vectors",
        _key("individual"),
        _key("descriptor", sa.Text),
        *_required(sa.Integer, "version", "revision"),
        *_optional(sa.LargeBinary, "data"),
    )
    op.create_index("vectors_by_revision", "vectors", ["descriptor", "revision"])
    op.create_table(
        "descriptors", _key("name", sa.Text), *_required(sa.Integer, "dimensions"), *_required(sa.Double, "radius")
    )


def _create_log() -> None:
    head = op.create_table(
        "head",
        *_required(sa.Integer, "revision"),
        *_required(sa.Text, "token", "content"),
        *_required(sa.Integer, "next_id"),
    )
    op.bulk_insert(head, [{"revision": 0, "token": "", "content": "", "next_id": 1000}])
    op.create_table(
        "changes",
        _key("revision"),
        *_required(sa.Text, "token", "time", "kind", "summary"),
        *_required(sa.Boolean, "undone"),
        *_required(sa.Text, "columns"),
        *_required(sa.LargeBinary, "subjects"),
    )
    op.create_table(
        "steps",
        _key("revision"),
        _key("position"),
        *_required(sa.Text, "target"),
        *_required(sa.Boolean, "added"),
        *_required(sa.LargeBinary, "rows"),
    )
