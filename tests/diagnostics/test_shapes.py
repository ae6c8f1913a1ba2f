"""Histogram, hazard, mean excess and Hill against textbook formulas and known distributions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from siph import Lifetimes
from siph.diagnostics import empirical, hazard, hill, histogram, mean_excess


def censored(values, limits, **more):
    return empirical(Lifetimes(np.minimum(values, limits), values <= limits, **more))


@pytest.mark.parametrize("log", [False, True])
def test_histogram_of_complete_data_counts_them(log):
    values = np.random.default_rng(0).lognormal(size=1000)
    bins = histogram(empirical(Lifetimes(values)), log)
    assert_allclose(bins.masses * 1000, np.histogram(values, bins.edges)[0], atol=1e-8)
    assert bins.above == pytest.approx(np.mean(values > bins.edges[-1]))


def test_bins_are_logarithmic_only_when_the_data_span_decades():
    rng = np.random.default_rng(1)
    assert histogram(empirical(Lifetimes(rng.pareto(1.2, 500)))).log
    assert not histogram(empirical(Lifetimes(rng.weibull(2, 500)))).log


def test_censored_values_are_not_drawn_as_events():
    values = np.random.default_rng(2).exponential(size=20_000)
    bins = histogram(censored(values, 1.0))
    assert bins.edges[-1] <= 1
    assert_allclose(bins.masses * 20_000, np.histogram(values[values <= 1], bins.edges)[0])
    assert bins.above == pytest.approx(np.exp(-1), abs=0.01)


def test_rounded_values_fill_the_bins_evenly():
    bins = histogram(empirical(Lifetimes(np.repeat(np.arange(1, 21) / 10, 500))))
    assert_allclose(bins.density, 0.5)


def test_hazard_of_censored_truncated_exponentials_is_level():
    rng = np.random.default_rng(3)
    entry = rng.uniform(1, 2, 50_000)
    estimate = censored(entry + rng.exponential(2, 50_000), entry + rng.uniform(0, 5, 50_000), entry=entry)
    edges, rates = hazard(estimate)
    assert edges[0] == pytest.approx(1, abs=1e-3)
    assert np.median(rates) == pytest.approx(0.5, rel=0.03)
    assert_allclose(rates, 0.5, rtol=0.3)


def test_mean_excess_and_hill_of_complete_data_are_the_textbook_ones():
    values = 1 + np.random.default_rng(4).pareto(2, 300)
    estimate = empirical(Lifetimes(values))
    thresholds, excess = mean_excess(estimate)
    assert_allclose(excess, [np.mean(values[values > u] - u) for u in thresholds])
    index = hill(estimate)
    assert_allclose(1 / index.index, [np.mean(np.log(values[values > u] / u)) for u in index.thresholds])


def test_mean_excess_stops_at_the_end_of_follow_up():
    values = np.random.default_rng(5).exponential(size=300)
    thresholds, excess = mean_excess(censored(values, 1.5))
    assert_allclose(excess, [np.mean(np.minimum(values[values > u], 1.5) - u) for u in thresholds])


@pytest.mark.parametrize("kind", ["random", "capped", "binned"])
def test_hill_is_not_fooled_by_censoring(kind):
    rng = np.random.default_rng(6)
    values = 1 + rng.pareto(1.5, 40_000)
    if kind == "binned":
        lower = 1.1 ** np.floor(np.log(values) / np.log(1.1))
        estimate = empirical(Lifetimes(lower, upper=lower * 1.1 * (1 - 1e-12)))
    else:
        estimate = censored(values, 1 + rng.pareto(0.7, 40_000) if kind == "random" else 4.0)
    index = hill(estimate)
    assert_allclose(index.index[index.events > 10_000], 1.5, rtol=0.05)


ROW = st.tuples(
    st.integers(0, 3), st.integers(0, 6), st.sampled_from([0, 0, 1, 3, np.inf]), st.integers(1, 3)
)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(ROW, min_size=1, max_size=10), st.sampled_from([1e-9, 1.0, 1e9]), st.booleans())
def test_any_small_sample_gives_valid_summaries(rows, unit, log):
    entry, wait, width, weights = np.array([*rows, (0, 1, np.inf, 1)], dtype=float).T
    time = entry + wait
    estimate = empirical(Lifetimes(time * unit, None, (time + width) * unit, entry * unit, weights))
    assert np.all(np.diff(estimate.survival) <= 0)
    bins = histogram(estimate, log)
    assert np.all(np.diff(bins.edges) > 0)
    assert np.all(bins.masses >= -1e-12)
    assert bins.below + bins.masses.sum() + bins.above == pytest.approx(1)
    for values in (hazard(estimate, log)[1], mean_excess(estimate)[1], hill(estimate).index):
        assert np.all(np.isfinite(values) & (values >= 0))
