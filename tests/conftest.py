import pytest
from hypothesis import HealthCheck, settings

import closeup

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def c(tmp_path):
    """An empty collection."""
    with closeup.open(tmp_path / "collection", create=True) as collection:
        yield collection
