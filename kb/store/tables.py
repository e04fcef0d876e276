"""The stored format. Any change here needs a migration; docs/reference/storage.md describes the tables."""

import sqlalchemy as sa
from sqlalchemy import BigInteger, Boolean, Column, Double, Index, LargeBinary, MetaData, SmallInteger, Table

# 64 bits wide, as in SQLite.
Integer = sa.Integer().with_variant(BigInteger, "postgresql")
# On PostgreSQL, migrations give text the collation "C": ranges of names rely on the order of bytes, as in SQLite.
# Named here, it would also be attached to every parameter, which BETWEEN does not allow.
Text = sa.Text()

metadata = MetaData()

head = Table(
    "head",
    metadata,
    Column("revision", Integer, nullable=False),
    # Random for each revision, so that derived files notice a restored backup.
    Column("token", Text, nullable=False),
    # The token of the last change that could alter an answer.
    Column("content", Text, nullable=False),
    Column("next_id", Integer, nullable=False),
)

names = Table(
    "names",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("name", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("datatype", Text),
    Index("names_by_name", "name", unique=True),
)

synonyms = Table(
    "synonyms",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("label", Text, primary_key=True),
)

facts = Table(
    "facts",
    metadata,
    Column("subject", Integer, primary_key=True, autoincrement=False),
    Column("kind", SmallInteger, primary_key=True),
    Column("predicate", Integer, primary_key=True),
    Column("object", BigInteger, primary_key=True),
    Column("origin", SmallInteger, primary_key=True),
    Column("value", Text),
    sqlite_with_rowid=False,
)

terms = Table(
    "terms",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("digest", Text, nullable=False),
    Column("text", Text, nullable=False),
    Index("terms_by_digest", "digest", unique=True),
)

roots = Table(
    "roots",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("name", Text, nullable=False),
    Column("location", Text, nullable=False),
)

documents = Table(
    "documents",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    # No root: the document came from an import and has no file yet.
    Column("root", Integer),
    Column("location", Text),
    Column("size", BigInteger),
    Column("modified", BigInteger),
    Column("content", Text),
    Column("width", Integer),
    Column("height", Integer),
    Column("missing", Boolean, nullable=False),
    Column("extra", Text),
    Index("documents_by_content", "content"),
)

regions = Table(
    "regions",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("document", Integer, nullable=False),
    Column("x", Double, nullable=False),
    Column("y", Double, nullable=False),
    Column("width", Double, nullable=False),
    Column("height", Double, nullable=False),
    Column("coverage", Double, nullable=False),
    Column("polygons", Text),
    Column("origin", SmallInteger, nullable=False),
    Column("extra", Text),
    Index("regions_by_document", "document"),
)

vectors = Table(
    "vectors",
    metadata,
    Column("individual", Integer, primary_key=True, autoincrement=False),
    Column("descriptor", Text, primary_key=True),
    # 0 for the user's own vectors.
    Column("version", Integer, nullable=False),
    Column("revision", Integer, nullable=False),
    # Little-endian float32. NULL records a removal, for indexes that are catching up.
    Column("data", LargeBinary),
    Index("vectors_by_revision", "descriptor", "revision"),
)

descriptors = Table(
    "descriptors",
    metadata,
    Column("name", Text, primary_key=True),
    Column("dimensions", Integer, nullable=False),
    Column("radius", Double, nullable=False),
)

views = Table("views", metadata, Column("name", Text, primary_key=True), Column("term", Integer, nullable=False))

sources = Table(
    "sources",
    metadata,
    Column("name", Text, primary_key=True),
    # A class expression, or a select of one role's pairs.
    Column("term", Integer, nullable=False),
    # JSON: where the rows are.
    Column("location", Text, nullable=False),
)

settings = Table(
    "settings",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

# What a model proposes is no fact, so no query reads this table.
suggestions = Table(
    "suggestions",
    metadata,
    Column("document", Integer, primary_key=True, autoincrement=False),
    Column("number", Integer, primary_key=True),
    Column("model", Text, nullable=False),
    Column("label", Text, nullable=False),
    Column("score", Double, nullable=False),
    Column("state", Text, nullable=False),
    # JSON: the box, and whatever else the model gave.
    Column("detail", Text),
)

former_names = Table(
    "former_names",
    metadata,
    # A digest of the kind and the name, since a name may be longer than an index allows.
    Column("key", Text, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("name", Text, nullable=False),
    # Whom the name means now, or 0 if that has been deleted.
    Column("id", Integer, nullable=False),
    Column("former_id", Integer, nullable=False),
)

editions = Table(
    "editions",
    metadata,
    Column("source", Integer, primary_key=True, autoincrement=False),
    # JSON: the names that the file has been imported under, the latest last.
    Column("names", Text, nullable=False),
    Column("digest", Text, nullable=False),
    # JSON: how it was read.
    Column("options", Text, nullable=False),
)

# The content of each edition, compressed. It is not logged, and stays so that an import can be undone and redone.
copies = Table(
    "copies",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("part", Integer, primary_key=True, autoincrement=False),
    Column("data", LargeBinary, nullable=False),
)

# What a source says that another import had said already. Imports share one origin, and so one row of `facts`.
repeats = Table(
    "repeats",
    metadata,
    Column("subject", Integer, primary_key=True, autoincrement=False),
    Column("kind", Integer, primary_key=True),
    Column("predicate", Integer, primary_key=True),
    Column("object", Integer, primary_key=True),
    Column("source", Integer, primary_key=True),
)

conflicts = Table(
    "conflicts",
    metadata,
    Column("subject", Integer, primary_key=True, autoincrement=False),
    Column("kind", Integer, primary_key=True),
    Column("predicate", Integer, primary_key=True),
    # 0 for a picture's own file and sidecars.
    Column("source", Integer, primary_key=True),
    Column("source_name", Text, nullable=False),
    # JSON lists: what the source said before, what people made of that, and what the source says now.
    Column("base", Text, nullable=False),
    Column("ours", Text, nullable=False),
    Column("theirs", Text, nullable=False),
)

changes = Table(
    "changes",
    metadata,
    Column("revision", Integer, primary_key=True, autoincrement=False),
    Column("token", Text, nullable=False),
    Column("time", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("summary", Text, nullable=False),
    Column("undone", Boolean, nullable=False),
    Column("columns", Text, nullable=False),
    Column("subjects", LargeBinary, nullable=False),
    Column("author", Text),
)

steps = Table(
    "steps",
    metadata,
    Column("revision", Integer, primary_key=True, autoincrement=False),
    Column("position", Integer, primary_key=True),
    Column("target", Text, nullable=False),
    Column("added", Boolean, nullable=False),
    # zlib over a JSON list of rows.
    Column("rows", LargeBinary, nullable=False),
)

# Partial indexes: individuals are nearly all of `names`, and only links have objects worth finding.
_symbol, _link = names.c.kind != "individual", facts.c.kind == 2
Index("names_of_symbols", names.c.id, sqlite_where=_symbol, postgresql_where=_symbol)
Index("facts_by_object", facts.c.object, sqlite_where=_link, postgresql_where=_link)
