import pytest

import closeup
from tests.teams.furnishing import assert_whole, every_row, furnish


def test_a_collection_goes_to_the_server_and_back_whole(new_url, run, tmp_path):
    url = new_url()
    with closeup.open(tmp_path / "first", create=True, author="Ada") as first:
        furnish(first, tmp_path)
        rows = every_row(first)
    assert run("-C", tmp_path / "first", "copy", url).exit_code == 0
    assert run("copy", url, tmp_path / "back").exit_code == 0
    for place in (url, tmp_path / "back"):
        with closeup.open(place) as copy:
            assert every_row(copy) == rows


def test_copies_and_backups_answer_and_undo_alike(shared, new_url, tmp_path):
    furnish(shared, tmp_path)
    shared.backup(tmp_path / "backup")
    with closeup.open(tmp_path / "backup") as backup:
        backup.copy_to(url := new_url())
    for place in (shared.location, tmp_path / "backup", url):
        with closeup.open(place, author="Ada") as copy:
            assert_whole(copy)


def test_a_copy_never_overwrites(shared, tmp_path):
    shared.tell("rex Type Dog")
    with closeup.open(tmp_path, create=True) as local:
        local.tell("tom Type Cat")
        for source, target in ((local, shared), (shared, local), (shared, shared), (local, local)):
            with pytest.raises(closeup.Error, match="holds a collection already"):
                source.copy_to(target.location)
        assert [list(one.query("Thing").yes) for one in (shared, local)] == [["rex"], ["tom"]]
