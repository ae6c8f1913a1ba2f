import gc
from pathlib import Path

import pytest

import siph

TESTS = Path(__file__).parent


def pytest_collection_finish():
    """What has been imported stays, and every full collection of garbage would go through all of it."""
    gc.freeze()


@pytest.fixture(scope="session")
def sample():
    return lambda name, **columns: siph.read_lifetimes(
        TESTS.parent / "sample_data" / f"{name}.csv", **columns
    )


@pytest.fixture(scope="session")
def case():
    return lambda name, **columns: siph.read_lifetimes(TESTS / "io" / "cases" / f"{name}.csv", **columns)
