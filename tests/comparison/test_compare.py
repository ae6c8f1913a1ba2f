import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import siph
from siph.comparison import driver
from siph.comparison.grid import Nesting, grid_specs, in_running_order
from siph.fitting.spec import Spec

SAMPLES = Path(__file__).parents[2] / "sample_data"
VALUES = stats.lomax(2.5).rvs(150, random_state=1)
QUICK = {"intensities": ["constant", "weibull"], "scalings": "none", "phases": 1, "baselines": False}


@pytest.fixture
def executor():
    with ThreadPoolExecutor(1) as pool:
        yield pool


def test_the_table_agrees_with_scipy(executor):
    table = siph.compare(VALUES, baselines=["Exponential", "weibull", "lomax"], executor=executor).table(0.99)
    assert list(table.aic) == sorted(table.aic)
    for name, family in (
        ("Exponential", stats.expon),
        ("Weibull", stats.weibull_min),
        ("Lomax", stats.lomax),
    ):
        law, row = family(*family.fit(VALUES, floc=0)), table.set_index("model").loc[name]
        loglik, count = law.logpdf(VALUES).sum(), 1 + family.numargs
        assert row.loglik == pytest.approx(loglik, abs=1e-3)
        assert row.delta_aic == pytest.approx(2 * count - 2 * loglik - table.aic.min(), abs=2e-3)
        assert row.delta_bic == pytest.approx(count * math.log(150) - 2 * loglik - table.bic.min(), abs=2e-3)
        assert row.distance == pytest.approx(stats.kstest(VALUES, law.cdf).statistic, abs=1e-3)
        assert row["quantile"] == pytest.approx(law.ppf(0.99), rel=1e-3)


def test_given_fits_and_models_are_ranked_without_fitting():
    weibull = siph.fit(VALUES, "weibull", "none", 1)
    unit = siph.Model(siph.PhaseType([1], [[-1]]))
    comparison = siph.compare(VALUES, [unit, weibull])
    assert comparison.total == 0
    assert comparison.best is weibull
    loaded = comparison.results[1]
    assert (loaded.status, loaded.n_params, loaded.spec.label) == ("loaded", 1, "Exponential")
    assert loaded.loglik == pytest.approx(-VALUES.sum())


@pytest.mark.parametrize(
    "other",
    [
        siph.Lifetimes(VALUES[1:]),
        siph.Lifetimes(VALUES, VALUES < 3),
        siph.Lifetimes(VALUES).excess_over(0.1),
        siph.Lifetimes(VALUES, weights=2),
    ],
)
def test_fits_of_other_data_are_refused(other):
    with pytest.raises(siph.DataError, match="fitted to other data"):
        siph.compare(VALUES, [siph.fit(other, "constant", "none", 1)])


def test_fits_with_and_without_covariates_are_ranked_together():
    data = siph.read_lifetimes(SAMPLES / "veterans.csv", time="time", event="status", covariates=["karno"])
    both = [siph.fit(one, "weibull", "none", 1) for one in (data.replace(covariates=None), data)]
    assert list(siph.compare(data, both).table().model) == ["Weibull", "Weibull, no covariates"]
    with pytest.raises(siph.DataError, match="karno"):
        siph.compare(data.replace(covariates=None), both)


def test_a_failing_model_has_a_reason_and_the_rest_go_on(executor):
    options = QUICK | {"phases": [1, 4]}
    comparison = siph.compare([1.0, 2, 4, 7, 15], executor=executor, **options)
    assert {result.spec.label for result in comparison.results} == {"Exponential", "Weibull"}
    assert len(comparison.failures) == 2
    assert all("fewer events" in reason for reason in comparison.failures.values())


def test_when_all_fail_the_best_says_why(executor):
    with pytest.raises(siph.FitError, match="All values are equal"):
        siph.compare([2.0] * 9, executor=executor, **QUICK).verdict()


