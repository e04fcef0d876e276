"""Cases with known answers, one JSON object a line. The generated ones were confirmed by other reasoners."""

import json
from pathlib import Path

import pytest

import closeup

CASES = [json.loads(line) for file in sorted(Path(__file__).parent.glob("*.jsonl")) for line in file.open()]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(c, case):
    if not case["consistent"]:
        with pytest.raises(closeup.Contradiction) as refusal:
            c.tell("\n".join(case["statements"]))
        assert refusal.value.statements
        return
    c.tell("\n".join(case["statements"]))
    for views in (False, True, True):
        for expected in case.get("answers", []):
            answer = c.query(expected["query"], views=views)
            found = {"yes": sorted(answer.yes), "no": sorted(answer.no), "undecided": list(answer.undecided)}
            assert found == {"yes": expected["yes"], "no": expected["no"], "undecided": []}, expected["query"]
    for expected in case.get("containments", []):
        assert c.contains(expected["query"], expected["view"]) is expected["contained"], expected
    for expected in case.get("selects", []):
        assert sorted(map(list, c.select(expected["query"]))) == sorted(expected["rows"]), expected["query"]
    for expected in case.get("implications", []):
        assert c.implies(expected["statement"]) is expected["holds"], expected["statement"]
