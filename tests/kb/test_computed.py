"""A new kind of computed class needs only its node, its `verdicts` and a line in the table of kinds."""

import pytest
from pyroaring import BitMap

import closeup
from kb.language import syntax as s
from kb.query import kinds, run
from kb.query.computed import ComputedKind
from kb.query.verdicts import Verdicts


@pytest.fixture
def c(c, monkeypatch):
    monkeypatch.setattr(s.Phrase, "by_keyword", {})

    class Starts(s.Phrase):
        keyword = "starts"

    class StartsKind(ComputedKind):
        """Yes if the name starts with the text. It is unknown for a name that starts with x."""

        def verdicts(self, starts, among, context):
            names = context.snapshot.names.of(among)
            yes = BitMap(id for id, name in names.items() if name.startswith(starts.text))
            unknown = BitMap(id for id, name in names.items() if name.startswith("x"))
            return Verdicts(among, yes, among - yes - unknown)

    monkeypatch.setitem(kinds.KINDS, Starts, StartsKind())
    c.tell("rex Type Dog\nrita Type Cat\ntom Type Dog\nxena Type Dog\np depicts rex\nq depicts tom\nComplete: q")
    return c


def outcome(answer):
    return sorted(answer.yes), sorted(answer.unknown)


@pytest.mark.parametrize("views", [False, True])
def test_it_is_a_class_to_the_rest_of_the_query(c, views, monkeypatch):
    monkeypatch.setattr(run, "_WORTH_DEFERRING", 0)
    assert outcome(c.query('starts "r"', views=views)) == (["rex", "rita"], ["xena"])
    assert outcome(c.query('Dog and starts "r"', views=views)) == (["rex"], ["rita", "xena"])
    assert outcome(c.query('Dog and not starts "r"', views=views)) == (["tom"], ["p", "q", "xena"])
    nested = c.query('depicts some starts "r"', views=views)
    assert (list(nested.yes), "q" in nested.no) == (["p"], True)
    assert c.select('select ?p, ?x where ?p depicts ?x, ?x Type starts "t"', views=views) == [("q", "tom")]


def test_it_is_a_stage_of_the_plan_and_part_of_an_explanation(c):
    assert "starts" in [stage.name for stage in c.query('Dog and starts "r"').plan]
    why = c.why("rex", 'Dog and starts "r"')
    assert (why.verdict, why.statements, len(why.witnesses)) == ("yes", ["rex Type Dog"], 1)


def test_a_view_of_it_is_stored_and_follows_edits(c):
    c.save_view("R", 'Dog and STARTS "r"')
    c.tell("ruby Type Dog")
    with closeup.open(c.location) as other:
        assert other.views() == {"R": 'Dog and starts "r"'}
        assert sorted(other.query("R").yes) == sorted(c.query("R").yes) == ["rex", "ruby"]


def test_containment_knows_it_only_as_itself(c):
    assert c.contains('Dog and starts "r"', 'starts "r"')
    assert not c.contains('starts "r"', 'starts "t"')


def test_its_keyword_stays_free_as_a_name_and_it_goes_in_no_statement(c):
    c.tell("rex Type starts")
    assert list(c.query("starts").yes) == ["rex"]
    with pytest.raises(closeup.LanguageError, match="'starts' goes only in queries"):
        c.tell('Dog SubClassOf starts "r"')
