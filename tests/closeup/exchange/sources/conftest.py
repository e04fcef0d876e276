import csv

import pytest


@pytest.fixture
def add(c, tmp_path):
    """Writes rows to a file, and adds it as a source."""

    def add_rows(name, definition, *rows, **options):
        path = tmp_path / f"{name}.csv"
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(row.split(",") if isinstance(row, str) else row for row in rows)
        c.add_source(name, definition, csv=path, **options)
        return path

    return add_rows
