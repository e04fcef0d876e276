import itertools
import os
import secrets
import shutil

import pytest
import sqlalchemy as sa
from hypothesis import HealthCheck, settings

import closeup
from tests.support import unavailable

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--postgres", action="store_true", help="keep the tests' collections on PostgreSQL")


def pytest_configure(config):
    config.addinivalue_line("markers", "sqlite: is about the SQLite file, and so is left out with --postgres")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--postgres"):
        items[:] = [item for item in items if not item.get_closest_marker("sqlite")]


@pytest.fixture(scope="session")
def server():
    """The scratch PostgreSQL server, as its superuser."""
    url = os.environ.get("CLOSEUP_TEST_POSTGRES") or unavailable("no PostgreSQL server; run this through .ci/postgres")
    engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with engine.connect() as connection:
        yield connection


@pytest.fixture(scope="session")
def new_url(server, tmp_path_factory):
    """Gives the URL of another empty schema with each call. Making one is far quicker than making a database."""
    url, numbers = server.engine.url.set(database=f"test_{secrets.token_hex(6)}"), itertools.count()
    server.exec_driver_sql(f"CREATE DATABASE {url.database}")
    engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)

    def make():
        schema = f"collection{next(numbers)}"
        connection.exec_driver_sql(f"CREATE SCHEMA {schema}")
        return url.update_query_dict({"options": f"-csearch_path={schema}"}).render_as_string(hide_password=False)

    with pytest.MonkeyPatch.context() as patch, engine.connect() as connection:
        patch.setenv("CLOSEUP_CACHE", str(tmp_path_factory.mktemp("cache")))
        # So that a collection can be opened again by its `location`, which has no password.
        patch.setenv("PGPASSWORD", url.password or "")
        yield make
    server.exec_driver_sql(f"DROP DATABASE {url.database} WITH (FORCE)")


@pytest.fixture(scope="session")
def fresh(request, tmp_path_factory):
    """Opens another empty collection with each call. Copying one is far quicker than migrating one."""
    if request.config.getoption("--postgres"):
        new_url = request.getfixturevalue("new_url")
        return lambda folder=None: closeup.open(new_url(), create=True)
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
