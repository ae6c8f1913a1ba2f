"""Against closed-form likelihoods, differentiated and profiled with SciPy."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.differentiate import hessian

import siph

SAMPLES = Path(__file__).parents[2] / "sample_data"
CHI_SQUARE = stats.chi2(1).ppf(0.95)


def read(name, **choices):
    return siph.read_lifetimes(SAMPLES / name, **choices)


def errors(loglik, at):
    def vectorised(points):
        return np.apply_along_axis(loglik, 0, points)

    curvature = hessian(vectorised, np.array(at), initial_step=0.01, order=4, maxiter=1).ddf
    return np.sqrt(np.diag(np.linalg.inv(-curvature)))


@pytest.fixture(scope="module")
def veterans():
    return read("veterans.csv", time="time", event="status", covariates=["karno"])


def test_weibull_regression_matches_its_closed_form(veterans):
    time, event, x = veterans.time, veterans.event, veterans.covariates[:, 0]

    def loglik(point):
        log_rate, beta, shape = point
        log_hazard = log_rate + beta * x / 100 + shape * np.log(time)
        return event @ (log_hazard + np.log(shape / time)) - np.exp(log_hazard).sum()

    result = siph.fit(veterans, "weibull", "none", 1)
    effect, shape = siph.intervals(veterans, result)
    expected = errors(loglik, [math.log(-result.model.phase_type.T[0, 0]), 100 * effect.value, shape.value])
    assert (100 * effect.error, shape.error) == pytest.approx(expected[1:], rel=2e-3)
    assert effect.high - effect.value == pytest.approx(1.959964 * effect.error)
    assert (effect.method, shape.method) == ("observed information", "profile likelihood")


@pytest.mark.parametrize("families", [("constant", "gamma"), ("pareto", "none")])
def test_the_lomax_index_has_its_profile_interval_however_it_is_written(families):
    values = stats.lomax(1.5).rvs(120, random_state=3)
    result = siph.fit(values, *families, 1)
    (index,) = siph.intervals(values, result)
    for end in (index.low, index.high):
        best = optimize.minimize_scalar(
            lambda t, end=end: -stats.lomax.logpdf(values, end, 0, math.exp(t)).sum()
        )
        assert 2 * (result.loglik + best.fun) == pytest.approx(CHI_SQUARE, abs=0.02)
    assert index.high - index.value > index.value - index.low > 0


def test_redundant_coordinates_do_not_change_the_answer():
    truth = siph.Model(siph.PhaseType([0.6, 0.4], [[-12, 0], [0, -1.5]]), siph.intensities.Weibull(0.8))
    values = truth.rvs(600, 0)
    minimal = siph.fit(values, "weibull", "none", 2, structure="hyperexponential")
    (expected,) = siph.intervals(values, minimal)
    for structure in ("general_coxian", "general"):
        (found,) = siph.intervals(values, siph.fit(values, init=minimal, structure=structure))
        assert found.error == pytest.approx(expected.error, rel=0.01)
        assert (found.low, found.high) == pytest.approx((expected.low, expected.high), rel=0.003)


def test_stable_scaling_gives_the_intervals_of_the_unscaled_model(veterans):
    plain, stable = (
        siph.intervals(veterans, siph.fit(veterans, "weibull", scaling, 1)) for scaling in ("none", "stable")
    )
    for one, other in zip(plain, stable, strict=True):
        assert (other.value, other.low, other.high) == pytest.approx(
            (one.value, one.low, one.high), rel=0.003
        )


def test_a_weight_counts_as_so_many_rows(veterans):
    doubled = veterans.replace(weights=2 * veterans.weights)
    once, twice = (siph.intervals(data, siph.fit(data, "weibull", "none", 1)) for data in (veterans, doubled))
    assert [one.error for one in twice] == pytest.approx([one.error / math.sqrt(2) for one in once], rel=1e-3)


def test_a_cured_share_seen_in_full_has_the_binomial_error():
    rng = np.random.default_rng(0)
    data = siph.Lifetimes(np.append(rng.exponential(size=100), np.full(300, 1e4)), np.arange(400) < 100)
    (cured,) = siph.intervals(data, siph.fit(data, "constant", "compound_poisson", 1))
    assert cured.name == "cured share"
    assert (cured.value, cured.error) == pytest.approx((0.75, math.sqrt(0.75 * 0.25 / 400)), rel=0.01)
    assert cured.low < 0.75 < cured.high


def test_figures_without_an_interval_say_why():
    lung = read("lung.csv", time="time", event="status")
    (at_limit,) = siph.intervals(lung, siph.fit(lung, "weibull", "gamma", 1))
    (fixed,) = siph.intervals(lung, siph.fit(lung, "constant", "none", 1))
    assert "at a limit" in at_limit.note
    assert "fixed by the choice of families" in fixed.note
    assert np.isnan([at_limit.low, at_limit.error, fixed.high]).all()


def test_an_effect_that_runs_to_infinity_has_no_interval():
    x = np.arange(60) >= 45
    data = siph.Lifetimes(np.random.default_rng(0).exponential(size=60), ~x, covariates=x)
    effect, shape = siph.intervals(data, siph.fit(data, "weibull", "none", 1))
    assert math.isnan(effect.low)
    assert "no interval" in effect.note
    assert shape.low < shape.value < shape.high


def test_an_index_that_may_be_infinite_has_an_open_interval():
    fans = read("generator_fans.csv", time="hours", event="status")
    (index,) = siph.intervals(fans, siph.fit(fans, "pareto", "none", 1))
    assert 0 < index.low < index.value < index.high == math.inf
    assert "from above" in index.note


def test_what_is_refused(veterans):
    result = siph.fit(veterans, "weibull", "none", 1)
    with pytest.raises(siph.FitError, match="Continue the fit"):
        siph.intervals(veterans, siph.fit(veterans, callback=lambda _: True))
    with pytest.raises(siph.DataError, match="other data"):
        siph.intervals(veterans.subset(slice(1, None)), result)
    with pytest.raises(siph.ModelError, match="level is 95"):
        siph.intervals(veterans, result, 95)
    with pytest.raises(siph.FitError, match="stopped"):
        siph.intervals(veterans, result, callback=lambda: True)
