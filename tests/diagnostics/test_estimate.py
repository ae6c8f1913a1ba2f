"""Kaplan-Meier and Turnbull against SciPy, hand calculations and a general-purpose optimiser."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from siph import DataError, Lifetimes
from siph.diagnostics import empirical
from siph.diagnostics.thinning import thin, thin_rows
from siph.diagnostics.turnbull import turnbull

SAMPLES = Path(__file__).parents[2] / "sample_data"


def test_kaplan_meier_matches_scipy():
    table = pd.read_csv(SAMPLES / "veterans.csv")
    estimate = empirical(Lifetimes(table.time, table.status))
    expected = stats.ecdf(stats.CensoredData.right_censored(table.time, table.status == 0)).sf
    times = np.arange(0, 1100, 0.5)
    assert_allclose(estimate.sf(times), expected.evaluate(times), atol=1e-12)
    assert set(estimate.upper) == set(table.time[table.status == 1])


def test_delayed_entry_matches_risk_sets_counted_one_by_one():
    rng = np.random.default_rng(1)
    entry = rng.integers(1, 6, 300).astype(float)
    time, event, weights = entry + rng.integers(1, 9, 300), rng.random(300) < 0.7, rng.random(300)
    estimate = empirical(Lifetimes(time, event, entry=entry, weights=weights))
    shares = [
        1 - weights[event & (time == t)].sum() / weights[(entry < t) & (t <= time)].sum()
        for t in estimate.upper
    ]
    assert estimate.start == 1
    assert_allclose(estimate.survival, np.cumprod(shares), atol=1e-12)


@pytest.mark.parametrize("upper", [[1, np.inf, 3, 4, 5], [2, np.inf, 5, 4, 7]])
def test_weights_are_repeated_rows(upper):
    time, counts, times = np.arange(1.0, 6), [2, 3, 0, 1, 4], np.linspace(0, 7, 29)
    weighted = empirical(Lifetimes(time, upper=upper, weights=counts))
    repeated = empirical(Lifetimes(np.repeat(time, counts), upper=np.repeat(upper, counts)))
    assert_allclose(weighted.sf(times), repeated.sf(times), atol=1e-6)


def test_values_at_their_entry_time_do_not_end_the_curve():
    table = pd.read_csv(SAMPLES / "danish_fire.csv")
    estimate = empirical(Lifetimes(table.loss, entry=table.threshold))
    assert_allclose(estimate.sf([1.0001, 10]), [np.mean(table.loss > 1), np.mean(table.loss > 10)])
    assert not estimate.notes


def test_the_curve_is_unknown_beyond_a_censored_last_value():
    estimate = empirical(Lifetimes([1, 2, 3, 4], [1, 1, 0, 0]))
    assert_allclose(estimate.sf([2, 4, 4.1]), [0.5, 0.5, np.nan])
    assert_allclose(estimate.isf([0.75, 0.5, 0.4]), [1, 2, np.nan])


def test_an_early_empty_risk_set_moves_the_start_and_says_so():
    estimate = empirical(Lifetimes([1, 3, 4, 5, 6], entry=[0, 2, 2, 2, 2]))
    assert estimate.start == 2
    assert_allclose(estimate.survival, [0.75, 0.5, 0.25, 0])
    assert "2 to 6" in estimate.notes[0]


def test_a_time_with_nobody_at_risk_is_noted():
    estimate = empirical(Lifetimes([1, 2, 6, 7], [1, 0, 1, 1], entry=[0, 0, 5, 5]))
    assert "between 2 and 5" in estimate.notes[0]


def test_joint_data_are_refused():
    with pytest.raises(DataError, match="marginal"):
        empirical(Lifetimes([[1, 2], [3, 4]]))


def test_turnbull_of_current_status_data_is_the_isotonic_regression():
    rng = np.random.default_rng(2)
    visit = np.sort(rng.uniform(0, 3, 500))
    happened = rng.exponential(size=500) < visit
    estimate = empirical(Lifetimes(np.where(happened, 0, visit), upper=np.where(happened, visit, np.inf)))
    assert estimate.method == "Turnbull"
    assert_allclose(1 - estimate.sf(visit), optimize.isotonic_regression(happened * 1.0).x, atol=1e-5)


def test_turnbull_of_right_censored_data_is_kaplan_meier():
    rng = np.random.default_rng(3)
    entry = rng.integers(0, 3, 200).astype(float)
    data = Lifetimes(entry + rng.integers(1, 30, 200), rng.random(200) < 0.6, entry=entry)
    steps = turnbull(data.time, data.upper, data.entry, data.weights)
    assert_allclose(steps.lower, empirical(data).lower)
    assert_allclose(np.cumprod(steps.kept), empirical(data).survival, atol=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_no_curve_on_a_full_grid_is_more_likely_than_turnbull(seed):
    rng = np.random.default_rng(seed)
    entry = rng.integers(0, 4, 80) * (seed % 2)
    lower = entry + rng.integers(0, 7, 80)
    upper = np.where(rng.random(80) < 0.25, np.inf, lower + rng.integers(1, 4, 80))
    weights = rng.integers(1, 4, 80)
    last = np.minimum(upper, 14).astype(int)

    def loglik(survival):
        survival = np.append(survival, 0)
        return weights @ np.log((survival[lower] - survival[last]) / survival[entry])

    def loss(hazards):
        return -loglik(np.exp(-np.append(0, np.cumsum(hazards))))

    best = optimize.minimize(loss, np.full(13, 0.2), bounds=[(1e-9, 15)] * 13)
    estimate = empirical(Lifetimes(lower, upper=upper, entry=entry, weights=weights))
    reached = loglik(estimate.sf(np.minimum(np.arange(14.0), estimate.end)))
    assert -best.fun - 1e-6 <= reached <= -best.fun + 1e-2
    assert estimate.events.sum() == pytest.approx(weights[np.isfinite(upper)].sum())


def test_turnbull_recovers_the_truth_from_many_truncated_intervals():
    rng = np.random.default_rng(4)
    value, entry = rng.exponential(size=60_000), rng.uniform(0, 1, 60_000) * (rng.random(60_000) < 0.7)
    value, entry = value[value > entry], entry[value > entry]
    width = rng.uniform(0.1, 0.5, len(value))
    lower = entry + np.floor((value - entry) / width) * width
    estimate = empirical(Lifetimes(lower, upper=lower + width, entry=entry))
    times = np.array([0.3, 0.5, 1, 2, 4])
    assert_allclose(estimate.sf(times), np.exp(-times), atol=0.02)
    assert not estimate.notes


def test_thinning_keeps_the_extremes():
    kept = thin(1_000_000)
    assert len(kept) <= 1500
    assert {*range(100), *range(999_900, 1_000_000)} <= set(kept)
    cloud = np.random.default_rng(5).pareto(1, (50_000, 2))
    rows = np.concatenate(thin_rows(cloud, np.ones(len(cloud))))
    assert len(set(rows)) == len(rows) <= 2500
    assert {*cloud.argmax(axis=0), *cloud.argmin(axis=0)} <= set(rows)
