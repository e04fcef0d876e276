"""Finding a word in a million captions, beside the database's own full-text search.

python benchmarks/text.py [--captions 1000000] [--postgres URL]

With --postgres, the collection and the table that it is compared with are made in that database, which must be empty.
"""

import argparse
import sqlite3
import statistics
import tempfile
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import numpy as np
from common import line, table
from million import timed

import closeup

WORDS, WORDS_IN_A_CAPTION, QUERIES, ROUNDS, SHOWN = 50_000, 10, 9, 5, 50
SHARES = (0.1, 0.01, 0.001, 0.0001)
Result = tuple[int, list[str]]
"""How many captions have the word, and the names of the first few."""


def made_up(count: int) -> list[str]:
    """Their words are in a Zipf distribution, as those of a language are."""
    random = np.random.default_rng(16)
    words = ["".join(letters) for letters in random.choice(list("abcdefghijklmnopqrstuvwxyz"), (WORDS, 7))]
    weights = 1 / np.arange(1, WORDS + 1)
    chosen = random.choice(WORDS, (count, WORDS_IN_A_CAPTION), p=weights / weights.sum())
    return [" ".join(map(words.__getitem__, row)).capitalize() for row in chosen.tolist()]


def fts5(stack: ExitStack, folder: Path, rows: list[tuple[int, str, str]]) -> Callable[[str], Result]:
    database = stack.enter_context(closing(sqlite3.connect(folder / "peer.sqlite3")))
    database.execute("CREATE VIRTUAL TABLE peer USING fts5(name UNINDEXED, caption)")
    database.executemany("INSERT INTO peer (rowid, name, caption) VALUES (?, ?, ?)", rows)
    database.execute("INSERT INTO peer (peer) VALUES ('optimize')")
    database.commit()

    def find(word: str) -> Result:
        (count,) = database.execute("SELECT count(*) FROM peer WHERE peer MATCH ?", [word]).fetchone()
        first = database.execute(f"SELECT name FROM peer WHERE peer MATCH ? ORDER BY rowid LIMIT {SHOWN}", [word])
        return count, [name for (name,) in first]

    return find


def gin(stack: ExitStack, url: str, rows: list[tuple[int, str, str]]) -> Callable[[str], Result]:
    import psycopg

    database = stack.enter_context(psycopg.connect(url.replace("+psycopg", ""), autocommit=True))
    vector = "words tsvector GENERATED ALWAYS AS (to_tsvector('simple', caption)) STORED"
    database.execute(f"CREATE TABLE peer (id integer PRIMARY KEY, name text, caption text, {vector})")
    with database.cursor().copy("COPY peer (id, name, caption) FROM STDIN") as stream:
        for row in rows:
            stream.write_row(row)
    database.execute("CREATE INDEX ON peer USING gin (words)")
    database.execute("VACUUM ANALYZE peer")

    def find(word: str) -> Result:
        matching = "FROM peer WHERE words @@ to_tsquery('simple', %s)"
        (count,) = database.execute(f"SELECT count(*) {matching}", [word]).fetchone()
        return count, [
            name for (name,) in database.execute(f"SELECT name {matching} ORDER BY id LIMIT {SHOWN}", [word])
        ]

    return find


def mentioning(collection: closeup.Collection, word: str) -> Result:
    found = collection.query(f'mentions "{word}"', views=False).yes
    return len(found), found[:SHOWN]


def compare(collection: closeup.Collection, peer: Callable[[str], Result], words: list[str]) -> list[float]:
    """The median milliseconds of Closeup and of the peer, from the best round for each word. No answer is cached."""
    times = []
    for word in words:
        ours, found = min(timed(partial(mentioning, collection, word)) for _ in range(ROUNDS))
        theirs, expected = min(timed(partial(peer, word)) for _ in range(ROUNDS))
        assert found == expected, word
        times.append((1000 * ours, 1000 * theirs))
    return [statistics.median(column) for column in zip(*times, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--captions", type=int, default=1_000_000)
    parser.add_argument("--postgres", metavar="URL")
    options = parser.parse_args()
    rows = [(number, f"p{number:07}", caption) for number, caption in enumerate(made_up(options.captions))]
    frequency = Counter(word for _, _, caption in rows for word in set(caption.lower().split()))
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (folder / "captions.csv").write_text("name,caption\n" + "".join(f"{row[1]},{row[2]}\n" for row in rows))
        collection = stack.enter_context(closeup.open(options.postgres or folder / "collection", create=True))
        importing, _ = timed(partial(collection.import_file, folder / "captions.csv"))
        making_peer, peer = timed(
            partial(gin, stack, options.postgres, rows) if options.postgres else partial(fts5, stack, folder, rows)
        )
        making, _ = timed(partial(mentioning, collection, "absent"))
        table("a word in", "Closeup, ms", "PostgreSQL's GIN, ms" if options.postgres else "SQLite's FTS5, ms", "ratio")
        for share in SHARES:
            words = sorted(frequency, key=lambda word: abs(frequency[word] - share * len(rows)))[:QUERIES]
            ours, theirs = compare(collection, peer, words)
            line(f"{share:.2%} of the captions", ours, theirs, ours / theirs)

        collection.set_value(rows[0][1], "caption", "Quite another caption")
        after_edit, found = timed(partial(mentioning, collection, "quite"))
        assert found == (1, [rows[0][1]])
        print(f"\nThe import took {importing:.1f} s, and the first search after an edit {1000 * after_edit:.0f} ms.")
        print(f"Making the index took {making:.1f} s, and making the database's own {making_peer:.1f} s.")


if __name__ == "__main__":
    main()
