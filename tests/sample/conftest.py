import shutil

import pytest

import closeup
import sample_collection


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The sample's folder. To save a second build, this one is interrupted while tagging and then finished."""
    folder, tag, calls = tmp_path_factory.mktemp("built"), closeup.Collection.tag, []

    def failing(*arguments, **options):
        calls.append(arguments)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return tag(*arguments, **options)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(closeup.Collection, "tag", failing)
        sample_collection.build(folder)
    assert sample_collection.build(folder)
    return folder


@pytest.fixture(scope="session")
def sample(built):
    with closeup.open(built) as collection:
        yield collection


@pytest.fixture
def copied(built, tmp_path):
    """A finished sample to edit, where the command looks for it when the data folder is `tmp_path`."""
    return shutil.copytree(built, tmp_path / "closeup" / "sample")
