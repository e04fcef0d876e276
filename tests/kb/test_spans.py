"""Dates known in part: their spellings, and that each means what its two bounds mean."""

import random
from datetime import date, timedelta

import pytest

import closeup
from kb.language.spans import Span, read_span

SPELLINGS = {
    "1962": ["1962", "[1962]", "1962-XX", "1962-XX-XX", "spring 1962", "early 1962", "AD 1962"],
    "1962-05": ["1962-05", "May 1962", "5/1962", "1962-05-XX", "1962/05", "1962 May", "1962-05-uu"],
    "1920/1929": ["1920s", "1920's", "the 1920s", "late 1920s", "mid-1920s", "192X", "192-", "[192-]", "192?"],
    "1800/1899": ["19th century", "1800s", "18XX", "18--", "second half of the 19th century"],
    "1700/1899": ["18th-19th century"],
    "1898/1903": ["1898-1903", "1898–1903", "1898/1903", "1898 to 1903", "between 1898 and 1903", "[1898..1903]"],
    "1901/1905": ["1901–5", "1901-5", "1901–05", "1901 or 1905", "[1901,1903..1905]", "from 1901 to 1905"],
    "1920/1921": ["1920-21", "1920/21"],
    "1895/1905": ["c. 1900", "c.1900", "ca 1900", "circa 1900", "1900~", "1900?", "?1900", "1900%", "1900 (?)"],
    "1895/1910": ["c. 1900-1905", "c.1900–5", "1900~/1905~"],
    "../1899": ["before 1900", "../1899", "/1899", "[..1899]", "not after 1899", "pre-1900"],
    "1901/..": ["after 1900", "1901/..", "1901/", "since 1901"],
    "1962-05/1962-06": ["May-June 1962", "1962-05/1962-06"],
    "1962-05-05/1962-05-09": ["5-9 May 1962", "1962-05-05/1962-05-09"],
    "1962-04/1962-06": ["1962-34/1962-34"],
}


@pytest.mark.parametrize(("text", "plainly"), [(text, key) for key, texts in SPELLINGS.items() for text in texts])
def test_spellings(text, plainly):
    span = read_span(text)
    assert (span.text, Span.between(span.first, span.last).text) == (text, plainly)
    assert (read_span(plainly).first, read_span(plainly).last) == (span.first, span.last)


@pytest.mark.parametrize(
    "text",
    ["", "n.d.", "12", "12345", "0000", "1903-1898", "1962-02-30", "1962-13", "450 BC", "-0450", "1,250", "../..", "/"],
)
def test_what_is_no_date(text):
    assert read_span(text) is None


def test_a_year_answers_as_far_as_it_is_known(c):
    c.tell("made Range date\nIndividual: print, other")
    c.set_value("print", "made", "1962")
    c.tell("Closed: made")
    verdicts = {"made < 1970-01-01": "yes", "made >= 1962-07-01": "unknown", "made >= 2000-01-01": "no"}
    assert {query: c.why("print", query).verdict for query in verdicts} == verdicts
    assert (c.values("print"), list(c.query("has made").no)) == ({"made": "1962"}, ["other"])
    with pytest.raises(closeup.Contradiction):
        c.tell("print made 1963-01-01")


def test_two_dates_in_one_span_need_not_agree(c):
    c.tell("made Range date\nKey: Work (made)\na Type Work\nb Type Work\nc Type Work\nc made 1962-01-01")
    for name in "ab":
        c.set_value(name, "made", "1962")
    assert sorted(c.select("select ?x, ?y where ?x made ?d, ?y made ?d")) == [("a", "a"), ("b", "b"), ("c", "c")]
    assert [name for name, _ in c.select("select ?x, ?d where ?x made ?d")] == ["c"]
    c.set_value("b", "made", "1950s")
    assert sorted(c.select("select ?x, ?y where ?x made ?d, ?y made ?e, ?d < ?e")) == [("b", "a"), ("b", "c")]


@pytest.mark.parametrize("seed", range(4))
def test_a_span_means_its_two_bounds(tmp_path, seed):
    """The bounds are statements for the tableau, while a span is a value in a column."""
    chance = random.Random(seed)

    def day():
        return date(chance.randint(1958, 1966), chance.choice([1, 6, 12]), chance.choice([1, 30]))

    def comparison():
        other = chance.choice([day(), day(), day(), "sold"])
        return f"{'not ' * (chance.random() < 0.2)}made {chance.choice(['<', '<=', '=', '!=', '>=', '>'])} {other}"

    texts = ["1962", "1960s", "1962-06", "1959-1962", "c. 1960", "before 1962", "1962-06-30", None]
    names = [f"w{number}" for number in range(14)]
    schema = f"made Range date\nsold Range date\nIndividual: {', '.join(names)}\nOld EquivalentTo made < {day()}\n"
    schema += f"Class: New\nmade >= {day()} SubClassOf {'New' if seed % 2 else 'Thing'}\n" + "".join(
        f"{a} after {b}\n" for a, b in zip(names, names[3:], strict=False)
    )
    with closeup.open(tmp_path / "a", create=True) as spans, closeup.open(tmp_path / "b", create=True) as bounds:
        spans.tell(schema), bounds.tell(schema)
        for name in names:
            for feature in ("made", "sold"):
                if text := chance.choice(texts):
                    span = read_span(text)
                    spans.set_value(name, feature, text)
                    bounds.tell(f"{name} Type {feature} >= {span.first} and {feature} < {span.last + timedelta(1)}")
        for closure in ("Individual: z", chance.choice(["Closed: made", "Closed: w1 on made\nClosed: w2 on sold"])):
            spans.tell(closure), bounds.tell(closure)
            queries = ["Old", "New", "has made", "after some Old", "like another Thing by (made < its made)"]
            queries += [f"{comparison()} {chance.choice(['and', 'or'])} {comparison()}" for _ in range(12)]
            for query in queries:
                got, wanted = spans.query(query), bounds.query(query)
                assert (list(got.yes), list(got.no)) == (list(wanted.yes), list(wanted.no)), query


def test_a_span_is_written_as_text_in_statements(c):
    c.tell('a made "c. 1900"\nb made 1950-01-01\nd taken "1962"\nd note "1962"')
    assert (c.values("a"), list(c.query("made < 1920-01-01").yes)) == ({"made": "c. 1900"}, ["a"])
    assert c.why("a", "made < 1920-01-01").statements == ['a made "c. 1900"']
    assert list(c.query('note = "1962"').yes) == ["d"]
    c.retract('a made "c. 1900"')
    assert c.values("a") == {}
    with pytest.raises(closeup.LanguageError, match="takes a date"):
        c.tell('a made "some day"')


@pytest.mark.parametrize("closure", ["Closed: taken", "Closed: a on taken", "Closed: a"])
def test_closing_keeps_a_span_that_is_spelled_out(c, closure):
    c.tell(f"a Type taken >= 1962-01-01 and taken < 1963-01-01\n{closure}")
    assert [c.why("a", f"taken < {day}").verdict for day in ("1970-01-01", "1962-07-01")] == ["yes", "unknown"]


def test_a_rule_about_dates_narrows_a_span(c):
    c.tell('a taken "1960s"\nb taken "1960s"\ntaken < 1965-01-01 SubClassOf Old\nb Type not Old')
    answer = c.query("taken >= 1965-01-01 and taken < 1970-01-01")
    assert (list(answer.yes), list(answer.unknown)) == (["b"], ["a"])
    c.tell('d taken "1960s"\nd Type taken < 1962-01-01')
    assert list(c.query("taken < 1963-01-01").yes) == ["d"]
