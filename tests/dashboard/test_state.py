import pytest
from siph.dashboard.session.dataset import Dataset
from siph.dashboard.session.state import Fits

import siph
from siph.io import Choices

CONTENT = b"y,x\n" + b"".join(b"%d,%d\n" % (value**2, value % 2) for value in range(1, 30))


def dataset(**choices):
    return Dataset.read("data.csv", CONTENT, Choices(time=("y",), **choices))


def fitted(data, intensity="constant"):
    return data, siph.fit(data.lifetimes, intensity=intensity, scaling="none", phases=1)


@pytest.fixture
def fits():
    return Fits()


def test_fits_are_grouped_by_observations_whatever_the_covariates(fits):
    plain, adjusted, excess = (
        fits.add(*fitted(data)) for data in (dataset(), dataset(covariates=("x",)), dataset(excess_over=10))
    )
    assert fits.of(dataset()) == [plain, adjusted]
    assert fits.of(dataset(excess_over=10)) == [excess]
    assert plain.name != adjusted.name
    assert plain.colour != adjusted.colour


def test_a_repeated_fit_is_kept_once(fits):
    assert fits.add(*fitted(dataset())) is fits.add(*fitted(dataset()))


def test_colour_and_selection_survive_renaming_and_removal(fits):
    first, second, third = (
        fits.add(*fitted(dataset(), name)) for name in ("constant", "weibull", "gompertz")
    )
    assert fits.selected(dataset()) is third
    fits.select(second.id)
    fits.rename(second.id, third.name)
    fits.remove(first.id)
    shown = fits.selected(dataset())
    assert (shown.id, shown.colour, shown.name) == (second.id, second.colour, f"{third.name} (2)")
    fits.rename(second.id, " ")
    assert fits.get(second.id).name == second.name
    fits.recolour(second.id, "#000000")
    assert fits.selected(dataset()).colour == "#000000"
    fits.remove(second.id)
    assert fits.selected(dataset()) is third
    assert fits.selected(dataset(excess_over=10)) is None
