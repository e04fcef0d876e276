import getpass

import pytest

import closeup
from tests.indexer.folders import picture, yes


def test_the_author_is_the_given_one_or_the_variable_or_the_user(c, run, monkeypatch):
    monkeypatch.setenv("CLOSEUP_AUTHOR", "Ben")
    with closeup.open(c.location, author="Ada") as ada:
        ada.tell("rex Type Dog")
    run("-C", c.location, "tell", "-e", "tom Type Cat")
    monkeypatch.delenv("CLOSEUP_AUTHOR")
    run("-C", c.location, "tell", "-e", "kit Type Cat")
    assert [one.author for one in c.history()] == ["closeup" if c.shared else getpass.getuser(), "Ben", "Ada"]
    assert run("-C", c.location, "history", "--about", "tom").stdout.endswith("Ben  edit  Tell tom Type Cat\n")
    with pytest.raises(closeup.Error, match="an author is named by"):
        closeup.open(c.location, author="a\x00")


def test_the_history_of_a_picture_has_its_things_and_nothing_else(c, tmp_path):
    a, b = (f"Photos/{picture(tmp_path / 'Photos' / name, len(name)).name}" for name in ("a.jpg", "bb.jpg"))
    c.index(tmp_path / "Photos", workers=0)
    c.tell("Alice Type Person")
    own = [one.number for one in c.history(about=a)]
    assert [one.kind for one in c.history(about=a)] == ["index"]
    for concerns_a, edit in [
        (True, lambda: c.tag(a, "Dog", (0, 0, 0.5, 0.5))),
        (True, lambda: c.classify(f"{a}#1", "Old")),
        (True, lambda: c.tag(a, "Alice")),
        (False, lambda: c.tag(b, "Alice")),
        (False, lambda: c.tell("Dog SubClassOf Animal")),
        (True, lambda: c.untag(a, f"{a}#1")),
    ]:
        edit()
        own = [c.revision] * concerns_a + own
        assert c.history(1, about=a)[0].number == own[0]
    with pytest.raises(closeup.NotFound):
        c.history(about="nobody")


def test_a_bare_undo_leaves_a_colleagues_change_alone(shared):
    with closeup.open(shared.location, author="Ben") as ben:
        shared.tell("rex Type Dog")
        ben.tell("tom Type Dog")
        assert shared.undo().author == "Ada"
        with pytest.raises(closeup.NotFound, match="nothing to undo among the changes by Ada"):
            shared.undo()
        with pytest.raises(closeup.NotFound, match="nothing to redo"):
            ben.redo()
        ben.tell("kit Type Dog")
        shared.redo()
        assert yes(ben, "Dog") == ["kit", "rex", "tom"]
        assert shared.undo(2).author == "Ben"
        assert yes(ben, "Dog") == ["kit", "rex"]
