import unicodedata
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import closeup
from kb.language import syntax as s
from kb.language.parse_expressions import parse_query
from kb.language.parse_statements import parse_statements
from kb.language.printer import write
from tests.kb.generator import Generator

KEYWORDS = "and or not some no only value min max exactly has like another by within its inverse Thing Nothing Type on"
texts = some.text(some.characters(codec="utf-8", exclude_characters="\0"), max_size=6).map(
    lambda text: unicodedata.normalize("NFC", text)
)
names = (texts.filter(bool) | some.sampled_from([*KEYWORDS.split(), "colour", "red", "a-b", "2020", "true"])).map(
    s.Name
)
roles = some.builds(s.Role, names, some.booleans())
signs = some.sampled_from(["<", "<=", "=", "!=", ">=", ">", "contains"])
values = some.one_of(some.decimals(-1e9, 1e9, places=3), texts, some.booleans(), some.dates(), some.datetimes(), names)
conditions = some.one_of(
    some.builds(
        s.Near, names.map(lambda name: name.text), some.none() | some.floats(0, 1).map(lambda r: round(r, 4) + 0)
    ),
    some.builds(s.Against, names, signs, names),
)
leaves = some.one_of(
    some.builds(s.Class, names),
    some.sampled_from([s.THING, s.NOTHING]),
    some.builds(s.OneOf, some.lists(names, max_size=3, unique=True).map(tuple)),
    some.builds(s.Has, names),
    some.builds(s.Compare, names, signs, values),
)
expressions = some.recursive(
    leaves,
    lambda inner: some.one_of(
        some.builds(s.Not, inner),
        some.builds(s.connect, some.sampled_from([s.And, s.Or]), some.lists(inner, min_size=2, max_size=3)),
        some.builds(
            s.Restriction,
            some.lists(roles, min_size=1, max_size=2).map(tuple),
            some.sampled_from(["some", "no", "only"]),
            inner,
        ),
        some.builds(s.Count, roles, some.sampled_from(["min", "max", "exactly"]), some.integers(0, 1000), inner),
        some.builds(
            s.Like, inner, some.booleans(), some.lists(conditions, min_size=1, max_size=2, unique=True).map(tuple)
        ),
    ),
    max_leaves=6,
)


@given(expressions)
@settings(max_examples=300)
def test_printing_then_parsing_an_expression_is_the_identity(expression):
    assert parse_query(write(expression)) == expression


@given(some.integers(0, 10**6))
def test_printing_then_parsing_statements_is_the_identity(seed):
    generator = Generator(seed)
    statements = parse_statements("\n".join(generator.declarations() + generator.statements()))
    assert parse_statements("\n".join(map(write, statements))) == statements


WORDS = [*KEYWORDS.split(), *"(){},:/<=>'\"#\\*+|[]?", "Dog", "r", "rex", "price", "1", "2020-07-14", '"a"', "\n"]
WORDS += ["SubClassOf", "Closed:", "Range", "integer", "EquivalentTo", "look", "colour", "red", "for", "image", "all"]


@pytest.fixture(scope="module")
def pets(fresh):
    with fresh() as collection:
        collection.tell("Dog SubClassOf Animal\nrex Type Dog\nrex r tom\nrex price 3\nTransitive: partOf")
        yield collection


@given(some.text(max_size=20) | some.lists(some.sampled_from(WORDS), max_size=9).map(" ".join))
@settings(max_examples=400)
def test_any_text_gives_a_result_or_a_language_error(pets, text):
    try:
        assert sum(pets.query(text).counts.values()) == 2
    except closeup.LanguageError as error:
        assert error.line >= 1 and error.column >= 1
    try:
        assert isinstance(parse_statements(text), list)
    except closeup.LanguageError as error:
        assert error.line >= 1 and error.column >= 1


@pytest.mark.parametrize(
    ("query", "column", "message"),
    [
        ("Animal and Dgo", 12, "did you mean Dog"),
        ("r value rx", 9, "did you mean rex"),
        ('price < "cheap"', 1, "takes a number, not a string"),
        ("Dog some Animal", 1, "Dog is a class, but a role belongs here"),
        ("Dog and partOf min 2", 9, "partOf cannot be counted, because it is transitive"),
        ("like rex by smell", 13, "there is no descriptor smell"),
        ("colour mauve > 0.1", 8, "a basic colour"),
        ("colour red", 11, "a share from 0 to 1"),
        ("colour red >= 30", 12, "a share from 0 to 1"),
        ("Dog and (Animal", 16, "expected '\\)'"),
        ("taken = 2020-02-30", 9, "is no date"),
    ],
)
def test_a_mistake_in_a_query_has_a_position(pets, query, column, message):
    with pytest.raises(closeup.LanguageError, match=message) as mistake:
        pets.query(query)
    assert (mistake.value.line, mistake.value.column) == (1, column)


@pytest.mark.parametrize(
    ("earlier", "statement", "message"),
    [
        ("Pet EquivalentTo Dog", "Closed: Pet", "Pet is defined"),
        ("Closed: Pet\nClass: Pet", "Pet EquivalentTo Dog", "Pet is defined"),
        ("a Type r max 1", "Transitive: r", "cannot be counted"),
        ("Transitive: s\ns SubPropertyOf r", "Functional: r", "its sub-role s is transitive"),
        ("n Range integer", "a n 1.5", "takes an integer"),
        ("Class: Dog", "Document EquivalentTo Dog", "built in"),
        ("Class: Dog", "a Type like Dog", "only in queries and views"),
    ],
)
def test_a_statement_that_the_language_rules_out_is_refused_whole(c, earlier, statement, message):
    c.tell(earlier)
    with pytest.raises(closeup.LanguageError, match=message) as mistake:
        c.tell(f"Individual: newcomer\n{statement}")
    assert mistake.value.line == 2
    assert "newcomer" not in c.query("Thing").yes


def test_case_and_unicode_form_do_not_matter_where_the_language_says_so(c):
    c.tell("cafe\u0301 TYPE dog\n'it\\'s' type Cat")
    assert list(c.query("DOG AND {café}").yes) == ["café"]
    assert list(c.query("{" + closeup.quote("it's") + "}").yes) == ["it's"]
    with pytest.raises(closeup.LanguageError):
        c.query("{CAFÉ}")


@pytest.mark.parametrize("level", ["(", "not ", "r some (", "r only ", "Dog and (Cat or ("])
def test_the_deepest_nesting_works_and_deeper_is_refused(c, level):
    def nested(levels):
        repeats = levels // max(1, level.count("("))
        return level * repeats + "Dog" + ")" * repeats * level.count("(")

    c.tell("Class: Cat\nrex Type Dog\nrex r rex\nClosed: rex on r")
    assert list(c.query(nested(2000), timeout=100).yes) == ["rex"]
    c.tell(f"tom Type {nested(2000)}", timeout=100)
    assert "tom" in c.query(nested(2000), timeout=100).yes
    with pytest.raises(closeup.LanguageError, match="2,000 levels"):
        c.query(nested(2002))


def test_a_statement_over_the_size_limit_is_refused(c):
    with pytest.raises(closeup.LanguageError, match="10 MB"):
        c.tell('a caption "' + "x" * 10_000_001 + '"')


def test_numbers_keep_every_digit(c):
    c.tell("a n 0.1\nb n 0.10000000000000000001\nd n 12345678901234567890123")
    assert list(c.query("n > 0.1 and n < 1").yes) == ["b"]
    assert [c.values(name)["n"] for name in "abd"] == [0.1, Decimal("0.10000000000000000001"), 12345678901234567890123]
