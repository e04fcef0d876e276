import pytest

import closeup
from tests.closeup.exchange.cases import save


@pytest.fixture
def other(tmp_path):
    """A second empty collection."""
    with closeup.open(tmp_path / "other", create=True) as collection:
        yield collection


@pytest.fixture
def load(c, tmp_path):
    """Imports some content into `c`."""
    return lambda content, name="input", **options: c.import_file(save(tmp_path, name, content), **options)
