from datetime import datetime

import pytest

import closeup

SCHEMA = """
n Range integer
m Range integer
x Range decimal
y Range decimal
s Range string
t Range string
b Range boolean
d Range date
e Range date
"""


@pytest.fixture(scope="module")
def typed(fresh):
    with fresh() as collection:
        collection.tell(SCHEMA)
        yield collection


@pytest.mark.parametrize(
    ("query", "view", "contained"),
    [
        ("n > 4 and n < 6", "n = 5", True),
        ("x > 4 and x < 6", "x = 5", False),
        ("n > 4 and n < 7 and n != 5", "n = 6", True),
        ("n = 1.5", "Nothing", True),
        ("n < x and x < m and m <= 3", "n <= 2", True),
        ("n < x and x < m and m <= 3", "n <= 1", False),
        ("x < y and y < x", "Nothing", True),
        ("x <= y and y <= x", "x = y", True),
        ("x = n and x > 0 and x < 1", "Nothing", True),
        ("not n < 5", "n >= 5", False),
        ("has n and not n < 5", "n >= 5", True),
        ("b != true", "b = false", True),
        ("has b", "b = true or b = false", True),
        ("d = 2020-07-14T18:30:00", "d = 2020-07-14", True),
        ("d = 2020-07-14", "d = 2020-07-14T00:00:00", False),
        ("d > 2020-07-14", "d >= 2020-07-15", True),
        ("d >= 2020-07-14 and d <= 2020-07-15 and d != 2020-07-14", "d = 2020-07-15", True),
        ("d = 2020-07-14 and e = 2020-07-14", "d = e", False),
        ('s contains "seaside"', 's contains "sea"', True),
        ('s contains "sea"', 's contains "seaside"', False),
        ('s contains "sea" and s contains "side"', 's contains "seaside"', False),
        ('s = "seaside"', 's contains "side" and s > "sea"', True),
        ('s = "sea" and s contains "x"', "Nothing", True),
        ('s > "a" and s < "b" and s contains "zz"', "Nothing", False),
        ('s contains t and t contains "sea"', 's contains "ea"', True),
        ('s = t and t contains "sea"', 's contains "ea"', True),
        ('s = "ab" and s contains t and t != ""', 't = "a" or t = "b" or t = "ab"', True),
        ("has s", 's contains ""', True),
        ('s < ""', "Nothing", True),
    ],
)
def test_comparisons(typed, query, view, contained):
    assert typed.contains(query, view) is contained


def test_a_told_day_is_some_moment_of_it(c):
    c.tell("a taken 2020-07-14\nb taken 2020-07-14T18:30:00\nb taken 2020-07-14")
    assert list(c.query("taken = 2020-07-14").yes) == ["a", "b"]
    answer = c.query("taken > 2020-07-14T12:00:00")
    assert (list(answer.yes), list(answer.unknown)) == (["b"], ["a"])
    assert c.values("b") == {"taken": datetime(2020, 7, 14, 18, 30)}
    with pytest.raises(closeup.Contradiction) as refusal:
        c.tell("a taken 2020-07-15")
    assert sorted(refusal.value.statements) == ["a taken 2020-07-14", "a taken 2020-07-15"]


def test_a_value_that_follows_is_known(c):
    c.tell("n Range integer\na Type n > 4 and n < 6\nb Type n > 4\nIndividual: z")
    assert (c.values("a"), c.values("b")) == ({"n": 5}, {})
    with pytest.raises(closeup.Contradiction):
        c.tell("Closed: n")
    c.tell("b n 9\nClosed: n")
    assert list(c.query("has n").no) == ["z"]


def test_a_range_is_refused_if_a_value_is_outside_it(c):
    c.tell("a n 1.5")
    with pytest.raises(closeup.Contradiction) as refusal:
        c.tell("n Range integer")
    assert sorted(refusal.value.statements) == ["a n 1.5", "n Range integer"]


def test_closing_a_role_for_a_feature_leaves_known_values_alone(c):
    c.tell("a n 2\nClosed: a\nClosed: a on r for has n")
    answer = c.query("has n")
    assert (list(answer.yes), list(answer.no)) == (["a"], [])
