from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import closeup
from kb.budget import Budget
from kb.language.parse_statements import parse_statements
from kb.language.printer import write
from kb.query.selecting import select
from tests.keys.schemas import DECLARATIONS, KeyedModels, Schemas

seeds = some.integers(0, 10**6)


@given(seeds)
def test_printing_then_parsing_a_key_is_the_identity(seed):
    (key,) = parse_statements(Schemas(seed, hard=False).key(regular=False))
    assert parse_statements(write(key)) == [key]


def verdicts(collection, seed, hard):
    """For a few keys: whether each is implied, whether a small model refutes it, and the statements."""
    schemas = Schemas(seed, hard)
    lines = schemas.schema()
    for question in [schemas.key(regular=False) for _ in range(3)] if accepts(collection, "\n".join(lines)) else []:
        try:
            implied = collection.implies(question, timeout=1 if hard else 100)
        except closeup.Undecided:
            assert hard, (lines, question)
            continue
        models = (KeyedModels([*lines, question], size) for size in ([3] if implied else [3, 5, 7]))
        yield implied, any(one.refutes(question) for one in models), [*lines, question]


@pytest.mark.parametrize("hard", [False, True])
@given(seed=seeds)
@settings(max_examples=8)
def test_no_implied_key_has_a_small_counter_example(fresh, hard, seed):
    with fresh() as collection:
        for implied, refuted, lines in verdicts(collection, seed, hard):
            assert not (implied and refuted), lines


@pytest.mark.parametrize("hard", [False, True])
@given(seed=some.integers(1, 8))
def test_a_key_that_is_not_implied_has_one(fresh, hard, seed):
    """A few other seeds give cyclic schemas whose counter-examples are all infinite."""
    with fresh() as collection:
        for implied, refuted, lines in verdicts(collection, seed, hard):
            assert implied or refuted, lines


def along(thing, path, end):
    stops = [f"?{thing}", *(f"?{thing}{end}{place}" for place in range(1, len(path))), f"?{end}"]
    return [f"{stops[place]} {step.name.text} {stops[place + 1]}" for place, step in enumerate(path)]


def self_join(key, things="xy"):
    """Members of the key's classes that agree on its paths. What it determines is ?wx and ?wy."""
    atoms = []
    for thing, members in zip(things, (key.of, key.against), strict=False):
        atoms += [f"?{thing} Type {write(members)}", *along(thing, key.determines, f"w{thing}")]
        atoms += [atom for number, path in enumerate(key.paths) for atom in along(thing, path, f"v{number}")]
    return atoms


@given(seeds)
@settings(max_examples=8)
def test_a_key_is_implied_just_if_its_self_join_has_the_equality(fresh, seed):
    schemas = Schemas(seed, hard=False)
    with fresh() as collection:
        collection.tell("\n".join(schemas.schema()))
        for line in (schemas.key(regular=False) for _ in range(3)):
            (key,) = parse_statements(line)
            claim = f"ask {', '.join(self_join(key))} determines {'?wx = ?wy' if key.determines else '?x = ?y'}"
            assert collection.implies(claim, timeout=100) is collection.implies(line, timeout=100), claim


def facts(schemas, vague):
    things = [f"i{number}" for number in range(5)]
    found = [f"{thing} Type {schemas.pick(*'AABC')}" for thing in things]
    found += [f"{thing} {step} {schemas.pick(*things)}" for thing, step in product(things, "rs")]
    found += [f"{thing} {step} {schemas.pick(1, 2, 3)}" for thing, step in product(things, "fg")]
    kinds = ["A or B", "has f", "f = 2", "r some A", "r some (f = 1)"]
    found += [f"{thing} Type {schemas.pick(*kinds)}" for thing in things[:vague]]
    return schemas.random.sample(found, len(found) - schemas.pick(0, 3, 8))


def accepts(collection, line):
    try:
        collection.tell(line, timeout=100)
    except closeup.Contradiction:
        return False
    return True


def query_on(schemas, key):
    """A self-join on the key's paths, or a select of them, often with something more."""
    joined = schemas.pick(True, True, False)
    atoms = self_join(parse_statements(key)[0], "xy" if joined else "x")
    atoms[0] = schemas.pick(*atoms[:1] * 3, f"?x Type {schemas.pick(*'ABC')}")
    atoms += [schemas.pick("?x g ?n", "?x r ?z", "?z s ?x", "?x f 1", "?x r i0", "?x Type Thing")]
    atoms += ["?x != ?y"] * (joined and schemas.random.random() < 0.1)
    variables = sorted({word for atom in atoms for word in atom.split() if word[0] == "?"})
    selected = [one for one in variables if schemas.random.random() < (0.8 if one[1] == "v" else 0.4)]
    return (f"select {', '.join(selected)} where " if selected else "ask ") + ", ".join(atoms)


def rows_and_plan(collection, text, keys_hold):
    with collection._kb.snapshot() as snapshot:
        snapshot.keys_hold = keys_hold
        try:
            found = select(snapshot, snapshot.select(text), Budget(100))
        except closeup.Undecided:
            return None, []
    return sorted(found.rows), found.plan


def check_plans(collection, seed):
    schemas, plans = Schemas(seed, hard=seed % 3 == 0), []
    lines = schemas.schema()
    if accepts(collection, "\n".join(lines)):
        told = [line for line in facts(schemas, schemas.pick(0, 0, 2)) if accepts(collection, line)]
        for text in [query_on(schemas, key) for key in lines * 3 if key.startswith("Key")]:
            (rows, plan), (expected, plain) = (rows_and_plan(collection, text, use) for use in (True, False))
            assert expected is None or rows == expected, (lines, told, text)
            assert not any(line.startswith("keys") for line in plain)
            plans += plan
    return plans


@given(seeds)
@settings(max_examples=5)
def test_keys_never_change_the_rows(fresh, seed):
    with fresh() as collection:
        check_plans(collection, seed)


def breaks(key, told):
    """Pair by pair, over facts that are all told."""
    ends = {tuple(line.split()[:2]): line.split()[2] for line in told}

    def end(thing, path):
        for step in path:
            thing = ends.get((thing, step.name.text))
        return thing

    of, against = (
        [one for (one, step), to in ends.items() if (step, to) == ("Type", write(members))]
        for members in (key.of, key.against)
    )
    return any(
        all(end(x, path) is not None and end(x, path) == end(y, path) for path in key.paths)
        and len({None, end(x, key.determines), end(y, key.determines)}) == 3
        for x, y in product(of, against)
    )


@given(seeds)
@settings(max_examples=15)
def test_the_check_agrees_with_comparing_all_pairs(fresh, seed):
    schemas = Schemas(seed, hard=False)
    line, told = schemas.key(), facts(schemas, vague=0)
    with fresh() as collection:
        collection.tell("\n".join(DECLARATIONS + told))
        assert accepts(collection, line) is not breaks(parse_statements(line)[0], told), (line, told)