def test_rows_are_reported_as_they_finish_and_a_stop_keeps_them(executor):
    counts = []

    def callback(so_far):
        counts.append(len(so_far.results))
        return bool(so_far.results)

    options = QUICK | {"phases": [1, 12]}
    comparison = siph.compare(VALUES, executor=executor, callback=callback, **options)
    assert comparison.stopped
    assert 1 <= len(comparison.results) == counts[-1] <= 2 < comparison.total
    assert executor.submit(len, "still open").result() == 10


def test_a_fit_in_a_grid_is_the_fit_made_alone(executor):
    grid = {"intensities": ["weibull"], "scalings": ["gamma", "inverse_gaussian"], "phases": [2]}
    results = siph.compare(VALUES, **grid, baselines=False, executor=executor).results
    assert len(results) == 2
    for result in results:
        alone = siph.fit(VALUES, **result.spec.keywords())
        assert (result.model, result.history) == (alone.model, alone.history)


def test_a_fit_already_made_is_not_made_again(executor):
    first = siph.compare(VALUES, executor=executor, **QUICK)
    again = siph.compare(VALUES, first.results, executor=executor, **QUICK)
    assert [id(result) for result in again.results] == [id(result) for result in first.results]


def test_a_model_that_trails_one_it_contains_is_restarted_from_it(executor, monkeypatch):
    def poor_at_first(stop, prepared, spec, init, usual=driver.fit_task):
        result = usual(stop, prepared, spec, init)
        spoilt = init is None and spec.intensity == ("loglogistic",)
        return replace(result, loglik=result.loglik - 50) if spoilt else result

    monkeypatch.setattr(driver, "fit_task", poor_at_first)
    options = QUICK | {"intensities": ["pareto", "loglogistic"]}
    comparison = siph.compare(VALUES, executor=executor, **options)
    inner, outer = sorted(comparison.results, key=lambda result: result.n_params)
    assert outer.loglik >= inner.loglik
    assert outer.loglik == pytest.approx(outer.model.loglik(VALUES))
    assert inner.spec.label in outer.notes[-1]
    assert (comparison.finished, comparison.total, comparison.stopped) == (3, 3, False)


@pytest.mark.parametrize(
    ("larger", "expected"),
    [
        (("weibull", "gamma", 1), True),
        (("gompertz", "pvf", 2), True),
        (("constant", "shifted_compound_poisson", 1), True),
        (("constant", "none", 3), False),
        (("weibull", "inverse_gaussian", 1), False),
    ],
)
def test_which_models_contain_the_lomax(larger, expected):
    lomax = siph.fit(VALUES, "constant", "gamma", 1)
    assert Nesting(siph.Lifetimes(VALUES)).contains(Spec.checked(1, *larger), lomax) is expected


def test_the_whole_grid_starts_with_a_quick_fit_and_then_a_slow_one():
    assert len(grid_specs(1, "all", "all", 3, "general_coxian")) == 60
    assert len(grid_specs(1, ["weibull", "fractional"], ["none", "mittag_leffler"], 1, "coxian")) == 3
    order = in_running_order(grid_specs(1, "weibull", ["none", "pvf"], [1, 3], "general_coxian"))
    assert [(spec.scaling, *spec.phases) for spec in order[:2]] == [("none", 1), ("pvf", 3)]


def test_joint_data_have_a_table_for_each_lifetime(executor):
    pairs = np.column_stack([VALUES, 10 * VALUES[::-1]])
    comparison = siph.compare(pairs, intensities="constant", scalings="none", phases=1, executor=executor)
    first, second = (comparison.table(0.5, lifetime)["quantile"].item() for lifetime in (0, 1))
    assert (first, second) == pytest.approx(np.array([1, 10]) * VALUES.mean() * math.log(2), rel=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"intensities": "weibul"}, "Unknown intensity 'weibul'"),
        ({"intensities": "fractional"}, "mittag_leffler"),
        ({"baselines": "normal"}, "Unknown baseline"),
        ({"phases": 0}, "phases is 0"),
        ({"phases": [], "baselines": False}, "nothing to compare"),
        ({"executor": 4}, "executor is 4"),
        ({"models": ["Lomax"]}, "is not a fit"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(siph.ModelError, match=message):
        siph.compare(VALUES, **options)
