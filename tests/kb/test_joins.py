from datetime import datetime
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import closeup
from kb.language import syntax as s
from kb.language.parse_selects import parse_select
from kb.language.printer import write
from tests.kb.generator import Generator
from tests.kb.models import Models
from tests.kb.reference import Reference

seeds = some.integers(0, 10**6)


@given(seeds)
def test_printing_then_parsing_a_select_is_the_identity(seed):
    select = parse_select(Generator(seed, paths=True).select())
    assert parse_select(write(select)) == select


def compare_with_brute_force(fresh, seed, ask, expected):
    """Paths are in the questions only. Three unnamed things nearly always do; more are tried before failing."""
    generator = Generator(seed, individuals=3)
    lines = generator.declarations() + generator.statements()
    reference, generator.paths = Reference(lines), True
    if not reference.consistent():
        return
    models = Models(reference.parsed, 3, reference)
    with fresh() as collection:
        collection.tell("\n".join(lines), timeout=100)
        for _ in range(3 * models.possible()):
            text, found = ask(generator, collection)
            larger = (Models(reference.parsed, 7, reference) for _ in range(1))
            assert found is None or found == expected(models, text) or found == expected(next(larger), text), text


@given(seeds)
@settings(max_examples=50)
def test_selects_agree_with_brute_force(fresh, seed):
    def ask(generator, collection):
        text = generator.select()
        try:
            return text, set(collection.select(text, timeout=100))
        except closeup.Undecided:
            return text, None

    def certain(models, text):
        select, ids = models.parsed.select(text), models.parsed.individuals
        rows = product(ids, repeat=len(select.variables))
        return {row for row in rows if not models.solver.solve([-models.matches(select, [ids[name] for name in row])])}

    compare_with_brute_force(fresh, seed, ask, certain)


@given(seeds)
@settings(max_examples=40)
def test_paths_agree_with_brute_force(fresh, seed):
    def ask(generator, collection):
        text = generator.query()
        answer = collection.query(text, timeout=100)
        return text, None if answer.undecided else [set(answer.yes), set(answer.no)]

    def entailed(models, text):
        query, ids = models.parsed.query(text), models.parsed.individuals
        return [{name for name in ids if not models.possible(ids[name], denial)} for denial in (s.Not(query), query)]

    compare_with_brute_force(fresh, seed, ask, entailed)


@pytest.mark.parametrize(
    ("schema", "query", "possible"),
    [
        ("A SubClassOf r some A", "A and r* some B", True),
        ("A SubClassOf not B and r only A", "A and r* some B", False),
        ("A SubClassOf not B and r only C\nC SubClassOf not B and r only A", "A and r* some B", False),
        ("A SubClassOf not B and r only C\nC SubClassOf r only A", "A and (r / r)* some B", False),
        ("A SubClassOf not B and r only C\nC SubClassOf r only A", "A and r* some B", True),
        ("Class: A", "r* some (inverse r* only A) and not A", False),
        ("Role: s", "(r* / s*) some A and (r | s)* no A", False),
        ("Role: s", "((r / s)* / r) some A and (r / (s / r)*) no A", False),
        ("Transitive: t\nr SubPropertyOf t", "r+ some A and t no A", False),
    ],
)
def test_an_eventuality_cannot_be_put_off_for_ever(c, schema, query, possible):
    c.tell(f"Class: A, B, C\nRole: r\n{schema}")
    assert c.contains(query, "Nothing", timeout=100) is not possible


def test_a_closed_cycle_never_fulfils_an_eventuality(c):
    c.tell("a partOf b\nb partOf a\nClass: Museum\nClosed: partOf\nClosed: Museum")
    with pytest.raises(closeup.Contradiction):
        c.tell("a Type partOf* some Museum")


@pytest.mark.parametrize("size", [1, 2, 5])
def test_a_cycle_that_a_count_closes_never_fulfils_an_eventuality(c, size):
    c.tell("Functional: boss\nboss Domain Staff\nStaff SubClassOf boss* some Head\nHead SubClassOf boss no Thing")
    cycle = [f"?p{number} boss ?p{(number + 1) % size}" for number in range(size)]
    assert c.contains(f"select ?p0 where {', '.join(cycle)}", "Nothing")
    with pytest.raises(closeup.Contradiction):
        c.tell("\n".join(cycle).replace("?", ""))
    c.tell("\n".join([*cycle[1:], "p0 Type Staff"]).replace("?", ""))


