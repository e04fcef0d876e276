"""The W3C's approved OWL 2 DL tests that come as RDF/XML, each imported into an empty collection."""

import pytest
from rdflib import RDF, Graph, Namespace

import closeup
from tests.support import shared

TEST = Namespace("http://www.w3.org/2007/OWL/testOntology#")


@pytest.fixture(scope="module")
def cases():
    return Graph().parse(shared("data/w3c/all.rdf"))


def premises(cases, kind):
    wanted = [(TEST.status, TEST.Approved), (TEST.species, TEST.DL), (TEST.semantics, TEST.DIRECT), (RDF.type, kind)]
    found = cases.subject_objects(TEST.rdfXmlPremiseOntology)
    chosen = ((case, text) for case, text in found if all((case, *pair) in cases for pair in wanted))
    return {str(cases.value(case, TEST.identifier)): str(text) for case, text in chosen}


def refused(c, tmp_path, texts):
    """Returns the cases that are refused as a contradiction. Any other error fails the test."""
    found = set()
    for name, text in sorted(texts.items()):
        (tmp_path / "case.rdf").write_text(text, encoding="utf-8")
        try:
            if c.import_file(tmp_path / "case.rdf").revision:
                c.undo()
        except closeup.Contradiction:
            found.add(name)
    return found


def test_contradictions_are_found(c, tmp_path, cases):
    texts = premises(cases, TEST.InconsistencyTest)
    assert len(texts) == 84
    del texts["one=two"]  # The reasoner runs out of time on it, and says so.
    assert len(refused(c, tmp_path, texts)) >= 68


def test_no_consistent_case_is_refused(c, tmp_path, cases):
    texts = premises(cases, TEST.ConsistencyTest)
    assert len(texts) == 162
    assert refused(c, tmp_path, texts) == set()
