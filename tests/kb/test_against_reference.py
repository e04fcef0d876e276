"""Each fast path against the plain tableau, and the plain tableau against brute force."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import closeup
from kb.facts import edges
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import write
from kb.reasoner import abstraction, bounds, focus, gap, nominals, problems
from tests.kb.generator import Generator
from tests.kb.models import Models
from tests.kb.reference import Reference
from tests.kb.sparse import Sparse

seeds = some.integers(0, 10**6)
generators = pytest.mark.parametrize("make", [Generator, Sparse])


def told(collection, lines):
    """None, or the refusal."""
    try:
        collection.tell("\n".join(lines), timeout=100)
    except closeup.Contradiction as refusal:
        return refusal
    return None


def check_answers(fresh, generator, statements):
    lines = generator.declarations() + statements
    reference = Reference(lines)
    with fresh() as collection:
        assert (told(collection, lines) is None) == reference.consistent()
        for query in [generator.query() for _ in range(5)] if reference.consistent() else []:
            answer = collection.query(query, views=False, timeout=100)
            assert (set(answer.yes), set(answer.no), set(answer.undecided)) == (*reference.answer(query), set()), query


@generators
@given(seeds)
@settings(max_examples=150)
def test_the_fast_path_equals_the_reference(fresh, make, seed):
    generator = make(seed, individuals=7)
    check_answers(fresh, generator, generator.statements())


@pytest.mark.parametrize("role", ["r", "inverse r"])
def test_a_closure_for_a_class_binds_those_who_would_link_to_its_subject(c, role):
    back = role.removeprefix("inverse ") if "inverse" in role else f"inverse {role}"
    c.tell(f"Role: r\nIndividual: other\nrex Type Dog\nd Type Album\nClosed: Album\nClosed: d on {role} for Dog")
    for query in (f"{back} value d", f"{back} some Album"):
        answer = c.query(query)
        assert (list(answer.no), sorted(answer.unknown)) == (["rex"], ["d", "other"])
    with pytest.raises(closeup.Contradiction):
        c.tell(f"rex Type {back} some Album")


@generators
@given(seeds)
@settings(max_examples=60)
def test_so_do_the_steps_that_only_large_collections_take(fresh, make, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(problems, "_WORTH_THINNING", 0)
        patch.setattr(focus, "_WORTH_FOCUSING", 2 * (seed % 3 == 0))
        patch.setattr(bounds, "_LARGE", 0)
        patch.setattr(abstraction, "one_step_types", abstraction.one_step_types if seed % 2 else lambda *_: None)
        patch.setattr(nominals, "_FEW", 0)
        patch.setattr(gap, "_FEW_SINGLES", 0)
        patch.setattr(gap, "_WORTH_ASSUMING", 100 * (seed % 4 == 0))
        patch.setattr(edges, "_WORTH_A_TABLE", 0)
        patch.setattr(gap, "_ROOTS_AT_ONCE", 1)
        generator = make(seed, individuals=4)
        check_answers(fresh, generator, generator.look_alikes())


@given(seeds)
@settings(max_examples=120)
def test_the_tableau_never_rules_out_a_model_that_exists(seed):
    generator = Generator(seed, individuals=3)
    reference = Reference(generator.declarations() + generator.schema() + [generator.fact() for _ in range(4)])
    models, plain = Models(reference.parsed, extra=3), reference.plain(reference.parsed.statements, closed=False)
    for query in [generator.query() for _ in range(3)]:
        yes, no = reference.answer(query, plain)
        expression, ids = reference.parsed.query(query), reference.parsed.individuals
        assert not any(models.possible(ids[name], s.Not(expression)) for name in yes), query
        assert not any(models.possible(ids[name], expression) for name in no), query


def chosen(reference, texts):
    """The reference's statements that were printed so."""
    names = {id: name for name, id in reference.parsed.individuals.items()}
    names |= {symbol.id: symbol.name for symbol in reference.parsed.vocabulary}
    by_text = {write(one, lambda name: names[name.id]): one for one in reference.parsed.statements}
    return [by_text[text] for text in texts]


def without_each(statements):
    return [[one for one in statements if one is not spare] for spare in statements]


@generators
@given(seeds)
@settings(max_examples=100)
def test_each_explanation_suffices_and_has_nothing_spare(fresh, make, seed):
    generator = make(seed)
    lines = generator.declarations() + generator.statements()
    reference = Reference(lines)
    with fresh() as collection:
        if refusal := told(collection, lines):
            return check_clash(reference, chosen(reference, refusal.statements))
        for query, name in [(generator.query(), generator.individual()) for _ in range(3)]:
            why = collection.why(name, query, timeout=100)
            if why.verdict == "unknown":
                check_missing(collection, name, query, why.missing)
                continue
            side, statements = why.verdict == "no", chosen(reference, why.statements)
            assert name in reference.answer(query, reference.plain(statements))[side]
            assert not any(
                name in reference.answer(query, reference.plain(rest))[side] for rest in without_each(statements)
            )
    return None


def test_an_explanation_counts_those_whom_it_names(c):
    c.tell("a r b\nIndividual: other\nClosed: r\nRole: s\nFunctional: s")
    assert c.why("b", "r min 2 {other}").statements == []
    c.tell("d Type Document")
    assert c.why("b", "r min 2 Document").statements == []
    with pytest.raises(closeup.Contradiction) as refusal:
        c.tell("a Type s min 2 {other}")
    assert refusal.value.statements == ["a Type s min 2 {other}"]


def check_clash(reference, clash):
    open_ones = [one for one in reference.parsed.statements if not isinstance(one, st.CLOSURES)]
    closed = reference.plain(open_ones, closed=False).tableau([], reference.budget).decide()
    assert reference.plain(clash, closed).tableau([], reference.budget).decide() is False
    assert all(reference.plain(rest, closed).tableau([], reference.budget).decide() for rest in without_each(clash))


def check_missing(collection, name, query, missing):
    assert name in collection.query(query).unknown
    collection.tell("\n".join(missing))
    assert name not in collection.query(query).unknown
    collection.undo()


@given(seeds)
@settings(max_examples=60)
def test_containment_denies_no_counter_example_that_exists(fresh, seed):
    generator = Generator(seed, individuals=2)
    lines = generator.declarations() + generator.schema()
    parsed = Reference(lines).parsed
    models = Models(parsed, extra=3)
    with fresh() as collection:
        for _ in range(0 if told(collection, lines) else 4):
            query, view = generator.query(), generator.query()
            outside = parsed.query(f"({query}) and not ({view})")
            found = (models.solver.solve([models.exists(x), models.holds(x, outside)]) for x in models.things)
            assert not (collection.contains(query, view, timeout=100) and any(found)), (query, view)
