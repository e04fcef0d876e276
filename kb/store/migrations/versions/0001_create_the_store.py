"""The first format. It never changes; later formats are further migrations."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_INTEGER = sa.Integer().with_variant(sa.BigInteger, "postgresql")
_TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _key(name: str, type_: Any = _INTEGER) -> sa.Column[Any]:
    return sa.Column(name, type_, primary_key=True, autoincrement=False)


def _required(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_, nullable=False) for name in names]


def _optional(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_) for name in names]


def upgrade() -> None:
    _create_statements()
    _create_pictures()
    _create_extras()
    _create_log()
    if op.get_bind().dialect.name == "postgresql":
        _allow_long_names()


def _allow_long_names() -> None:
    """A B-tree takes keys of up to 2,700 bytes, and a name may have 4,000. SP-GiST serves ranges, too."""
    op.drop_index("names_by_name")
    op.execute("ALTER TABLE names ADD CONSTRAINT names_by_name EXCLUDE USING spgist (name WITH =)")
    for table in ("views", "sources"):
        op.execute(f"ALTER TABLE {table} DROP CONSTRAINT {table}_pkey, ADD EXCLUDE USING hash (name WITH =)")
    op.execute("ALTER TABLE synonyms DROP CONSTRAINT synonyms_pkey")
    op.execute("CREATE UNIQUE INDEX synonyms_by_label ON synonyms (id, md5(label))")


def _create_statements() -> None:
    op.create_table("names", _key("id"), *_required(_TEXT, "name", "kind"), *_optional(_TEXT, "datatype"))
    op.create_index("names_by_name", "names", ["name"], unique=True)
    symbol = sa.text("kind != 'individual'")
    op.create_index("names_of_symbols", "names", ["id"], sqlite_where=symbol, postgresql_where=symbol)
    op.create_table("synonyms", _key("id"), _key("label", _TEXT))
    op.create_table(
        "facts",
        _key("subject"),
        _key("kind", sa.SmallInteger),
        _key("predicate"),
        _key("object", sa.BigInteger),
        _key("origin", sa.SmallInteger),
        *_optional(_TEXT, "value"),
        sqlite_with_rowid=False,
    )
    link = sa.text("kind = 2")
    op.create_index("facts_by_object", "facts", ["object"], sqlite_where=link, postgresql_where=link)
    op.create_table("terms", _key("id"), *_required(_TEXT, "digest", "text"))
    op.create_index("terms_by_digest", "terms", ["digest"], unique=True)
    op.create_table("views", _key("name", _TEXT), *_required(_INTEGER, "term"))


def _create_pictures() -> None:
    op.create_table("roots", _key("id"), *_required(_TEXT, "name", "location"))
    op.create_table(
        "documents",
        _key("id"),
        *_optional(_INTEGER, "root"),
        *_optional(_TEXT, "location"),
        *_optional(sa.BigInteger, "size", "modified"),
        *_optional(_TEXT, "content"),
        *_optional(_INTEGER, "width", "height"),
        *_required(sa.Boolean, "missing"),
        *_optional(_TEXT, "extra"),
    )
    op.create_index("documents_by_content", "documents", ["content"])
    op.create_table(
        "regions",
        _key("id"),
        *_required(_INTEGER, "document"),
        *_required(sa.Double, "x", "y", "width", "height", "coverage"),
        *_optional(_TEXT, "polygons"),
        *_required(sa.SmallInteger, "origin"),
        *_optional(_TEXT, "extra"),
    )
    op.create_index("regions_by_document", "regions", ["document"])
    op.create_table(
        "vectors",
        _key("individual"),
        _key("descriptor", _TEXT),
        *_required(_INTEGER, "version", "revision"),
        *_optional(sa.LargeBinary, "data"),
    )
    op.create_index("vectors_by_revision", "vectors", ["descriptor", "revision"])
    op.create_table(
        "descriptors", _key("name", _TEXT), *_required(_INTEGER, "dimensions"), *_required(sa.Double, "radius")
    )


def _create_extras() -> None:
    op.create_table("sources", _key("name", _TEXT), *_required(_INTEGER, "term"), *_required(_TEXT, "location"))
    op.create_table("settings", _key("name", _TEXT), *_required(_TEXT, "value"))
    op.create_table(
        "suggestions",
        _key("document"),
        _key("number"),
        *_required(_TEXT, "model", "label"),
        *_required(sa.Double, "score"),
        *_required(_TEXT, "state"),
        *_optional(_TEXT, "detail"),
    )


def _create_log() -> None:
    head = op.create_table(
        "head",
        *_required(_INTEGER, "revision"),
        *_required(_TEXT, "token", "content"),
        *_required(_INTEGER, "next_id"),
    )
    op.bulk_insert(head, [{"revision": 0, "token": "", "content": "", "next_id": 1000}])
    op.create_table(
        "changes",
        _key("revision"),
        *_required(_TEXT, "token", "time", "kind", "summary"),
        *_required(sa.Boolean, "undone"),
        *_required(_TEXT, "columns"),
        *_required(sa.LargeBinary, "subjects"),
        *_optional(_TEXT, "author"),
    )
    op.create_table(
        "steps",
        _key("revision"),
        _key("position"),
        *_required(_TEXT, "target"),
        *_required(sa.Boolean, "added"),
        *_required(sa.LargeBinary, "rows"),
    )
