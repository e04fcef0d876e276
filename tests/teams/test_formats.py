"""Collections that earlier releases wrote. A dump never changes: a new format adds another."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import closeup
from tests.teams.furnishing import assert_whole, every_row


@pytest.mark.parametrize("dump", ["format-0001.sql", "format-0002.sql"])
def test_a_frozen_collection_opens_whole(dump, tmp_path):
    with closing(sqlite3.connect(tmp_path / "closeup.sqlite3")) as connection:
        connection.executescript(Path(__file__).with_name(dump).read_text(encoding="utf-8"))
        frozen = {row[0] for row in connection.execute("SELECT data FROM vectors")}
    with closeup.open(tmp_path, author="Ada") as c:
        assert frozen and frozen == {row[4] for row in every_row(c)["vectors"]}
        assert_whole(c)
