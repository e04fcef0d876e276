"""Questions that a naive tableau could not answer, because of the numbers in them."""

import pytest

import closeup


def outcomes(collection, query, name):
    answer = collection.query(query, timeout=100)
    assert not answer.undecided
    return next(outcome for outcome in ("yes", "no", "unknown") if name in getattr(answer, outcome))


@pytest.mark.parametrize(
    ("query", "view", "contained"),
    [
        ("r min 1000 A", "r min 999 (A or B)", True),
        ("r min 1000 A", "r min 1001 A", False),
        ("r min 600 A and r min 600 B and r max 1000", "r min 200 (A and B)", True),
        ("r min 600 A and r min 600 B and r max 1000", "r min 201 (A and B)", False),
        ("r min 1000000 (r min 1000000 A)", "r some (r some A)", True),
        ("r min 1000 and r max 400 A", "r min 600 (not A)", True),
    ],
)
def test_large_counts(c, query, view, contained):
    c.tell("Class: A, B\nRole: r")
    assert c.contains(query, view, timeout=100) is contained


def test_a_large_closed_class_is_known_by_kind(c):
    monks = [f"m{number} Type {'Novice' if number % 2 else 'Prior'}" for number in range(5000)]
    schema = ["Novice SubClassOf Monk and Tonsured", "Prior SubClassOf Monk and Tonsured", "Closed: Monk"]
    c.tell("\n".join([*monks, *schema, "d Type sender some Monk"]))
    assert outcomes(c, "sender some Tonsured", "d") == "yes"
    assert outcomes(c, "sender some Prior", "d") == "unknown"
    assert outcomes(c, "sender some (Novice or Prior)", "d") == "yes"


def test_one_person_in_many_pictures_needs_few_runs(c):
    pictures = [f"p{number} depicts alice\np{number} depicts t{number}\nt{number} Type Dog" for number in range(3000)]
    c.tell(
        "\n".join([*pictures, "Class: Outdoor, Person", "Dog SubClassOf Animal", "Closed: alice on inverse depicts"])
    )
    answer = c.query("depicts some Dog and depicts no Animal or depicts value alice and depicts only Person")
    assert answer.counts == {"yes": 0, "no": 3001, "unknown": 3000, "undecided": 0}
    assert int(answer.plan[-1].detail.split()[0]) < 10
    assert outcomes(c, "inverse depicts some Outdoor or inverse depicts only (not Outdoor)", "alice") == "yes"
    assert outcomes(c, "inverse depicts min 3 Outdoor and inverse depicts max 2 Outdoor", "alice") == "no"
    assert outcomes(c, "inverse depicts exactly 3 Outdoor", "alice") == "unknown"
    assert c.why("alice", "inverse depicts some (depicts value t2999)").statements == [
        "p2999 depicts alice",
        "p2999 depicts t2999",
    ]


def test_things_counted_at_a_named_one(c):
    c.tell("A SubClassOf r value o and s some A\n{o} SubClassOf inverse r max 2\nClass: B")
    assert c.contains("A and B and s some (A and not B)", "s max 2 A")
    assert not c.contains("A and B and s some (A and not B)", "s max 1 A")


def pigeons(holes):
    somewhere = [" or ".join(f"P{pigeon}_{hole}" for hole in range(holes)) for pigeon in range(holes + 1)]
    alone = [
        f"not P{one}_{hole} or not P{other}_{hole}"
        for hole in range(holes)
        for one in range(holes + 1)
        for other in range(one)
    ]
    names = [f"P{pigeon}_{hole}" for pigeon in range(holes + 1) for hole in range(holes)]
    return f"Class: {', '.join(names)}", " and ".join(f"({clause})" for clause in somewhere + alone)


def test_when_time_runs_out_nothing_is_guessed_kept_or_committed(c):
    classes, impossible = pigeons(16)
    c.tell(f"{classes}\nIndividual: a")
    revision = c.revision
    for _ in range(2):
        answer = c.query(impossible, timeout=0.2)
        assert (list(answer.undecided), answer.views) == (["a"], [])
    assert c.why("a", impossible, timeout=0.2).verdict == "undecided"
    with pytest.raises(closeup.Undecided):
        c.contains(impossible, "Nothing", timeout=0.2)
    with pytest.raises(closeup.Undecided, match="nothing was changed"):
        c.tell(f"a Type {impossible}", timeout=0.2)
    assert c.revision == revision


@pytest.mark.parametrize(
    ("schema", "fact", "query", "yes", "no"),
    [
        (
            "Letter SubClassOf sender some Monk\nadso Type Monk\nClosed: Monk",
            "x{n} Type Letter",
            "sender value adso",
            1,
            0,
        ),
        ("Car SubClassOf paint some {red, green}\nClosed: z", "x{n} Type Car", "paint no {red}", 0, 0),
        (
            "Portrait SubClassOf depicts some Person\nClass: Dog",
            "x{n} Type Portrait\nx{n} depicts a{n}\nx{n} depicts b{n}\nb{n} Type not Person\nx{n} Type depicts max 2",
            "Person",
            1,
            1,
        ),
        (
            "Class: Outdoor",
            "x{n} depicts a{n}\nClosed: a{n} on inverse depicts",
            "not Outdoor or depicts some (inverse depicts only Outdoor)",
            1,
            0,
        ),
    ],
    ids=["closed class", "nominals", "dependent choices", "looking back"],
)
def test_many_alike_need_few_runs_even_if_they_are_unsettled(c, schema, fact, query, yes, no):
    many = 6000
    c.tell("\n".join(["Individual: z", schema, *(fact.format(n=n) for n in range(many))]), timeout=100)
    answer = c.query(query, timeout=100)
    assert (len(answer.yes) // many, len(answer.no) // many, len(answer.undecided)) == (yes, no, 0)
    assert int(answer.plan[-1].detail.split()[0]) < 50


def test_a_web_of_links_is_settled_by_two_models(c):
    links = (f"x{n} knows x{(n * step + 1) % 2000}" for n in range(2000) for step in (7, 13))
    c.tell("\n".join(["Class: A", "Closed: knows", *links]))
    for query in ("knows only (inverse knows only A)", "knows* some A"):
        answer = c.query(query, timeout=100)
        assert (len(answer.unknown), answer.plan[-1].detail) == (2000, "0 runs")


def test_long_lists_of_names_are_known_by_kind(c):
    names = ", ".join(f"x{number}" for number in range(1000))
    c.tell(f"Listed EquivalentTo {{{names}}}\nRole: r\nIndividual: other")
    assert c.contains("r some Listed", f"r some {{{names}, other}}")
    assert not c.contains("r min 20 Listed", "r value x1")


def test_pictures_that_are_each_closed_for_other_classes_still_share_runs(c):
    c.tell("\n".join(f"Closed: p{n} on depicts for C{n % 40}, C{n % 37}, C{n % 31}" for n in range(2000)))
    answer = c.query("depicts some C1")
    assert len(answer.no) == sum(1 in (n % 40, n % 37, n % 31) for n in range(2000))
    assert answer.plan[-1].detail == "1 run"


def test_an_explanation_passes_over_a_large_vocabulary(c):
    c.tell("\n".join([*(f"C{n} SubClassOf C{n // 2}" for n in range(1, 3000)), "x Type C2999"]))
    assert len(c.why("x", "C1").statements) == 12
