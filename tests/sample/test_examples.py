from pathlib import Path

import pytest

from sample_collection import EXAMPLES

# For each title, some pictures that are yes, unknown and no.
CLAIMS = {
    "A dog and no people": ("ball-game home-alone", "morning-run moonlit-park", "autumn-walk two-cats"),
    "Only Alice and Bob": ("autumn-walk beach-sunset", "lake-walk seaside-stroll", "beach-friends corner-shop"),
    "Exactly two animals": ("two-cats harbour-gulls", "home-alone", "duck-pond ball-game"),
    "Scenery, by its definition": ("lake-morning lighthouse", "sunset-hills", "red-car duck-pond lake-walk"),
    "An animal: never in an astrophoto": ("regatta duck-pond", "new-puppy", "hubble_deep_field lighthouse"),
    "A dog but no animal: impossible": ("", "", "ball-game new-puppy"),
    "A cat or a dog, even if nobody knows which": ("box-mystery cat-nap", "regatta", "duck-pond"),
    "Much orange, and nobody there": ("dog-at-dusk sail-home", "sunset-hills", "beach-sunset moonlit-park"),
    "Coloured like the harbour, without people": ("beach-dogs", "morning-run", "beach-friends sunset-hills"),
    "A bird above a boat": ("harbour-gulls sail-home", "regatta", "lighthouse beach-dogs"),
    "A copy of a picture with a dog": ("ball-game-small", "ball-game", "beach-dogs new-puppy"),
}


def stems(names):
    return {Path(name).stem for name in names if "#" not in name}


@pytest.mark.parametrize("views", [True, False])
@pytest.mark.parametrize("title", EXAMPLES)
def test_an_example_has_the_outcomes_that_it_claims(sample, title, views):
    answer = sample.query(EXAMPLES[title], views=views)
    assert not answer.undecided
    for claimed, found in zip(CLAIMS[title], (answer.yes, answer.unknown, answer.no), strict=True):
        assert set(claimed.split()) <= stems(found)
        assert bool(claimed) == bool(found)


def test_the_examples_are_views(sample):
    assert set(sample.views()) == set(EXAMPLES)


@pytest.mark.parametrize("kind", ["Cat", "Dog"])
def test_neither_case_is_known_by_itself(sample, kind):
    assert "Sample/box-mystery.jpg" in sample.query(f"depicts some {kind}").unknown


def test_the_vocabulary_rules_out_animals_in_an_open_picture(sample):
    name = "Sample/hubble_deep_field.jpg"
    assert not sample.picture(name).complete
    reasons = sample.why(name, "depicts some Animal").statements
    assert any(reason.startswith("Astrophoto SubClassOf") for reason in reasons)


def test_there_is_one_duplicate(sample):
    assert stems(sample.query("Document and like another Document by copy").yes) == {"ball-game", "ball-game-small"}


def test_the_tour_gives_every_example():
    tour = (Path(__file__).parents[2] / "docs" / "tutorial" / "examples.md").read_text(encoding="utf-8")
    assert [text for example in EXAMPLES.items() for text in example if text not in tour] == []
