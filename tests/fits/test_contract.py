"""What every kind of fit gives: its data, its draws, its distribution and its parameters."""

import json
import pickle

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from scipy.differentiate import hessian

import siph
from siph.laws import Lognormal, Lomax, Weibull

LOSSES = Lomax(alpha=2.5, scale=3).rvs(500, random_state=1)
GROUPED = siph.Lifetimes(LOSSES[:200], covariates=np.arange(200) % 2, covariate_names=["arm"])
MAKERS = {
    "law": lambda: siph.fit(GROUPED, law="lomax"),
    "phases": lambda: siph.fit(GROUPED, "weibull", "gamma", 1),
    "automatic": lambda: siph.fit_auto(GROUPED, laws=["lomax", "lognormal"], separate=False),
    "separate": lambda: siph.fit(GROUPED, law="lomax", separate="arm"),
    "automatic by group": lambda: siph.fit_auto(GROUPED, laws=["lomax", "lognormal"]),
}


@pytest.fixture(scope="module", params=MAKERS)
def fit(request):
    return MAKERS[request.param]()


def test_a_fit_owns_its_data_and_its_draws(fit):
    assert isinstance(fit, siph.Fit)
    assert fit.data is GROUPED
    draws = fit.draws()
    assert draws is fit.draws()
    assert len(draws) == len(draws.labels) == 200
    values = np.sort([model.sf(2, [1]) for model in draws.models])
    found = siph.estimate(GROUPED, fit, lambda model: model.sf(2, [1]))
    assert found.low <= values[4] < values[-5] <= found.high


def test_a_fit_is_saved_and_read_back_by_its_own_class(fit):
    again = type(fit).from_dict(json.loads(json.dumps(fit.to_dict())), GROUPED)
    assert (again.outcome, again.model, again.data) == (fit.outcome, fit.model, GROUPED)
    assert pickle.loads(pickle.dumps(fit)).model == fit.model
    with pytest.raises(siph.DataError, match="other data"):
        type(fit).from_dict(fit.to_dict(), GROUPED.subset(slice(1, None)))
    for key in ("model", "seed"):
        with pytest.raises(siph.ModelError, match="damaged"):
            type(fit).from_dict(fit.to_dict() | {key: [1]}, GROUPED)


def test_the_distribution_is_what_the_answers_speak_of(fit):
    whole = fit.distribution()
    found = siph.answer(GROUPED, fit, ["VaR 99%", "layer 5 xs 5", "mean"], by=False, level=None)
    assert [row.value for row in found] == pytest.approx([whole.ppf(0.99), whole.layer(5, 5), whole.mean()])
    arms = [fit.model.given([arm]) for arm in (0, 1)]
    assert whole.layer(5, 5) == pytest.approx(np.mean([arm.layer(5, 5) for arm in arms]), rel=1e-7)
    assert fit.distribution(profile=[1]).sf(3) == pytest.approx(arms[1].sf(3))


def test_a_result_without_its_data_says_how_to_get_them():
    result = siph.fit(LOSSES, law="lomax")
    loaded = siph.FitResult.from_dict(result.to_dict())
    assert loaded.data is None
    assert "Lomax law: Scale" in loaded.summary()
    with pytest.raises(siph.FitError, match="with_data"):
        loaded.distribution()
    assert siph.answer(LOSSES, loaded, "median")[0] == siph.answer(LOSSES, result, "median")[0]


def test_simulating_after_a_reporting_threshold_prices_the_losses_in_the_file():
    fit = siph.fit(siph.Lifetimes(LOSSES[LOSSES > 1], entry=1), law="lomax")
    seen, own = fit.distribution(), stats.lomax(fit.model.alpha, scale=fit.model.scale)
    cost = integrate.quad(own.sf, 5, 10)[0] / own.sf(1)
    assert seen.layer(5, 5) == pytest.approx(cost)
    assert seen.moment(1.5) == pytest.approx(own.expect(lambda y: y**1.5, lb=1, conditional=True), rel=1e-6)
    sample = seen.rvs(100_000, random_state=0)
    assert sample.min() > 1
    assert np.clip(sample - 5, 0, 5).mean() == pytest.approx(cost, rel=0.03)
    assert seen.tail().logsf(1e9) == pytest.approx(seen.logsf(1e9), abs=1e-6)
    assert fit.distribution("ground-up") is fit.model