def test_an_eventuality_falls_on_the_one_in_a_cycle_who_can_fulfil_it(c):
    c.tell("Functional: next\nItem SubClassOf next* some Last\na Type Item and not Last\na next b\nb next a")
    assert list(c.query("Last").yes) == ["b"]


def test_a_path_to_an_individual_leads_to_what_it_is(c):
    c.tell("room Type partOf* value louvre\nlouvre Type Museum\nvase partOf room")
    assert set(c.query("partOf* some Museum").yes) == {"room", "louvre", "vase"}


def test_a_path_in_the_schema_classifies_a_long_chain(c):
    chain = [f"p{number} partOf p{number + 1}" for number in range(300)]
    c.tell("\n".join([*chain, "p300 Type Museum", "partOf+ some Museum SubClassOf Indoors"]))
    assert len(c.query("Indoors").yes) == 300
    assert len(c.select("select ?x where p0 partOf+ ?x")) == 300


@pytest.fixture
def sales(c):
    c.tell(
        """Relation: Sold/3, Dealt/3, Gave/3
        Sold SubPropertyOf Dealt
        Sold DisjointWith Gave
        Sold[2] Range Company
        Shop SubClassOf Sold[1] min 1
        Sold(d1, acme, m1)
        Sold(d1, acme, m2)
        corner Type Shop"""
    )
    return c


def test_relations(sales):
    assert list(sales.query("Thing").yes) == ["d1", "acme", "m1", "m2", "corner"]
    assert list(sales.query("Company").yes) == ["acme"]
    assert list(sales.query("(Dealt[1,2]) some Company").yes) == ["d1", "corner"]
    assert list(sales.query("Sold[1] min 2").yes) == ["d1"]
    assert sales.select("select ?a, ?m where Dealt(?a, acme, ?m)") == [("d1", "m1"), ("d1", "m2")]
    assert sales.select("select ?a where Sold(?a, ?b, ?m)") == [("corner",), ("d1",)]
    assert sales.why("acme", "Company").statements == ["Sold(d1, acme, m1)", "Sold[2] Range Company"]
    sales.retract("Sold(d1, acme, m2)")
    assert list(sales.query("Sold[1] min 2").yes) == []


def test_relations_refuse_what_does_not_fit(sales):
    with pytest.raises(closeup.Contradiction):
        sales.tell("Gave(d1, acme, m1)")
    for statement, message in [
        ("Sold(a, b)", "3 positions, not 2"),
        ("Relation: Sold/2", "3 positions, not 2"),
        ("Lent(a, b)", "Relation: Lent/2"),
        ("Sold[4] Range Company", "no role"),
    ]:
        with pytest.raises(closeup.LanguageError, match=message):
            sales.tell(statement)


def test_a_general_axiom_says_nothing_of_tuples(c):
    c.tell("Relation: R/2\nR(a, b)\nThing SubClassOf {a, b}")
    assert c.select("ask ?x Type not {a, b}") == []


def test_values(c):
    c.tell('a price 5\nb price 7.5\nd price 5\ne Type has price\na taken 2020-07-14\nb nick "B"')
    assert c.select("select ?x, ?p where ?x price ?p, ?p < 6") == [("a", 5), ("d", 5)]
    assert c.select("select ?x, ?y where ?x price ?p, ?y price ?q, ?p > ?q") == [("b", "a"), ("b", "d")]
    assert c.select("select ?y where e price ?p, ?y price ?p") == [("e",)]
    assert c.select("select ?t, ?n where a taken ?t, b nick ?n") == [(datetime(2020, 7, 14), "B")]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("select ?x where ?y r ?z", r"\?x must occur"),
        ("select ?x where ?x r ?y union ?y r ?z", r"\?x must occur"),
        ("select ?x where ?x price ?y, ?y r ?x", "used as a number and as a thing"),
        ("select ?x where ?x r ?y, ?x < ?y", "cannot compare"),
        ("select ?x where ?x r 5", "not a value"),
        ("Thing", "'select' or 'ask'"),
    ],
)
def test_mistakes(c, query, message):
    c.tell("a r b\na price 1")
    with pytest.raises(closeup.LanguageError, match=message):
        c.select(query)


