import pytest

import closeup

KEY = "Key: Artwork (accession)"


@pytest.mark.parametrize(
    ("text", "message", "at"),
    [
        ("Key: A", "paths in parentheses", (1, 7)),
        ("Key: A ()", "a feature or a functional role", (1, 9)),
        ("Key: A (f) determine g", "'determines'", (1, 12)),
        ("Key: A (f.)", "a feature or a functional role", (1, 11)),
        ("a boss b\nKey: A (boss)", "'Functional: boss'", (2, 9)),
        ("Key: A (boss.name)", "'Functional: boss'", (1, 9)),
        ("Functional: boss\nKey: A (inverse boss)", "'Functional: inverse boss'", (2, 17)),
        ("a name 1\nKey: A (name.first)", "name is a feature", (2, 9)),
        ("Functional: boss\nKey: A (name) determines boss.name", "not regular.*starts with boss", (2, 26)),
        ("Key: A ('colour red')", "measured", (1, 9)),
        ("Relation: R/2\nKey: A ('R[1]')", "position", (2, 9)),
        ("Key: A (" + ".".join("r" * 21) + ")", "at most 20 steps", (1, 49)),
        ("Key: A (" + ", ".join(f"f{n + 10}" for n in range(51)) + ")", "at most 50 paths", (1, 259)),
    ],
)
def test_a_malformed_key_is_refused_with_its_place(c, text, message, at):
    with pytest.raises(closeup.LanguageError, match=message) as refusal:
        c.tell(text)
    assert (refusal.value.line, refusal.value.column) == at


@pytest.mark.parametrize("order", [1, -1])
def test_the_order_of_the_text_does_not_fix_a_kind(c, order):
    c.tell("\n".join(["Key: A (boss, code)", "code Domain A", "Functional: boss"][::order]))
    c.tell('a boss b\na code "x"')
    assert c.values("a") == {"code": "x"}


def test_a_retraction_may_not_leave_a_path_unfunctional(c):
    c.tell("Functional: reportsTo\nboss SubPropertyOf reportsTo\nKey: A (boss.name)\nA SubClassOf B")
    with pytest.raises(closeup.LanguageError, match=r"Key: A \(boss.name\).*Functional: boss") as refusal:
        c.retract("Class: B\nboss SubPropertyOf reportsTo")
    assert refusal.value.line == 2
    c.retract("boss SubPropertyOf reportsTo\nKey: A (boss.name)")


def test_a_key_is_stored_and_can_be_retracted(fresh, tmp_path):
    with fresh(tmp_path) as first:
        first.tell("Functional: inverse owns\nKey: (A or B) against 'of it' (f, inverse owns.'a.b') determines g, h")
    with closeup.open(first.location) as again:
        assert again.implies("Key: 'of it' against B (inverse owns, f) determines h")
        again.retract("Key: (B or A) against 'of it' (inverse owns.'a.b', f) determines h")
        assert not again.implies("Key: 'of it' against B (inverse owns, f) determines h")


BROKEN = {
    "subclass": f'{KEY}; Oil SubClassOf Artwork; a Type Oil; b Type Artwork; a accession "N"; b accession "N"',
    "by cases": "Key: A (f); a Type B or C; B SubClassOf A; C SubClassOf A; b Type A; a f 1; b f 1",
    "determines": "Key: Thing (f) determines g; a f 1; b f 1; a g 1; b g 2",
    "against": "Key: A against B (f); b Type A; a Type B; a f true; b f true",
    "path": "Key: Thing (r.f); Functional: r; a r x; b r y; x f 1; y f 1",
    "determined role": "Key: Thing (f) determines r; Functional: r; a r x; b r y; a f 1; b f 1",
    "same thing, unknown value": "Key: Thing (r.f); Functional: r; a r x; b r x; x Type has f",
    "forced value": "Key: A (f); A SubClassOf f = 3; a Type A; b Type A",
    "forced integer": "Key: Thing (f); f Range integer; a Type f > 1 and f < 3; b f 2",
    "equal features": "Key: Thing (f); a Type f = g; a g 2; b f 2",
    "unnamed on the way": 'Key: Thing (r.f); Functional: r; a Type r some (f = "x"); b r y; y f "x"',
    "forced link": "Key: Thing (r); Functional: r; a Type r some D; Closed: D; b r x",
    "days": "Key: Thing (taken); a taken 2020-07-14; b taken 2020-07-14",
    "image": "Key: Thing (image); a image x; b image x",
}


@pytest.mark.parametrize("text", BROKEN.values(), ids=BROKEN)
def test_a_refusal_names_both_records_and_just_what_breaks_the_key(c, text):
    lines = text.split("; ")
    c.tell("x Type D\nz Type Other\nOther SubClassOf Else")
    with pytest.raises(closeup.Contradiction, match=r"records (a and b|b and a) agree") as refusal:
        c.tell("\n".join(lines))
    assert sorted(refusal.value.statements) == sorted(lines)


@pytest.mark.parametrize(
    "text",
    [
        "Key: A (f); a Type A; a f 1; b f 1",
        "Key: A (f); a Type A; b Type A or B; a f 1; b f 1",
        "Key: A (f); A SubClassOf has f; a Type A; b Type A",
        "Key: A (f); A SubClassOf f > 1; a Type A; b Type A",
        "Key: Thing (f, g); a f 1; b f 1; a g 1",
        "Key: Thing (f) determines g; a f 1; b f 1; a g 1; Closed: b",
        "Key: A against B (f); a Type A; b Type A; a f 1; b f 1",
        "Key: A against B (f); a Type A and B; a f 1",
        "Key: Thing (r.f); Functional: r; a r x; b r x",
        "Key: Thing (r); Functional: r; a Type r some {x, y}; b r x",
        "Key: Thing (f); a f 0.1; b f 0.10000000000000000001",
        "Key: Thing (taken); a taken 2020-07-14; b taken 2020-07-14T00:00:00",
        "Key: Thing (f) determines taken; a f 1; b f 1; a taken 2020-07-14; b taken 2020-07-14T10:00:00",
    ],
)
def test_what_may_break_a_key_is_accepted(c, text):
    c.tell(text.replace("; ", "\n"))
    assert "a" in c.query("Thing").yes


def test_a_refused_change_leaves_nothing_and_keys_change_no_answer(c):
    c.tell(f'{KEY}\na Type Artwork\na accession "N"\nb accession "N"')
    with pytest.raises(closeup.Contradiction):
        c.tell("b Type Artwork\nnew Type Artwork")
    answer = c.query("Artwork")
    assert (list(answer.yes), list(answer.no), list(answer.unknown)) == (["a"], [], ["b"])


def test_a_retraction_can_break_a_key(c):
    c.tell("Key: (not B) (f)\nClosed: B\na Type B\na f 1\nb f 1")
    with pytest.raises(closeup.Contradiction, match="a and b agree on f"):
        c.retract("a Type B")


def test_one_duplicate_is_found_among_many(c):
    c.tell("\n".join([KEY, "accession Domain Artwork", *(f'w{n} accession "N{n}"' for n in range(3000))]))
    with pytest.raises(closeup.Contradiction, match="w1234 and copy") as refusal:
        c.tell('copy accession "N1234"')
    assert len(refusal.value.statements) == 4
