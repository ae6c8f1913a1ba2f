from pathlib import Path

import pytest

import siph


@pytest.fixture(scope="session")
def sample():
    folder = Path(__file__).parents[2] / "sample_data"
    return lambda name, **columns: siph.read_lifetimes(folder / f"{name}.csv", **columns)
