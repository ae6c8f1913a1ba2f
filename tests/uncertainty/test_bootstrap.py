import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import siph
from siph.scalings import Gamma
from siph.uncertainty.bands import bootstrap_bands
from siph.uncertainty.draws import percentiles
from siph.uncertainty.resampling import Bootstrap, resample

UNIT = siph.Model(siph.PhaseType([1], [[-1]]))
TIMES = UNIT.rvs(60, 0)
DATA = siph.Lifetimes(np.minimum(TIMES, 1.5), TIMES < 1.5, weights=1 + np.arange(60) % 5)


@pytest.fixture
def executor():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture(scope="module")
def result():
    return siph.fit(DATA, "constant", "none", 1)


def rate(model):
    return -model.phase_type.T[0, 0]


def test_each_refit_is_the_events_over_the_exposure_of_its_resample(result, executor):
    refits = siph.bootstrap(DATA, result, 39, seed=4, executor=executor)
    resamples = [resample(DATA, np.random.default_rng((4, index))) for index in range(39)]
    expected = [(one.weights @ one.event) / (one.weights @ one.time) for one in resamples]
    assert list(map(rate, refits.models)) == pytest.approx(expected, rel=1e-4)
    assert refits.interval(rate) == pytest.approx((min(expected), max(expected)), rel=1e-4)


def test_weighted_rows_are_resampled_as_if_written_out():
    rng = np.random.default_rng(0)
    written_out = np.repeat(DATA.time, DATA.weights.astype(int))
    resamples = [resample(DATA, rng) for _ in range(1500)]
    means = [np.average(one.time, weights=one.weights) for one in resamples]
    assert {one.n_obs for one in resamples} == {len(written_out)}
    assert np.std(means) == pytest.approx(written_out.std() / math.sqrt(len(written_out)), rel=0.06)


def test_a_row_keeps_its_bounds_entry_and_covariates():
    row = np.arange(1.0, 31)
    data = siph.Lifetimes(row, upper=2 * row, entry=row / 2, covariates=-row, covariate_names=["x"])
    drawn = resample(data, np.random.default_rng(0))
    assert len(drawn) < 30
    assert drawn.covariate_names == ("x",)
    assert np.array_equal([drawn.upper / 2, 2 * drawn.entry, -drawn.covariates[:, 0]], [drawn.time] * 3)


def test_a_stop_keeps_the_refits_so_far_and_too_few_give_no_interval(result, executor):
    refits = siph.bootstrap(DATA, result, 999, executor=executor, callback=lambda so_far: so_far.finished > 2)
    assert refits.stopped
    assert 2 < len(refits.models) < 999
    with pytest.raises(siph.FitError, match="needs at least 1999 replicates"):
        refits.interval(rate, 0.999)


def test_resamples_that_cannot_be_fitted_are_counted(executor):
    data = siph.Lifetimes(np.arange(1.0, 21), np.arange(20) == 3)
    refits = siph.bootstrap(data, siph.fit(data, "constant", "none", 1), 12, executor=executor)
    assert refits.finished == 12
    assert refits.failures
    assert all("no events" in reason for reason in refits.failures)
    with pytest.raises(siph.FitError, match="no events"):
        refits.interval(rate)


def test_percentiles_are_order_statistics_and_may_be_infinite():
    assert percentiles(np.arange(1.0, 200), 0.95) == (5, 195)
    assert percentiles(np.append(np.arange(1.0, 190), [np.inf] * 10), 0.95) == (5, np.inf)
    assert np.isnan(Bootstrap((*range(1, 199), np.nan), (), 199).interval(float)).all()
    assert percentiles(np.append(np.arange(1.0, 200), [np.nan] * 50), 0.95) == (5, 195)


def test_the_bands_are_those_of_the_rates_interval(result, executor):
    values = np.array([0.2, 1, 4])
    bands = bootstrap_bands(DATA, result, [values], 39, lambda _: False, executor)
    low, high = siph.bootstrap(DATA, result, 39, executor=executor).interval(rate)
    (survival,), (quantiles,) = bands.survival, bands.quantiles
    assert np.array([survival.low, survival.high]) == pytest.approx(np.exp(-np.outer([high, low], values)))
    assert quantiles.high == pytest.approx(-np.log1p(-quantiles.at) / low)
    extreme = next(one for one in bands.estimates if one.name == "99% quantile")
    assert (extreme.low, extreme.high) == pytest.approx((math.log(100) / high, math.log(100) / low))


def test_a_pair_has_an_interval_for_its_tail_dependence(executor):
    pairs = siph.JointModel([UNIT, UNIT], Gamma(1)).rvs(150, 1)
    result = siph.fit(pairs, "constant", "gamma", 1)
    values = [np.array([1.0])] * 2
    bands = bootstrap_bands(siph.Lifetimes(pairs), result, values, 9, lambda _: False, executor, level=0.8)
    dependence, index = (
        next(one for one in bands.estimates if one.kind == kind)
        for kind in ("upper tail dependence", "tail index")
    )
    # With one phase the copula is Clayton's, whose λ_U is 2^-α.
    assert (dependence.low, dependence.high) == pytest.approx((2**-index.high, 2**-index.low))
