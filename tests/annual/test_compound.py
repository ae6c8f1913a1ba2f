"""A year's total against closed forms, Panjer's recursion in R's actuar, and simulation."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import siph
from siph.laws import Exponential, Gamma, Lognormal, Lomax, Weibull
from siph.models import Compound, Population

CHANCES = np.array([0.999, 0.9, 0.5, 0.1, 1e-2, 1e-4, 1e-6])
PANJER = {
    "lomax 2.4": Compound(Lomax(2.4, 2), 16),
    "lomax 0.8": Compound(Lomax(0.8, 1), 5),
    "lognormal": Compound(Lognormal(0, 1.5), 10, size=3),
    "weibull": Compound(Weibull(0.5, 1), 0.5),
}


@pytest.mark.parametrize(
    ("shape", "rate", "size", "threshold"),
    [
        (0.3, 0.01, math.inf, 0),
        (1, 3, math.inf, 2),
        (20, 16, 0.5, 0),
        (2, 200, 10, 0),
        (1, 5000, math.inf, 0),
    ],
)
def test_a_sum_of_gamma_losses_is_a_mixture_of_gammas(shape, rate, size, threshold):
    year = Compound(Population(Gamma(shape, 1), threshold=threshold), rate, size)
    count = stats.poisson(rate) if math.isinf(size) else stats.nbinom(size, size / (size + rate))
    counts = np.arange(1, count.isf(1e-15) + 5)
    amounts = year.isf(chances := CHANCES * count.sf(0))
    given = stats.gamma(counts * shape, loc=counts * threshold)
    assert year.no_loss == pytest.approx(count.pmf(0), rel=1e-10)
    assert given.sf(amounts[:, None]) @ count.pmf(counts) == pytest.approx(chances, rel=1e-4)
    assert year.sf(amounts) == pytest.approx(chances, rel=1e-9)
    assert year.pdf(amounts[1:]) == pytest.approx(given.pdf(amounts[1:, None]) @ count.pmf(counts), rel=5e-3)
    assert year.layer(0, math.inf) == pytest.approx(rate * (shape + threshold), rel=1e-5)


def test_a_geometric_sum_of_exponential_losses_is_exponential():
    year = Compound(Exponential(rate=2), 4, size=1)
    amounts = np.array([0, 1, 10, 50, 100, 1000])
    assert year.logsf(amounts) == pytest.approx(math.log(0.8) - 0.4 * amounts, rel=1e-3)
    assert year.tvar(0.99) == pytest.approx((math.log(80) + 1) / 0.4, rel=1e-4)
    assert year.ppf(0.1) == 0
    assert (year.mean(), year.var()) == pytest.approx((2, 6))
    assert year.moment(3) == pytest.approx(0.8 * 6 / 0.4**3, rel=1e-4)
    assert year.expect(lambda y: math.exp(-y)) == pytest.approx(0.2 + 0.8 * 0.4 / 1.4, rel=1e-4)
    assert year.tail().kind == "exponential"


@pytest.mark.parametrize("case", PANJER)
def test_it_agrees_with_panjer(case):
    table = pd.read_csv(Path(__file__).with_name("panjer.csv")).query("case == @case")
    assert PANJER[case].sf(table["amount"]) == pytest.approx(table["sf"].to_numpy(), rel=1e-4)


def test_without_a_mean_it_agrees_with_simulation_and_joins_its_asymptote():
    year, rng, years = PANJER["lomax 0.8"], np.random.default_rng(1), 1_000_000
    owners = np.repeat(np.arange(years), rng.poisson(5, years))
    totals = np.bincount(owners, rng.pareto(0.8, len(owners)), years)
    for chance in (0.5, 0.1, 1e-2, 1e-3, 1e-4):
        assert abs(np.mean(totals > year.isf(chance)) - chance) < 3 * math.sqrt(chance / years)
    assert year.mean() == year.tvar(0.99) == math.inf
    assert year.limited_mean(1000) == pytest.approx(np.minimum(totals, 1000).mean(), rel=0.01)
    far = np.geomspace(1e7, 1e100, 200)
    assert year.logsf(far) == pytest.approx(np.log(5) - 0.8 * np.log(far), abs=1e-4)
    assert year.tail().index == 0.8


def test_it_is_saved_and_read_back():
    for year in PANJER.values():
        assert siph.from_dict(year.to_dict()) == year
    assert siph.load(Path(__file__).parents[1] / "saved" / "model-v4-compound.json") == PANJER["lognormal"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((Lomax(), 2e5), "at most 100,000"),
        ((Lomax(), 0), "above 0"),
        ((Lomax(), math.nan), "above 0"),
        ((Lomax(), 1, 0), "leave it out for Poisson"),
        ((3, 1), "a distribution of one loss"),
        ((Population(Lomax(), threshold=1, share=0.5), 1), "only counted"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(siph.ModelError, match=message):
        Compound(*arguments)