def test_containment_in_an_inequality_is_refused(c):
    c.tell("Role: r")
    assert c.contains("select ?x where ?x r ?y, ?x r ?z, ?y != ?z", "r min 2")
    with pytest.raises(closeup.LanguageError, match="undecidable"):
        c.contains("r min 2", "select ?x where ?x r ?y, ?x r ?z, ?y != ?z")


def test_a_view_serves_an_equivalent_select(c):
    c.tell("p depicts alice\nq depicts alice\nalice Type Person\ndepicts Range Subject")
    c.save_view("Shared", "select ?p, ?q where ?p depicts ?x, ?q depicts ?x")
    rows = c.select("select ?a, ?b where ?a depicts ?y, ?b depicts ?y, ?y Type Subject")
    assert (len(rows), rows.views, rows.columns) == (4, ["Shared"], ["a", "b"])
    c.retract("q depicts alice")
    assert c.select(c.views()["Shared"]) == [("p", "p")]


@pytest.mark.parametrize(
    ("narrow", "wide", "holds"),
    [
        ("?x (r+) ?y", "?x (r / r*) ?y", True),
        ("?x (r+) ?y", "?y ((inverse r)+) ?x", True),
        ("?x (r*) ?y", "?x (r+) ?y", False),
        ("?x ((r / r)*) ?y", "?x (r*) ?y", True),
        ("?x r ?y, ?y r ?x", "?x (r+) ?x, ?y (r+) ?y", True),
        ("?x r ?y", "?x r ?y, ?y r ?z, ?z (r+) ?z", False),
        ("?x r ?y, ?y Type t some (t some Thing)", "?x r ?y, ?y t ?u, ?u t ?v, ?y t ?v", True),
        ("R(?x, ?y), S(?x, ?y)", "?x r ?y", True),
        ("R(?x, a), S(?x, a), ?y r ?y", "?x r ?y", True),
        ("R(?x, ?y), S(?x, ?z)", "?x r ?y", False),
        ("R(?x, ?y), R(?x, ?z), ?x Type R[1] max 1, ?z r ?x", "?y r ?x", True),
        ("?x price ?y, ?y < 10", "?x price ?y, ?y < 20", True),
        ("?x price ?y, ?y < 20", "?x price ?y, ?y < 10", False),
        ("?x price ?p, ?y price ?q, ?p < ?q", "?x price ?p, ?y price ?q, ?p <= ?q", True),
        ("?x price ?p, ?y price ?q, ?p <= ?q", "?x price ?p, ?y price ?q, ?p < ?q", False),
        ("?x Type price < 5, ?y Type price > 7", "?x price ?p, ?y price ?q, ?p < ?q", True),
        ("?x price ?p, ?y price ?p, ?x Type price < 5", "?x Type Thing, ?y Type price < 6", True),
    ],
)
def test_containment(c, narrow, wide, holds):
    c.tell("Role: r\nTransitive: t\nRelation: R/2, S/2\nR DisjointWith S\nprice Range decimal\nIndividual: a")
    assert c.contains(f"select ?x, ?y where {narrow}", f"select ?x, ?y where {wide}") is holds


def test_a_select_of_any_width_is_unsatisfiable_if_it_is_within_nothing(c):
    c.tell("Functional: r\nA DisjointWith B")
    assert c.contains("select ?y, ?z where ?x r ?y, ?x r ?z, ?y Type A, ?z Type B", "Nothing")
    assert not c.contains("select ?y, ?z where ?x r ?y, ?x r ?z, ?y Type A", "Nothing")
    assert c.contains("ask ?x r ?y, ?x r ?z, ?y != ?z", "Nothing")


def test_containment_does_not_try_every_way_for_variables_to_coincide(c):
    c.tell("Relation: R/3\nFunctional: s\nRole: r")
    ring = ", ".join(f"?v{n} r ?v{(n + 1) % 12}" for n in range(12))
    assert c.contains(f"ask {ring}, R(?v0, ?v1, ?v2)", "ask R(?a, ?b, ?d), ?a r ?b, ?b r ?d")


