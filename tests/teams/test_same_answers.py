"""A sample of the long reasoner and view tests, on PostgreSQL. `--postgres` runs them there in full."""

import pytest

import closeup
from tests.conformance import test_cases as conformance
from tests.kb import test_against_reference as reference
from tests.kb import test_views_stateful as views
from tests.kb.generator import Generator


@pytest.fixture
def on_server(new_url):
    return lambda: closeup.open(new_url(), create=True)


@pytest.mark.parametrize("case", conformance.CASES[::30], ids=lambda case: case["name"])
def test_known_answers(shared, case):
    conformance.test_case(shared, case)


@pytest.mark.parametrize("seed", range(3))
def test_the_reasoner(on_server, seed):
    reference.test_the_fast_path_equals_the_reference.hypothesis.inner_test(on_server, Generator, seed)
    reference.test_each_explanation_suffices_and_has_nothing_spare.hypothesis.inner_test(on_server, Generator, seed)


@pytest.mark.parametrize("seed", range(1, 4))
def test_views_under_random_edits(on_server, tmp_path_factory, seed):
    views.test_a_view_never_changes_an_answer.hypothesis.inner_test(on_server, tmp_path_factory, Generator, seed)
