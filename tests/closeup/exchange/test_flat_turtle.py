"""The fast reader gives what rdflib gives, or leaves the file to it."""

import random

import pytest
from rdflib import Graph

from closeup.exchange.rdf.flat import read_flat
from closeup.exchange.rdf.iris import BASE

FLAT = r"""@prefix : <http://x.invalid/a#> . # a remark, with "quotes" .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#>.
:rex a :Dog, :Pet ; :age 7; :born "2020-07-14"^^xsd:date ;
    :name "R\"ex\\ \u00e9\n# ;"@en-GB , "" , "été"^^<http://x.invalid/t> .
<http://x.invalid/b#c> <urn:x:y> :.
@prefix : <http://x.invalid/other/> .
:rex :count "007"^^xsd:integer, 0 ; a :a-1.
"""


def by_rdflib(text):
    return set(Graph().parse(data=text, format="turtle", publicID=BASE))


def test_flat_text_is_read():
    assert (set(read_flat(FLAT)), len(read_flat(FLAT * 2)), read_flat("")) == (by_rdflib(FLAT), 11, [])


@pytest.mark.parametrize(
    "rest", [":a :b [] .", ":a :b 1.5 .", ":a :b <c> .", ':a :b """c""" .', ":a :b :c", ":a :b y:c .", ":a :b :c.d ."]
)
def test_other_text_is_left_alone(rest):
    assert read_flat(FLAT + rest) is None


@pytest.mark.filterwarnings("ignore")
def test_damaged_text_is_never_read_otherwise(caplog):
    caplog.set_level("CRITICAL", "rdflib")
    chance, read = random.Random(0), 0
    for _ in range(1500):
        at = chance.randrange(len(FLAT))
        text = FLAT[:at] + chance.choice(["", *' \t\n\r.,;:"<>#@^\\a1_-é']) + FLAT[at + chance.randrange(3) :]
        if (found := read_flat(text)) is not None:
            assert set(found) == by_rdflib(text), text
            read += 1
    assert read > 200
