"""What dates known in part cost, beside exact ones.

python benchmarks/dates.py [--documents 1000000]
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from million import report, timed

import closeup

SPELLINGS = ("{}", "{}-05", "c. {}", "{}/..")
QUERIES = [f"taken >= {year}-07-01 and taken < {year + 20}-01-01" for year in range(1890, 1990, 7)]


def measure(folder: Path, cells: list[str]) -> tuple[float, list[float], list[dict[str, int]]]:
    folder.mkdir()
    (folder / "dates.csv").write_text("id,taken\n" + "".join(f"p{row},{cell}\n" for row, cell in enumerate(cells)))
    with closeup.open(folder / "collection", create=True) as collection:
        importing, _ = timed(partial(collection.import_file, folder / "dates.csv"))
        collection.query("has taken")
        answers = [timed(lambda query=query: collection.query(query, views=False).counts) for query in QUERIES]
    return importing, [seconds for seconds, _ in answers], [counts for _, counts in answers]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--documents", type=int, default=1_000_000)
    years = np.random.default_rng(3).integers(1880, 2020, parser.parse_args().documents).tolist()
    with tempfile.TemporaryDirectory() as scratch:
        exact = measure(Path(scratch, "exact"), [f"{year}-05-{row % 28 + 1:02}" for row, year in enumerate(years)])
        partly = measure(Path(scratch, "partly"), [SPELLINGS[row % 4].format(year) for row, year in enumerate(years)])
    for certain, vague in zip(exact[2], partly[2], strict=True):
        # Each span holds the exact date, so it can only turn a yes or a no into an unknown.
        assert vague["yes"] <= certain["yes"] and vague["no"] <= certain["no"]
        assert vague["undecided"] == certain["unknown"] == 0
    report("importing dates known in part", [partly[0]], "exact dates", [exact[0]])
    report("twenty years of dates known in part", partly[1], "exact dates", exact[1])


if __name__ == "__main__":
    main()
