"""Samples that are rounded, bounded, clustered, wide, or hold one wild value."""

import math

import numpy as np
import pytest

import siph
from siph.diagnostics.outliers import outliers
from siph.diagnostics.resolution import in_bands, resolution


def censored(times, ends, **more):
    return siph.Lifetimes(np.minimum(times, ends), times <= ends, **more)


@pytest.mark.parametrize("seed", range(3))
def test_many_covariates_win_no_cure_and_no_phases(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(300, 20))
    data = censored(rng.weibull(1.5, 300) * np.exp(x.sum(axis=1) / 20), rng.exponential(3, 300), covariates=x)
    auto = siph.fit_auto(data)
    assert all(one.result.n_params <= 23 and not one.result.model.cure_fraction for one in auto.contenders)
    assert siph.answer(data, auto, "mean", level=None)[0].value == pytest.approx(
        math.gamma(1 + 1 / 1.5), rel=0.15
    )


def test_one_wild_value_is_named_and_the_answer_given_without_it():
    values = np.append(np.random.default_rng(0).lognormal(size=999), 1e6)
    auto = siph.fit_auto(values, laws=True, phases=1)
    assert "may be decided by the one value 1,000,000, far from the rest" in auto.doubts
    found = siph.answer(values, auto, "mean")
    assert found[0].without == pytest.approx(values[:-1].mean(), rel=0.05)
    assert any("Without it: Mean is 1.5" in note for note in found.notes)


def test_the_largest_of_a_power_tail_is_seldom_called_wild():
    rng = np.random.default_rng(1)
    found = [outliers(siph.Lifetimes(rng.pareto(0.8, 200))) for _ in range(300)]
    assert sum(bool(one and one.wild) for one in found) <= 3


@pytest.mark.parametrize("clusters", [1, 2, 5])
def test_few_clusters_do_not_narrow_an_interval(clusters):
    values, widths = np.random.default_rng(3).exponential(size=200), []
    for data in (siph.Lifetimes(values), siph.Lifetimes(values, cluster=np.arange(200) % clusters)):
        (row,) = siph.answer(data, siph.fit(data, law="weibull"), "mean")
        widths.append(row.high - row.low)
    assert widths[1] >= widths[0]


def test_clusters_that_enter_late_get_a_doubt_that_states_the_assumption():
    rng = np.random.default_rng(4)
    entry = rng.uniform(0, 0.5, 120)
    data = siph.Lifetimes(entry + rng.exponential(size=120), entry=entry, cluster=np.arange(120) // 3)
    assert (
        "only if all its members lasted until they entered"
        in siph.fit(data, "weibull", "gamma", 1).doubts[-1]
    )


def test_a_bound_is_never_certain():
    values = np.random.default_rng(5).uniform(0, 10, 300)
    found = siph.answer(values, siph.fit_auto(values, laws=True, phases=1), "survival 50")
    assert found[0].high == pytest.approx(1 - 0.05 ** (1 / 300))
    assert any("cannot make anything certain" in note for note in found.notes)


def test_rounding_wins_no_phases():
    months = np.ceil(np.random.default_rng(6).weibull(0.9, 700) * 70)
    auto = siph.fit_auto(censored(months, 60))
    assert sum(one.weight for one in auto.contenders if one.result.n_params > 4) < 0.1


def test_bands_keep_the_curve_at_their_edges():
    rng = np.random.default_rng(7)
    data = censored(2 * np.ceil(rng.exponential(5, 600) / 2) + rng.normal(0, 0.1, 600), 15)
    edges = np.array(resolution(data))
    assert np.abs(edges % 2 - 1).max() < 0.5  # none lies within a heap
    curves = (siph.diagnostics.empirical(one).sf(edges) for one in (data, in_bands(data, edges)))
    assert next(curves) == pytest.approx(next(curves), abs=1e-4)
    assert not resolution(siph.Lifetimes(rng.exponential(5, 600)))


def test_a_mean_beyond_the_follow_up_is_not_determined_and_the_restricted_mean_is_offered():
    rng = np.random.default_rng(8)
    data = censored(np.where(rng.random(400) < 0.4, np.inf, rng.weibull(1.5, 400)), 6)
    found = siph.answer(data, siph.fit_auto(data, laws=True, phases=1), "mean")
    assert math.isnan(found[0].value)
    assert not found[0].determined
    assert "not determined" in found.summary()
    assert any("Ask for “restricted mean 6”" in note for note in found.notes)
    assert siph.answers.Answers.from_dict(found.to_dict())[0].determined is False


def test_an_effect_speaks_of_those_who_could_be_seen():
    rng = np.random.default_rng(9)
    group = np.arange(4000) % 2
    losses = rng.pareto(1.5, 4000) * np.where(group, 1.0, 0.2)
    data = siph.Lifetimes(losses[losses > 1], entry=1, covariates=group[losses > 1], field="losses")
    fit = siph.fit(data, law="lomax")
    found = siph.answer(data, fit, "median", level=None)
    assert found.effects[0].value == pytest.approx(found[-1].value, rel=0.05)
    whole = siph.answer(data, fit, "median", level=None, population="ground-up")
    assert whole.effects[0].value == pytest.approx(whole[-1].value, rel=1e-4)
