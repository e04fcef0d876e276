import shutil

import pytest
from hypothesis import HealthCheck, settings

import closeup

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def fresh(tmp_path_factory):
    """Opens another empty collection with each call. Copying one is far quicker than migrating one."""
    empty = tmp_path_factory.mktemp("empty")
    closeup.open(empty, create=True).close()

    def open_one(folder=None):
        return closeup.open(shutil.copytree(empty, folder or tmp_path_factory.mktemp("fresh"), dirs_exist_ok=True))

    return open_one


@pytest.fixture
def c(fresh, tmp_path):
    """An empty collection."""
    with fresh(tmp_path / "collection") as collection:
        yield collection
