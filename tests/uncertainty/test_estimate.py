import numpy as np
import pytest
from scipy import stats

import siph


def test_an_exponential_mean_gets_nearly_the_exact_interval():
    y = stats.expon.rvs(size=40, random_state=0)
    found = siph.estimate(y, siph.fit(y, law="exponential"), lambda model: model.mean())
    exact = 2 * y.sum() / stats.chi2(80).ppf([0.975, 0.025])
    assert (found.value, found.low, found.high) == pytest.approx((y.mean(), *exact), rel=0.02)


def test_a_lognormal_quantile_gets_nearly_the_exact_interval():
    y = stats.lognorm(1).rvs(200, random_state=0)
    found = siph.estimate(y, siph.fit(y, law="lognormal"), lambda model: np.log(model.ppf(0.99)), 0.9)
    factors = stats.nct(199, stats.norm.ppf(0.99) * 200**0.5).ppf([0.05, 0.95]) / 200**0.5
    assert (found.low, found.high) == pytest.approx(
        np.log(y).mean() + np.log(y).std(ddof=1) * factors, abs=0.03
    )


def test_a_b10_life_has_bounds_near_survregs(case):
    data = case("units_in_state")
    found = siph.estimate(data, siph.fit(data, law="weibull"), lambda model: model.ppf(0.1))
    assert found.value == pytest.approx(998, abs=0.5)
    assert (found.low, found.high) == pytest.approx((626, 1591), rel=0.1)


def test_a_single_fits_intervals_cover_its_rival_maximum(sample):
    data = sample("danish_fire", time="loss", excess_over=1)
    result = siph.fit(data)
    for found in (
        siph.estimate(data, result, lambda model: model.tail().index),
        siph.intervals(data, result)[0],
    ):
        assert found.low < 1.31 < 2.12 < found.high


def test_an_interval_leaves_a_limit():
    y = stats.expon.rvs(size=100, random_state=3)
    result = siph.fit(y, law="lomax")
    assert result.at_limit == ("alpha",)
    index = siph.estimate(y, result, lambda model: model.tail().index)
    assert siph.fit(y, law="lomax", fixed={"alpha": index.low}).loglik == pytest.approx(
        result.loglik - 1.92, abs=0.25
    )


def test_large_data_get_the_width_of_their_own_size():
    rng = np.random.default_rng(0)
    x = rng.normal(size=40_000)
    data = siph.Lifetimes(np.exp(x / 2 + rng.normal(size=len(x))), covariates=x)
    found = siph.estimate(data, siph.fit(data, law="lognormal"), lambda model: model.coefficients["x1"])
    assert (found.high - found.value, found.value - found.low) == pytest.approx((1.96 / 200,) * 2, rel=0.15)


def test_figures_that_are_infinite_or_missing_and_bad_requests():
    y = stats.lomax(1.05).rvs(200, random_state=0)
    result = siph.fit(y, law="lomax")
    assert siph.estimate(y, result, lambda model: model.mean()).high == np.inf
    assert "no such figure" in siph.estimate(y, result, lambda model: 1 if model.alpha > 1 else None).note
    for arguments, error, message in (
        ((y, result, 0.99), siph.ModelError, "function of a model"),
        ((y, result, lambda model: "a"), siph.ModelError, "Return a number"),
        ((y, result.model, np.mean), siph.ModelError, "not a fit"),
        ((y, result, np.mean, 95), siph.ModelError, "between 0 and 1"),
        ((2 * y, result, np.mean), siph.DataError, "other data"),
    ):
        with pytest.raises(error, match=message):
            siph.estimate(*arguments)
    with pytest.raises(siph.FitError, match="stopped"):
        siph.estimate(y, result, lambda model: model.median(), callback=lambda: True)