def test_unnamed_things_that_differ(c):
    c.tell(
        """Twins SubClassOf depicts min 2 Person
        Portrait SubClassOf depicts some Person
        Walk SubClassOf depicts some Person and depicts some Dog
        Dog DisjointWith Person
        t Type Twins
        p Type Portrait
        w Type Walk
        k depicts alice
        k depicts bob"""
    )
    two = "select ?p where ?p depicts ?x, ?p depicts ?y, ?x != ?y"
    assert c.select(two) == [("k",), ("t",), ("w",)]
    assert c.select(f"{two}, ?x Type Person, ?y Type Person") == [("t",)]
    assert c.select(f"{two}, ?p depicts ?z, ?x != ?z, ?y != ?z") == []
    assert c.select("ask ?x Type Dog, ?y Type Person, ?x != ?y") == [()]


def test_an_endless_chain_is_no_cycle(c):
    c.tell("Transitive: partOf\nPlace SubClassOf partOf some Place\nroom Type Place")
    assert c.select("ask ?x partOf ?y, ?y partOf ?x") == c.select("ask ?x (partOf+) ?x") == []
    assert c.select("select ?x where ?x partOf ?a, ?a partOf ?b, ?b partOf ?d, ?a partOf ?d") == [("room",)]


def test_values_that_are_narrowed_down_but_not_told(c):
    c.tell("Hostel SubClassOf price < 40\nh Type Hostel\ni Type Hostel\np Type price > 500\na price 100\nb price 100")
    assert c.select("select ?x, ?y where ?x price ?n, ?y price ?n, ?x != ?y") == [("a", "b"), ("b", "a")]
    assert c.select("select ?x where ?x price ?n, a price ?m, ?n < ?m") == [("h",), ("i",)]
    cheaper = c.select("select ?x, ?y where ?x price ?n, ?y price ?m, ?n < ?m")
    assert list(map("".join, cheaper)) == ["ap", "bp", "ha", "hb", "hp", "ia", "ib", "ip"]


@pytest.mark.parametrize(
    ("facts", "query", "rows"),
    [
        ("a Type f = 1 or r only (f = 1)\na r b", "select ?n where ?x f ?n", [(1,)]),
        ("a Type r some (f = 5)", "select ?x, ?n where ?x r ?y, ?y f ?n", [("a", 5)]),
        ("a f true\nb f false\nd Type has f", "select ?x where ?x f ?n, ?y f ?n, ?x != ?y", [("d",)]),
        ("a f 1\nd f 5\nb Type has f\na r b\nb r d", "ask ?x r ?y, ?x f ?n, ?y f ?m, ?n < ?m", [()]),
        ("a f 1\nb f 2\nd Type has f", "select ?x where ?x f ?n, ?y f ?m, ?n != ?m", [("a",), ("b",), ("d",)]),
    ],
)
def test_values_by_cases(c, facts, query, rows):
    c.tell(facts)
    assert c.select(query) == rows


def test_a_path_to_a_closed_class_without_members_is_ruled_out(c):
    c.tell("Class: Museum\nClosed: Museum\nroom partOf wing")
    assert list(c.query("(partOf*) some Museum").no) == ["room", "wing"]


def test_a_tuple_whose_members_are_named_is_the_one_with_those_members(c):
    c.tell("Relation: P/2, Q/2, R/2, Sub/2\nP DisjointWith Q\nSub SubPropertyOf P\nP(a, b)\nP(d, a)\nSub(e, b)")
    answer = c.query("Q[1,2] value b")
    assert (sorted(answer.no), sorted(answer.unknown)) == (["a", "e"], ["b", "d"])
    assert (list(c.query("Q[2,1] value a").no), list(c.query("R[1,2] value b").no)) == (["b"], [])
    assert c.contains("P[1,2] value b", "not Q[1,2] value b")
    assert not c.contains("P[1,2] some {a, b}", "not Q[1,2] some {a, b}")
    assert c.contains("P[1] min 3 (inverse P[2] some {a, b})", "Nothing")
    assert not c.contains("P[1] min 2 (inverse P[2] some {a, b})", "Nothing")
    with pytest.raises(closeup.Contradiction):
        c.tell("a Type Q[1,2] value b")
    c.tell("Relation: S/3, G/3\nS DisjointWith G\nS(a, b, d)")
    assert not c.query("G[1,2] value b").no
    assert list(c.query("G[1] some (inverse G[2] value b and inverse G[3] value d)").no) == ["a"]
