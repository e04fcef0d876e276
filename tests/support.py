"""What tests need from outside the checkout."""

import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("CLOSEUP_TEST_DATA", Path(__file__).resolve().parents[2] / "shared"))


def unavailable(reason):
    """Skip, except in CI, where nothing may be missing."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def shared(relative):
    path = SHARED / relative
    if not path.exists():
        unavailable(f"the public test data is absent: {relative} (set CLOSEUP_TEST_DATA)")
    return path
