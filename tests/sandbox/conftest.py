import pytest

from tests.storage.sites import Program


@pytest.fixture
def box(clearing_sandbox):
    return clearing_sandbox


@pytest.fixture
def program(box):
    """A member's API client, by its code."""
    return lambda code: Program(next(key for name, key in box.keys.items() if name.endswith(f" {code}")), box.url)
