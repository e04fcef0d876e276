import pytest

TWINS = "select ?x, ?y where ?x Type Work, ?y Type Work, ?x code ?n, ?y code ?n"


@pytest.fixture
def works(c):
    c.tell("Key: Work (code)\na Type Work\nb Type Work\na code 1\nb code 2\nsketch code 1\na year 1900\nb year 1900")
    return c


def notes(rows):
    return [line for line in rows.plan if line.startswith("keys")]


def test_a_key_drops_duplicate_elimination(works):
    rows = works.select("select ?n, ?y where ?x Type Work, ?x code ?n, ?x year ?y")
    assert rows == [(1, 1900), (2, 1900)]
    assert notes(rows) == ["keys: no duplicate elimination, since rows are distinct by Key: Work (code)"]


def test_a_key_drops_a_join(works):
    rows = works.select(TWINS)
    assert rows == [("a", "a"), ("b", "b")]
    assert notes(rows) == ["keys: a join is dropped, since ?x = ?y by Key: Work (code)"]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("select ?n where ?x code ?n", [(1,), (2,)]),
        ("select ?y where ?x Type Work, ?x year ?y", [(1900,)]),
        ("select ?y where ?x Type Work and has code, ?x year ?y", [(1900,)]),
        ("select ?n where ?x Type Work, ?x code ?n union ?x year ?y, ?x code ?n", [(1,), (2,)]),
    ],
)
def test_a_key_binds_only_its_class_and_the_values_that_are_joined(works, query, expected):
    rows = works.select(query)
    assert (rows, notes(rows)) == (expected, [])


def test_an_unknown_value_still_equals_itself(works):
    works.tell("lost Type Work and has code")
    assert works.select(TWINS) == [("a", "a"), ("b", "b"), ("lost", "lost")]


def test_a_row_that_holds_by_cases_is_kept(works):
    """Keys take no part in answers, so in each model `a` has a twin, though neither is known to be a Work."""
    works.tell("copy code 1\ncopy pair sketch\ncopy Type Work or pair only Work")
    assert works.select("select ?x where ?x Type Work, ?y Type Work, ?x code ?n, ?y code ?n, ?x != ?y") == [("a",)]


def test_a_day_and_a_moment_stay_two_rows(works):
    works.tell("Key: Work (year) determines taken\na taken 2020-07-14\nb taken 2020-07-14T10:00:00")
    query = "select ?s, ?t where ?x Type Work, ?y Type Work, ?x year ?n, ?y year ?n, ?x taken ?s, ?y taken ?t"
    assert len(works.select(query)) == 4
