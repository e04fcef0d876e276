"""Small inputs that are made up after faults which users of other picture tools have met.

Each folder in `cases` has a `case.json` with `about`, `steps` and `expect`. An expectation has a query, and the names
that must be among its `yes`, `no` or `unknown`, those that must be `not yes`, or the `count` of its yes.
"""

import json
import shutil
from pathlib import Path

import pytest

CASES = sorted(path.parent for path in (Path(__file__).parent / "cases").glob("*/case.json"))


@pytest.mark.parametrize("source", CASES, ids=lambda path: path.name)
def test_case(c, tmp_path, source):
    folder = shutil.copytree(source, tmp_path / "case")
    case = json.loads((folder / "case.json").read_text())
    for step, argument, *options in case["steps"]:
        if step == "index":
            c.index(folder / argument, workers=0)
        elif step == "import":
            c.import_file(folder / argument, **(options[0] if options else {}))
        else:
            c.tell(argument)
    for expected in case["expect"]:
        answer = c.query(expected["query"])
        for outcome in ("yes", "no", "unknown"):
            assert set(expected.get(outcome, ())) <= set(getattr(answer, outcome)), (expected["query"], outcome)
        assert set(expected.get("not yes", ())) <= {*answer.no, *answer.unknown}
        assert len(answer.yes) == expected.get("count", len(answer.yes))
