"""The table of tails, against closed forms."""

import re

import numpy as np
import pytest
from scipy import optimize, stats

import siph
from siph import report
from siph.diagnostics import groups


def table_of(fit, members=None):
    rows = [*report.own_tail_rows(fit, members or {}), *report.leader_tail_rows(fit)]
    table = report.tail_table(rows, fit.data)
    return rows, [dict(zip(table.titles, row, strict=True)) for row in table.rows], table.remarks


def test_a_lomax_law_has_its_constant_its_profile_interval_and_its_onset():
    y = stats.lomax(1.5, scale=2).rvs(600, random_state=1)
    fit = siph.fit(y, law="lomax")
    (row,), (cells,), _ = table_of(fit)
    alpha, scale = fit.model.alpha, fit.model.scale

    def deviance(index):
        best = optimize.minimize_scalar(lambda s: stats.lomax.nnlf((index, 0, s), y), bounds=(0.1, 20))
        return 2 * (fit.loglik + best.fun) - stats.chi2.ppf(0.95, 1)

    ends = [optimize.brentq(deviance, *bracket) for bracket in ((0.5, alpha), (alpha, 5))]
    assert row.orders == pytest.approx(ends, rel=2e-3)
    constant, power = map(float, re.findall(r"\d+\.\d+", cells["Asymptote"]))
    assert (constant, power) == pytest.approx((scale**alpha, alpha), rel=1e-3)
    # The asymptote is (1 + scale / y)^α times the curve.
    assert float(cells["Sets in"]) == pytest.approx(scale / (1.1 ** (1 / alpha) - 1), rel=0.03)
    assert cells["Class"] == "Regularly varying"
    assert cells["Finite moments"] == ("Mean, not variance" if ends[1] < 2 else "Mean; variance in doubt")


def test_each_group_and_each_leading_model_has_a_row():
    rng = np.random.default_rng(2)
    y = np.append(rng.pareto(0.5, 400), rng.weibull(2, 400))
    data = siph.Lifetimes(y, covariates=np.repeat([0, 1], 400)[:, None], covariate_names=["light"])
    fit = siph.fit_auto(data, laws=["lomax", "weibull"])
    (heavy, light, *leaders), cells, _ = table_of(fit, groups(data, "light"))
    assert heavy.estimate.low < 0.5 < heavy.estimate.high and light.estimate.low < 2 < light.estimate.high
    assert [one["Finite moments"] for one in cells[:2]] == ["Not even the mean", "All"]
    assert [one.name for one in leaders] == list(fit.weights)[: len(leaders)]
    assert all(one.estimate.low < one.estimate.value < one.estimate.high for one in leaders)


def test_data_that_end_early_determine_no_moment(sample):
    data = sample("wilms_relapse", time="edrel", event="rel")
    _, (cells,), remarks = table_of(siph.fit(data, law="lomax"))
    assert not report.reaches_the_tail(data)
    assert cells["Finite moments"] == "Not determined"
    assert "an assumption" in remarks[-1]


def test_each_cause_has_its_weibull_shape(sample):
    rows, _, _ = table_of(siph.fit(sample("failure_modes", cause="mode"), law="weibull"))
    shapes = {one.name: one.estimate.value for one in rows}
    assert shapes == pytest.approx(
        {"All causes": 4.856, "Surge alone": 0.6884, "Wear alone": 4.856}, rel=1e-3
    )
