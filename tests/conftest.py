import gc
import os
from pathlib import Path

import pytest

# Each test process has one core. The tests of threads ask for more themselves.
os.environ.update(OPENBLAS_NUM_THREADS="1", SIPH_THREADS="1")

import siph
from siph.uncertainty import draws

TESTS = Path(__file__).parent


def pytest_collection_finish():
    """What has been imported stays, and every full collection of garbage would go through all of it."""
    gc.freeze()


@pytest.fixture
def few_draws(monkeypatch):
    """For tests of what is shown or printed, and not of how wide an interval is."""
    monkeypatch.setattr(draws, "USUAL_DRAWS", 80)


@pytest.fixture(scope="session")
def sample():
    return lambda name, **columns: siph.read_lifetimes(
        TESTS.parent / "sample_data" / f"{name}.csv", **columns
    )


@pytest.fixture(scope="session")
def case():
    return lambda name, **columns: siph.read_lifetimes(TESTS / "io" / "cases" / f"{name}.csv", **columns)
