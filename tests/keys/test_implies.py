import pytest
from click.testing import CliRunner

import closeup
from closeup_cli.main import cli

SCHEMA = """Dog SubClassOf Animal
Pet EquivalentTo Animal and ownedBy some Person
Animal DisjointWith Person
ownedBy InverseOf owns
owns SubPropertyOf keeps
keeps Domain Person
owns Range Animal
Functional: inverse keeps
Transitive: partOf
hasPart InverseOf partOf
near InverseOf near
price Domain Dog
price Range integer
rex weight 1.5
has legs SubClassOf legs = 2 or legs = price
Feature: untyped
Relation: Sold/2, Dealt/2, Gave/2
Sold SubPropertyOf Dealt
Dealt DisjointWith Gave
Dealt[2] Range Person"""


@pytest.fixture(scope="module")
def pets(fresh):
    with fresh() as collection:
        collection.tell(SCHEMA)
        yield collection


@pytest.mark.parametrize(
    ("follows", "does_not"),
    [
        ("Pet SubClassOf Animal", "Animal SubClassOf Pet"),
        ("Pet EquivalentTo ownedBy some Thing", "Pet EquivalentTo Animal"),
        ("Disjoint: Dog, Person, Nothing", "Disjoint: Dog, Person, Pet"),
        ("ownedBy SubPropertyOf inverse keeps", "keeps SubPropertyOf owns"),
        ("owns InverseOf ownedBy", "keeps InverseOf ownedBy"),
        ("ownedBy Domain Pet", "keeps Domain Animal"),
        ("ownedBy Range Person", "keeps Range Animal"),
        ("price Domain Animal", "weight Domain Animal"),
        ("price Range decimal", "price Range string"),
        ("price Range Integer", "weight Range integer"),
        ("legs Range integer", "untyped Range decimal"),
        ("Functional: ownedBy, price", "Functional: ownedBy, partOf"),
        ("Transitive: hasPart, owns", "Transitive: keeps"),
        ("Symmetric: near", "Symmetric: partOf"),
        ("Sold SubPropertyOf Dealt", "Dealt SubPropertyOf Sold"),
        ("Sold DisjointWith Gave", "Sold DisjointWith Dealt"),
        ("Sold[2] Range Person", "Sold[1] Range Person"),
        ("Functional: inverse Sold[1]", "inverse Sold[1] SubPropertyOf inverse Sold[2]"),
        ("Key: Dog (ownedBy) determines ownedBy.price", "Key: Dog (ownedBy)"),
    ],
)
def test_each_kind_of_statement(pets, follows, does_not):
    assert (pets.implies(follows), pets.implies(does_not)) == (True, False)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("", "expected a statement"),
        ("rex Type Dog", "no statement of the schema"),
        ("Closed: Dog", "no statement of the schema"),
        ("Dgo SubClassOf Animal", "did you mean Dog"),
        ("Key: Dog (owns)", "Functional: owns"),
        ("Dog SubClassOf partOf min 2", "cannot be counted"),
        ("select ?x where ?x owns ?y", "'determines' and a variable"),
        ("select ?x where ?x owns ?y determines ?z", r"\?z must occur"),
        ("select ?x where ?x owns ?y determines Dog", "expected a variable"),
        (None, "must be text"),
    ],
)
def test_mistakes(pets, statement, message):
    with pytest.raises(closeup.Error, match=message):
        pets.implies(statement)


@pytest.mark.parametrize(
    ("schema", "question", "expected"),
    [
        ("A SubClassOf r only A; Key: A (f) determines r", "A (f) determines r.r.r.f", True),
        ("A SubClassOf r some A; Key: A (f)", "A (r.r.f) determines r.r", True),
        ("A SubClassOf r some A; Key: A (f)", "A (r.r.f) determines r", False),
        ("A SubClassOf B or C; Key: B (f); Key: C (f)", "A (f)", False),
        ("A SubClassOf B or C; Key: B (f); Key: C (f); Key: B against C (f)", "A (f)", True),
        ("Functional: inverse r; r Range B; Key: B (f)", "Thing (r.f)", True),
        ("A SubClassOf {a}; Feature: f", "A (f)", True),
        ("A SubClassOf year > 1000; Key: A (title, year)", "A (title)", False),
        ("open Range boolean; Key: A (f, open)", "A (f) determines open", False),
        ("A SubClassOf g = 3; Key: A (f, g)", "A (f)", None),
    ],
)
def test_keys(c, schema, question, expected):
    c.tell("Functional: r\n" + schema.replace("; ", "\n"))
    if expected is None:
        with pytest.raises(closeup.Undecided, match="values of g are restricted"):
            c.implies(f"Key: {question}")
    else:
        assert c.implies(f"Key: {question}") is expected


def test_running_out_of_time_is_not_a_no(pets):
    with pytest.raises(closeup.Undecided):
        pets.implies("Key: Dog (price)", timeout=0)


def test_selects(c):
    c.tell("Chief SubClassOf Staff\nKey: Chief against Staff (room)\nKey: Office (room)\nRole: knows")
    pairs = "?s Type Staff, ?c Type {}, ?o Type Office, ?s room ?n, ?c room ?n, ?o room ?n"
    assert c.implies(f"select ?s, ?c where {pairs.format('Staff')} determines ?o, ?n")
    assert not c.implies(f"select ?s where {pairs.format('Staff')} determines ?c")
    assert not c.implies(f"ask {pairs.format('Staff')} determines ?s = ?c")
    assert c.implies(f"ask {pairs.format('Chief')} determines ?s = ?c")
    assert c.implies("ask ?o Type Office, ?o room 12 determines ?o")
    assert not c.implies("ask ?o Type Office, ?o room 12 union ?o Type Office, ?o room 13 determines ?o")
    with pytest.raises(closeup.Undecided, match="path under"):
        c.implies("select ?s where ?s knows+ ?t determines ?t")


NORMAL_FORMS = """Key: Artwork (accession)
Key: Artwork (accession) determines title
Oil SubClassOf Artwork
Key: Person (name, born)
Key: Person (passport)
Key: Loan (item, day)
Key: Loan (item) determines owner
Key: Note (author) determines desk
Class: Other"""


def test_check_diagnoses_object_normal_form(c):
    c.tell(NORMAL_FORMS)
    report = c.check()
    assert report.ok
    assert report.keys == {
        "Artwork": closeup.KeyInfo(["accession"], True, ""),
        "Oil": closeup.KeyInfo(["accession"], True, ""),
        "Person": closeup.KeyInfo(["name", "born"], False, "(passport) is a second minimal key"),
        "Loan": closeup.KeyInfo(["item", "day"], False, "(item) determines owner, but is no key"),
        "Note": closeup.KeyInfo([], False, "it has no key"),
    }


def test_the_command_line(c):
    def run(*arguments):
        return CliRunner().invoke(cli, ["-C", str(c.folder), *arguments])

    c.tell(NORMAL_FORMS)
    assert [run("implies", f"Key: Oil ({path})").stdout for path in ("accession", "title")] == ["yes\n", "no\n"]
    assert run("implies", "Key: Oil").exit_code == 1
    assert "Oil: minimal key (accession); in object normal form\n" in run("check").stdout
    assert "no duplicate elimination" in run("select", "--explain", "?n where ?x Type Oil, ?x accession ?n").stdout
