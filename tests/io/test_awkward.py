"""Awkward data, from the file to the fit: a plain message, or a fit that an independent route confirms."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import siph

SAMPLES = Path(__file__).parents[2] / "sample_data"
WEIBULL = {"intensity": "weibull", "scaling": "none", "phases": 1}
VALUES = np.round(10 * np.random.default_rng(1).weibull(0.7, 80) + 0.01, 3)


def read(columns, **choices):
    return siph.read_lifetimes(pd.DataFrame(columns).to_csv(index=False).encode(), **choices)


def best_weibull(data):
    """The largest Weibull log-likelihood, by SciPy, for data without entry times or covariates."""
    lower = np.where(data.left_censored, -np.inf, data.time)
    censored = stats.CensoredData.interval_censored(lower, data.upper)
    law = stats.weibull_min(*stats.weibull_min.fit(censored, floc=0))
    between = law.sf(data.time[~data.event]) - law.sf(data.upper[~data.event])
    return law.logpdf(data.time[data.event]).sum() + np.log(between).sum()


@pytest.mark.parametrize(
    ("columns", "covariates", "words"),
    [
        ({"time": [5.0] * 30}, [], "All values are equal"),
        ({"time": VALUES, "status": 0}, [], "no events"),
        ({"time": VALUES, "status": np.arange(80) < 3}, [], "fewer events"),
        ({"time": VALUES, "x": 7}, ["x"], "x is constant"),
        ({"time": VALUES, "x": np.arange(80) % 7, "z": 3 - 2 * (np.arange(80) % 7)}, ["x", "z"], "collinear"),
    ],
)
def test_data_that_cannot_be_fitted_get_their_own_message(columns, covariates, words):
    with pytest.raises(siph.DataError, match=words):
        siph.fit(read(columns, covariates=covariates))


STEPS = np.floor(VALUES / 2) * 2
MUST_FIT = {
    "few distinct failures, most censored at the maximum": {
        "time": np.repeat([2, 8, 9, 20, 20], [1, 9, 5, 10, 75]),
        "status": np.repeat([1, 0], [25, 75]),
    },
    "small values in a narrow range": {"time": np.round(np.linspace(0.012, 0.019, 20), 5)},
    "only intervals": {"lower": STEPS + 1, "upper": STEPS + 3},
    "left-censored with entry 0": {"time": [f"{v}" if v > 1 else "<1" for v in VALUES], "entry": 0},
    "exact zeros": {"time": np.round(VALUES)},
}


@pytest.mark.parametrize("case", MUST_FIT)
def test_awkward_data_fit(case):
    data = read(MUST_FIT[case])
    reference = best_weibull(data)
    assert siph.fit(data, **WEIBULL).loglik == pytest.approx(reference, abs=0.01)
    larger = siph.fit(data, "weibull", "gamma", 2)
    assert larger.loglik >= reference - 0.05
    assert larger.loglik == pytest.approx(larger.model.loglik(data), abs=1e-4)


def test_a_covariate_near_1_6e9_has_the_effect_of_the_centred_one():
    offset = np.round(np.log(VALUES) * 300 + np.random.default_rng(2).normal(0, 900, 80))
    huge, centred = (
        siph.fit(read({"time": VALUES, "x": base + offset}, covariates="x"), **WEIBULL) for base in (1.6e9, 0)
    )
    assert huge.loglik == pytest.approx(centred.loglik, abs=1e-3)
    assert huge.model.coefficients["x"] == pytest.approx(centred.model.coefficients["x"], rel=1e-3)
    assert huge.model.given([1.6e9]).median() == pytest.approx(centred.model.median(), rel=1e-3)


def test_gompertz_on_a_falling_hazard_ends_at_the_exponential():
    result = siph.fit(read({"time": VALUES}), "gompertz", "none", 1)
    assert result.loglik == pytest.approx(-len(VALUES) * (np.log(VALUES.mean()) + 1), abs=0.01)
    assert result.status == "limit"


@pytest.mark.parametrize(("intensity", "scaling"), [("pareto", "none"), ("weibull", "gamma")])
def test_values_at_their_entry_time_make_no_spike(intensity, scaling):
    data = siph.read_lifetimes(SAMPLES / "danish_fire.csv", time="loss", entry="threshold")
    result = siph.fit(data, intensity, scaling, 3)
    assert result.loglik >= -3339.0105  # the Lomax law, which both contain
    hazards = result.model.hazard([1, 1.001, 1.05])
    assert hazards.max() < 3 * hazards.min()
