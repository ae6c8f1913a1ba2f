"""Fitted against empirical: checked on the Lomax law S(y) = (1 + y)^-α and on simulated data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from siph import DataError, JointModel, Lifetimes, Model, diagnostics
from siph.data.factors import Factor
from siph.diagnostics import FittedLaw, Pair, empirical
from siph.diagnostics.covariates import at_profile, factors, groups
from siph.diagnostics.pairs import cell_centres, model_density
from siph.intensities import Constant, Gompertz, Pareto, Weibull
from siph.models.phase_type import PhaseType
from siph.scalings import CompoundPoisson, Gamma

UNIT = PhaseType([1.0], [[-1.0]])
TRUTH = stats.lomax(2.5)


def lomax(**coefficients):
    return Model(UNIT, Constant(), Gamma(2.5), coefficients)


def draw(size, seed=0):
    return TRUTH.rvs(size, random_state=seed)


@pytest.mark.parametrize("size", [200, 50_000])
def test_distance_is_the_kolmogorov_smirnov_statistic(size):
    values = draw(size)
    found = diagnostics.distance(empirical(Lifetimes(values)), FittedLaw(lomax()))
    assert found == pytest.approx(stats.kstest(values, TRUTH.cdf).statistic, abs=1e-6)


def test_qq_points_of_complete_data_use_hazen_positions():
    values = draw(100)
    points = diagnostics.qq_points(empirical(Lifetimes(values)), FittedLaw(lomax()))
    assert_allclose(points.upper, np.sort(values))
    assert_allclose(points.fitted, TRUTH.ppf((np.arange(100) + 0.5) / 100), rtol=1e-6)


def test_delayed_entry_is_compared_on_the_same_condition():
    values, entry = draw(100_000), np.random.default_rng(1).choice([1, 1.5, 3], 100_000)
    seen = values > entry
    estimate = empirical(Lifetimes(np.minimum(values, 8)[seen], values[seen] < 8, entry=entry[seen]))
    law = FittedLaw(lomax(), start=estimate.start)
    assert_allclose(law.sf([0.5, 1, 3]), [1, 1, 0.5**2.5], rtol=1e-6)
    assert law.isf(0.5**2.5) == pytest.approx(3)
    assert diagnostics.distance(estimate, law) < 0.02 < diagnostics.distance(estimate, FittedLaw(lomax()))


def test_tables_reach_beyond_the_data_without_inventing_any():
    values = draw(500)
    estimate, law = empirical(Lifetimes(np.minimum(values, 3), values < 3)), FittedLaw(lomax())
    table = diagnostics.tail_table(estimate, law, extra=[1.234])
    inside = table.thresholds < 3
    assert 1.234 in table.thresholds
    assert_allclose(table.fitted, TRUTH.sf(table.thresholds), rtol=1e-6)
    assert_allclose(table.empirical[inside], [np.mean(values > u) for u in table.thresholds[inside]])
    assert table.thresholds[-1] > 3
    assert np.isnan(table.empirical[table.thresholds > 3]).all()

    found = diagnostics.extreme_quantiles(law, estimate, [0.9, 0.999])
    assert_allclose(found.empirical, [np.quantile(values, 0.9, method="inverted_cdf"), np.nan])
    assert_allclose(found.tvar, (2.5 * TRUTH.ppf([0.9, 0.999]) + 1) / 1.5, rtol=1e-6)


def test_capped_mean_excess():
    u = np.array([0, 0.5, 4.0])
    exact = ((1 + u) ** -1.5 - 11**-1.5) / 1.5 / TRUTH.sf(u)
    assert_allclose(FittedLaw(lomax()).mean_excess(u, limit=10), exact, rtol=1e-5)


@pytest.mark.parametrize("coefficients", [{}, {"x1": 1.0}])
def test_quantiles_in_the_cured_share_are_infinite(coefficients):
    model = Model(UNIT, Constant(), CompoundPoisson(rho=1.0, alpha=2.0), coefficients)
    law = FittedLaw(model, Lifetimes([1, 2], covariates=[0, 1]))
    found = diagnostics.extreme_quantiles(law, levels=[0.5, 0.9])
    assert law.cure_fraction == pytest.approx(np.exp(-1))
    assert law.sf(found.fitted[0]) == pytest.approx(0.5)
    assert np.isinf([found.fitted[1], *found.tvar]).all()


@pytest.mark.parametrize(("distinct", "tolerance"), [(3, 1e-6), (500, 1e-4)])
def test_covariates_are_averaged_over_the_rows(distinct, tolerance):
    x = stats.norm.ppf((np.arange(distinct) + 0.5) / distinct)
    weights, y, scales = 1 + np.arange(distinct) % 3, np.geomspace(0.01, 1e4, 7), np.exp(-0.7 * x)[:, None]
    law = FittedLaw(lomax(x1=0.7), Lifetimes(np.ones(distinct), weights=weights, covariates=x))
    each = stats.lomax(2.5, scale=scales)
    survival = np.average(each.sf(y), 0, weights)
    assert_allclose(law.sf(y), survival, rtol=2 * tolerance)
    assert_allclose(law.isf(survival), y, rtol=tolerance)
    assert_allclose(law.hazard(y), np.average(each.pdf(y), 0, weights) / survival, rtol=tolerance)
    excess = np.average(each.sf(y) * (scales + y) / 1.5, 0, weights) / survival
    assert_allclose(law.mean_excess(y), excess, rtol=tolerance)


def test_with_covariates_and_delayed_entry_the_true_model_passes_and_a_wrong_one_fails():
    rng = np.random.default_rng(2)
    x, entry = rng.integers(0, 2, 60_000), rng.choice([0.1, 0.5, 1], 60_000)
    values, limits = draw(60_000) * np.exp(-1.5 * x), entry + rng.exponential(3, 60_000)
    seen = values > entry
    time = np.minimum(values, limits)[seen]
    data = Lifetimes(time, (values < limits)[seen], entry=entry[seen], covariates=x[seen])
    estimate = empirical(data)
    law = FittedLaw(lomax(x1=1.5), data, estimate.start)
    assert diagnostics.distance(estimate, law) < 0.015
    assert_allclose(law.sf(law.isf([0.9, 0.01])), [0.9, 0.01], rtol=1e-6)

    def largest_miss(model):
        points = diagnostics.qq_points(empirical(diagnostics.residuals(model, data)))
        return np.abs(points.upper - points.fitted)[points.level < 0.95].max()

    assert largest_miss(lomax(x1=1.5)) < 0.06 < 0.2 < largest_miss(lomax(x1=0.0))


def test_residuals_keep_the_censoring():
    data = Lifetimes([1, 1, 0, 1], upper=[1, np.inf, 3, 3], entry=[0.5, 0, 0, 0])
    found = diagnostics.residuals(lomax(), data)
    assert found.counts() == data.counts()
    assert_allclose(found.upper, 2.5 * np.log1p(data.upper), rtol=1e-6)
    with pytest.raises(DataError, match="age"):
        diagnostics.residuals(lomax(age=1.0), data)


def test_groups_share_out_the_rows():
    level = np.arange(30) % 3
    columns = np.column_stack([np.arange(30), level == 1, level == 2])
    data = Lifetimes(np.ones(30), covariates=columns, covariate_names=["age", "cell=b", "cell=c"])
    data = data.replace(factors=[Factor("cell", "a", ("b", "c"), ("cell=b", "cell=c"))])
    assert factors(data) == {"age": ("age",), "cell": ("cell=b", "cell=c")}
    assert list(groups(data, "age")) == ["age 0 to 9", "age 10 to 19", "age 20 to 29"]
    by_cell = groups(data, "cell", "a")
    assert list(by_cell) == ["cell = a", "cell = b", "cell = c"]
    assert_allclose(np.argmax(list(by_cell.values()), axis=0), level)


def test_moving_to_one_profile_takes_the_covariates_out():
    model = JointModel([lomax(x1=1.0), lomax(x1=-0.5)], Gamma(2.5))
    x, values = np.linspace(-2, 2, 50), draw((50, 2))
    data = Lifetimes(values * np.exp(-np.outer(x, [1, -0.5])), covariates=x)
    assert_allclose(at_profile(model, data, {"x1": 0.0}).time, values, rtol=1e-3)


def test_model_and_sample_densities_are_on_one_scale():
    model, log = JointModel([lomax(), lomax()], Gamma(2.5)), (True, False)
    x, y = np.geomspace(0.01, 10, 31), np.linspace(0.3, 2, 21)
    first, second = cell_centres(x, True)[:, None], cell_centres(y, False)
    exact = 2.5 * 3.5 * (1 + first + second) ** -4.5 * first * np.log(10)
    assert_allclose(model_density(model, x, y, log), exact, rtol=1e-6)
    sample = Pair(Lifetimes(model.rvs(100_000, random_state=3))).density(x, y, log)
    assert_allclose(sample, exact, atol=0.1 * exact.max())


@pytest.mark.parametrize("intensity", [Pareto(1.0), Weibull(8.0), Gompertz(0.1)])
def test_mean_of_a_mixture_whose_rows_have_very_different_tails(intensity):
    model = Model(PhaseType([1.0], [[-1.05]]), intensity, coefficients={"x1": 1.0})
    x = [0, 0.1, 5]
    law = FittedLaw(model, Lifetimes([1, 1, 1], covariates=x))
    assert law.mean() == pytest.approx(np.mean([model.given([value]).mean() for value in x]), rel=1e-4)
