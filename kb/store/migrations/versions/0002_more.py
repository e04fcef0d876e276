"""Squashed into the first format before release."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    from kb.store import tables

    for table in (tables.sources, tables.settings, tables.suggestions):
        table.create(op.get_bind())
    op.add_column("changes", sa.Column("author", sa.Text))
