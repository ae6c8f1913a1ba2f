"""The check of a model against the data's own curve."""

import numpy as np
import pytest

import siph
from siph.diagnostics import curve_check
from siph.laws import Exponential, Weibull

LAW = Weibull(shape=1.5)


def sample(design, seed, count=400):
    rng = np.random.default_rng(seed)
    y = LAW.rvs(count, random_state=rng)
    start, end = rng.uniform(0, 0.8, count), rng.uniform(0.5, 3, count)
    if design == "censored":
        return siph.Lifetimes(np.minimum(y, end), y <= end)
    if design == "entry":
        return siph.Lifetimes(y[y > start], entry=start[y > start])
    if design == "cutoff":
        return siph.Lifetimes(y[y < end], cutoff=end[y < end])
    if design == "visits":
        before = np.floor((y + start) / 0.8) * 0.8 - start
        return siph.Lifetimes(np.maximum(before, 0), upper=before + 0.8)
    if design == "clusters":
        return siph.Lifetimes(np.repeat(y[: count // 2], 4), cluster=np.arange(2 * count) // 4)
    return siph.Lifetimes(y, covariates=np.arange(count) % 4)


@pytest.mark.parametrize("design", ["censored", "entry", "cutoff", "visits", "clusters", "groups"])
def test_the_true_model_passes_and_another_shape_fails(design):
    assert sum(not curve_check(sample(design, seed), LAW).passed for seed in range(30)) <= 2
    assert not curve_check(sample(design, 0), Weibull(shape=2.6)).passed


def test_the_counts_are_those_of_a_one_sample_log_rank_test():
    data = sample("censored", 1)
    (found,) = curve_check(data, Exponential(rate=1)).departures
    reached = np.minimum(data.time, found.place)
    exposure = (data.time - reached if found.beyond else reached).sum()
    events = data.event & ((data.time > found.place) == found.beyond)
    assert (found.observed, found.expected) == pytest.approx((events.sum(), exposure))


def test_it_names_the_third_of_a_number_that_the_model_misses():
    rng = np.random.default_rng(2)
    age = rng.uniform(40, 70, 900)
    data = siph.Lifetimes(rng.weibull(np.where(age > 60, 4, 1.2)), covariates=age, covariate_names=["age"])
    assert "misses the data for age 60" in siph.fit(data, law="weibull").doubts[-1].replace("59.", "60")


def test_a_slight_departure_in_large_data_is_no_doubt():
    assert curve_check(siph.Lifetimes(LAW.rvs(100_000, random_state=3)), Weibull(shape=1.53)).passed


def test_six_failures_are_little_to_test():
    hours = np.append([230, 334, 423, 990, 1009, 1510], np.linspace(50, 2050, 1694))
    summary = siph.fit(siph.Lifetimes(hours, np.arange(1700) < 6), law="weibull").summary()
    assert summary.count("Little to test") == 2
    assert "Passed" not in summary
