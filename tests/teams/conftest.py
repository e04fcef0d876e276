import pytest
from click.testing import CliRunner

import closeup
from closeup_cli.main import cli


@pytest.fixture
def shared(new_url):
    """An empty collection on PostgreSQL, opened by Ada."""
    with closeup.open(new_url(), create=True, author="Ada") as collection:
        yield collection


@pytest.fixture
def run():
    return lambda *words: CliRunner().invoke(cli, list(map(str, words)))