def test_a_threshold_is_added_back_and_what_lies_below_it_is_not_guessed():
    fit = siph.fit(siph.Lifetimes(LOSSES).excess_over(2), law="lomax")
    whole, above, share = fit.distribution(), fit.distribution("above"), np.mean(LOSSES > 2)
    assert whole.sf(6) == pytest.approx(share * fit.model.sf(4))
    assert whole.isf(0.01) == pytest.approx(2 + fit.model.isf(0.01 / share))
    assert above.mean() == pytest.approx(2 + fit.model.mean())
    assert above.var() == pytest.approx(fit.model.var(), rel=1e-6)
    assert np.mean(whole.rvs(20_000, random_state=0) > 2) == pytest.approx(share, abs=0.01)
    for figure in (whole.mean, whole.median, lambda: whole.sf(1)):
        with pytest.raises(siph.ModelError, match='population="above"'):
            figure()
    assert siph.from_dict(json.loads(json.dumps(whole.to_dict(), allow_nan=False))) == whole


def test_values_under_a_cutoff_have_a_bounded_distribution():
    fit = siph.fit(siph.Lifetimes(LOSSES[LOSSES < 3], cutoff=3), law="exponential")
    seen, exact = fit.distribution(), stats.truncexpon(3 * fit.model.rate, scale=1 / fit.model.rate)
    assert (seen.mean(), seen.var(), seen.ppf(0.9)) == pytest.approx((*exact.stats(), exact.ppf(0.9)))


def test_lognormal_parameters_have_their_closed_form_errors_and_profiles():
    logs = np.log(Lognormal(mu=1, sigma=0.5).rvs(50, random_state=2))
    fit, sigma = siph.fit(np.exp(logs), law="lognormal"), logs.std()
    table = fit.parameters()
    assert (list(table.index), list(table)) == (["mu", "sigma"], ["estimate", "error", "low", "high"])
    np.testing.assert_allclose(fit.covariance(), np.diag([1 / 50, 1 / 100]) * sigma**2, rtol=1e-3, atol=1e-6)
    half = sigma * np.sqrt(np.expm1(stats.chi2(1).ppf(0.95) / 50))
    assert list(table.loc["mu", ["low", "high"]]) == pytest.approx(
        logs.mean() + half * np.array([-1, 1]), abs=2e-3
    )
    assert "profile likelihood" in fit.summary()


def test_a_weibull_regression_has_the_covariance_of_its_closed_form():
    x = np.arange(120) % 3.0
    times = Weibull(shape=1.7, scale=5).rvs(120, random_state=3) * np.exp(0.3 * x)
    data = siph.Lifetimes(np.minimum(times, 9), times < 9, covariates=x, covariate_names=["dose"])
    fit = siph.fit(data, law="weibull")

    def loglik(point):
        own = stats.weibull_min(point[0], scale=point[1] * np.exp(point[2] * x))
        return np.where(data.event, own.logpdf(data.time), own.logsf(data.time)).sum()

    table = fit.parameters()
    assert list(table.index) == ["shape", "scale", "dose"]
    at = table["estimate"].to_numpy()
    curvature = hessian(
        lambda p: np.apply_along_axis(loglik, 0, p), at, initial_step=0.01, order=4, maxiter=1
    )
    np.testing.assert_allclose(fit.covariance(), np.linalg.inv(-curvature.ddf), rtol=5e-3)
    for shape in table.loc["shape", ["low", "high"]]:
        best = optimize.minimize(lambda rest, shape=shape: -loglik([shape, *rest]), at[1:])
        assert 2 * (fit.loglik + best.fun) == pytest.approx(stats.chi2(1).ppf(0.95), abs=0.03)


def test_a_held_parameter_has_no_interval_and_the_chain_has_no_rows():
    fit = siph.fit(LOSSES, "weibull", "gamma", 2, fixed={"alpha": 2.5})
    table = fit.parameters()
    assert list(table.index) == ["alpha", "eta"]
    assert table.loc["alpha"].isna().tolist() == [False, True, True, True]
    assert table.loc["eta", "low"] < table.loc["eta", "estimate"] < table.loc["eta", "high"]
    assert "it is held at this value" in " ".join(fit.summary().split())


def test_a_figure_that_the_quick_table_misses_is_named():
    data = Lognormal(mu=0, sigma=1).rvs(30, random_state=0)
    found = siph.answer(data, siph.fit(data, law="lognormal"), ["median", "mean excess 1e9"])
    assert [
        note for note in found.notes if "rough" in note and "Mean excess" in note and "Median" not in note
    ]
