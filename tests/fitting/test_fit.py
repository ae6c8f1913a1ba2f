"""What `fit` promises, whatever the family."""

import json

import numpy as np
import pytest
from scipy import stats

import siph
from siph.fitting.spec import Spec
from siph.intensities import INTENSITIES, Weibull
from siph.models.structures import STRUCTURES
from siph.scalings import Gamma
from tests.oracles import COXIAN, ONE_PHASE, exact_logs


@pytest.fixture(scope="module")
def veterans(sample):
    return sample("veterans", time="time", event="status")


@pytest.mark.parametrize("intensity", [name for name, family in INTENSITIES.items() if family.unit_free])
def test_units_do_not_matter(intensity, veterans):
    base = siph.fit(veterans, intensity, "gamma", 2)
    for factor in (1e-6, 1e6):
        scaled = siph.fit(siph.Lifetimes(veterans.time * factor, veterans.event), intensity, "gamma", 2)
        assert scaled.loglik + veterans.event.sum() * np.log(factor) == pytest.approx(base.loglik, abs=1e-4)
        np.testing.assert_allclose(
            scaled.model.ppf([0.1, 0.99]) / factor, base.model.ppf([0.1, 0.99]), rtol=1e-3
        )


def test_a_seed_reproduces_the_fit(veterans):
    first, second = (siph.fit(veterans, "weibull", "none", 2, seed=7) for _ in range(2))
    assert first == second == siph.FitResult.from_dict(json.loads(json.dumps(first.to_dict())))


def test_weights_are_frequencies(veterans):
    counts = np.arange(len(veterans)) % 3
    weighted = siph.fit(veterans.replace(weights=counts), "weibull", "gamma", 1)
    repeated = siph.fit(veterans.subset(np.repeat(np.arange(len(veterans)), counts)), "weibull", "gamma", 1)
    assert (weighted.loglik, weighted.bic) == pytest.approx((repeated.loglik, repeated.bic), abs=1e-5)


@pytest.mark.parametrize("structure", STRUCTURES)
def test_structures_keep_their_zeros_and_their_nesting(structure, veterans):
    two, three = (siph.fit(veterans, "weibull", "none", phases, structure=structure) for phases in (2, 3))
    law, mask = three.model.phase_type, STRUCTURES[structure].mask(3)
    assert not np.any((law.T > 0) & ~mask[:3, :3])
    assert not np.any(law.pi[~mask[3, :3]])
    assert not np.any(law.exit_rates[~mask[:3, 3]])
    assert three.loglik > two.loglik - 1e-3


def test_twenty_phases(veterans):
    result = siph.fit(veterans, "constant", "gamma", 20, starts=1, max_iter=60)
    assert result.model.phase_type.phases == 20
    assert result.loglik > siph.fit(veterans, "constant", "gamma", 1).loglik


@pytest.mark.parametrize("after", [1, 40, 400])
def test_stopping_keeps_the_best_so_far(after, veterans):
    seen = []
    result = siph.fit(
        veterans, "weibull", "gamma", 3, callback=lambda p: seen.append(p) or p.iteration == after
    )
    assert [progress.iteration for progress in seen] == list(range(1, after + 1))
    assert np.all(np.diff([progress.fraction for progress in seen]) >= 0)
    assert (result.status, result.model.phase_type.phases, result.model.scaling.name) == (
        "stopped",
        3,
        "gamma",
    )
    assert result.loglik == pytest.approx(max(progress.loglik for progress in seen), abs=1e-3)
    assert seen[-1].model == result.model
    assert "stopped" in result.notes[-1]


def test_the_cap_is_reported_and_the_fit_can_go_on(veterans):
    capped = siph.fit(veterans, "weibull", "none", 3, starts=1, max_iter=5)
    assert (capped.status, len(capped.history)) == ("max_iter", 5)
    assert "unconverged" in capped.notes[-1]
    continued = siph.fit(veterans, init=capped)
    assert (continued.status, continued.spec) == ("converged", capped.spec)
    assert continued.loglik > capped.loglik


def test_a_contained_model_can_start_a_larger_one(veterans):
    small = siph.fit(veterans, "weibull", "inverse_gaussian", 1)
    assert siph.fit(veterans, "loglogistic", "pvf", 2, init=small).loglik > small.loglik - 1e-3
    with pytest.raises(siph.ModelError, match="cannot imitate"):
        siph.fit(veterans, "gompertz", init=small)


@pytest.mark.parametrize(
    ("choice", "name", "meaning"),
    [
        (("constant", "gamma"), "scaling.alpha", "without scaling"),
        (("constant", "stable"), "scaling.alpha", "without scaling"),
        (("pareto", "none"), "intensity.eta", "constant intensity"),
    ],
)
def test_a_limit_names_the_simpler_model(choice, name, meaning):
    y = stats.weibull_min(2).rvs(200, random_state=0)
    result = siph.fit(y, *choice, 1)
    assert (result.status, result.at_limit) == ("limit", (name,))
    assert meaning in result.notes[0]
    assert result.loglik == pytest.approx(stats.expon(scale=y.mean()).logpdf(y).sum(), abs=1e-3)


def test_a_vanishing_rate_does_not_exploit_rounding(sample):
    data = sample("wilms_relapse", time="edrel", event="rel")
    result = siph.fit(data, "weibull", "gamma", 2)
    model, eta = result.model, result.model.intensity.eta
    y = np.array([30.0, 400, 6000])
    expected = [exact_logs(model.phase_type, model.scaling, value**eta)[1] for value in y]
    np.testing.assert_allclose(model.logsf(y), expected, atol=1e-9)
    assert not any("differ" in note for note in result.notes)


def test_a_group_without_events_is_reported(veterans):
    group = ~veterans.event & (np.arange(len(veterans)) % 2 == 0)
    result = siph.fit(veterans.replace(covariates=group, covariate_names=["spared"]), "weibull", "none", 1)
    assert result.at_limit == ("coefficient.spared",)


def test_rates_beyond_the_range_of_a_float():
    y = 1e9 * stats.weibull_min(300).rvs(200, random_state=0)
    result = siph.fit(y, "weibull", "none", 1)
    shape, _, scale = stats.weibull_min.fit(y / 1e9, 300, floc=0, scale=1)
    assert result.model.log_factor < -5000
    assert result.loglik == pytest.approx(
        stats.weibull_min(shape, scale=scale * 1e9).logpdf(y).sum(), abs=1e-3
    )


@pytest.mark.parametrize("with_covariate", [False, True])
def test_a_search_on_reduced_data_ends_at_the_full_maximum(with_covariate):
    rng = np.random.default_rng(0)
    x = rng.normal(size=40_000) * with_covariate
    y = siph.Model(COXIAN, Weibull(1.5), Gamma(2)).rvs(len(x), rng) * np.exp(-x / 3)
    data = siph.Lifetimes(np.minimum(y, 20), y < 20, covariates=x if with_covariate else None)
    result = siph.fit(data, "weibull", "gamma", 1)
    assert result.loglik == pytest.approx(siph.fit(data, init=result).loglik, abs=1e-3)


@pytest.mark.parametrize(
    ("dimension", "choice", "count"),
    [
        (1, ("weibull", "gamma", 3), 7),
        (1, ("weibull", "gamma", 3, "general"), 7),
        (1, ("constant", "none", 3, "generalized_erlang"), 3),
        (1, ("weibull", "stable", 2), 4),
        (1, ("lognormal", "stable", 2), 4),
        (1, ("fractional", "mittag_leffler", 4), 8),
        (1, ("constant", "discrete", 1, "coxian", 3), 5),
        (2, ("weibull", "stable", 1), 5),
        (2, ("constant", "correlated_gamma", [3, 2]), 11),
    ],
)
def test_identifiable_parameters(dimension, choice, count):
    assert Spec.checked(dimension, *choice).n_params() == count


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"intensity": "weibul"}, "Choose one of: constant"),
        ({"phases": 31}, "from 1 to 30"),
        ({"phases": 2.5}, "whole number"),
        ({"phases": [2, 3]}, "one for each"),
        ({"intensity": "fractional"}, "mittag_leffler"),
        ({"scaling": "correlated_gamma"}, "pairs"),
        ({"method": "newton"}, "accelerated, em"),
        ({"seed": -1}, "seed"),
        ({"init": 3}, "init must be"),
    ],
)
def test_bad_options_name_the_remedy(options, message, veterans):
    with pytest.raises(siph.ModelError, match=message):
        siph.fit(veterans, **options)


def test_five_lifetimes_jointly():
    truth = siph.JointModel([siph.Model(ONE_PHASE, Weibull(eta)) for eta in (0.7, 1, 1.5, 2, 3)], Gamma(1.5))
    y = truth.rvs(400, 0)
    result = siph.fit(y, "weibull", "gamma", 1)
    assert result.loglik > truth.loglik(y)
    assert result.model.scaling.alpha == pytest.approx(1.5, abs=0.25)


def test_approximating_the_papers_matrix_weibull():
    target = siph.Model(siph.PhaseType([0.5, 0.3, 0.2], [[-1, 1, 0], [0, -2, 1], [0, 0, -5]]), Weibull(2))
    model = siph.approximate(target, intensity="weibull", scaling="stable", phases=3).model
    assert model.scaling.alpha * model.intensity.eta == pytest.approx(2, abs=0.02)


def test_approximating_a_scipy_distribution():
    model = siph.approximate(stats.burr12(1.5, 0.8, scale=100), "weibull", "gamma", 1).model
    assert (model.intensity.eta, model.scaling.alpha) == pytest.approx((1.5, 0.8), rel=1e-4)
    with pytest.raises(siph.ModelError, match="below 0"):
        siph.approximate(stats.norm())


def test_the_user_chooses_the_number_of_atoms(veterans):
    one, two = (siph.fit(veterans, "weibull", "discrete", 1, atoms=count) for count in (1, 2))
    three = siph.fit(veterans, init=two, atoms=3)
    assert [len(result.model.to_dict()["scaling"]["values"]) for result in (one, two, three)] == [1, 2, 3]
    assert one.loglik == pytest.approx(siph.fit(veterans, "weibull", "none", 1).loglik, abs=1e-5)
    assert one.loglik < two.loglik < three.loglik + 1e-6


def test_a_covariate_may_explain_nearly_all_the_spread():
    group = np.repeat([0.0, 1.0], 100)
    y = stats.weibull_min(20).rvs(200, random_state=0)
    result = siph.fit(siph.Lifetimes(y * 1000**group, covariates=group), "weibull", "none", 1)
    assert result.status == "converged"
    assert result.loglik > stats.weibull_min(20, scale=1000**group).logpdf(y * 1000**group).sum()


@pytest.fixture(scope="module")
def burr_sample():
    return siph.Model(siph.PhaseType([0.6, 0.4], [[-3, 1], [0, -0.4]]), Weibull(1.5), Gamma(2)).rvs(300, 1)


def test_a_start_can_leave_its_zeros_and_its_saddle(burr_sample):
    erlang = siph.Model(siph.PhaseType([1, 0], [[-1, 1], [0, -1]]))
    best = siph.fit(burr_sample, "constant", "none", 2)
    assert siph.fit(burr_sample, init=erlang).loglik == pytest.approx(best.loglik, abs=1e-3)
    plain = siph.fit(burr_sample, "weibull", "none", 1)
    best = siph.fit(burr_sample, "weibull", "discrete", 1)
    assert siph.fit(burr_sample, scaling="discrete", init=plain).loglik == pytest.approx(
        best.loglik, abs=1e-3
    )


@pytest.mark.parametrize("weight", [1e-6, 1e6])
def test_the_size_of_the_weights_does_not_matter(weight, burr_sample):
    plain = siph.fit(burr_sample, "weibull", "none", 2)
    weighted = siph.fit(siph.Lifetimes(burr_sample, weights=weight), "weibull", "none", 2)
    assert (weighted.status, weighted.notes) == (plain.status, ()) == ("converged", plain.notes)
    assert weighted.loglik / weight == pytest.approx(plain.loglik, abs=1e-4)


def test_spikes_on_single_values_are_reported():
    ties = siph.Lifetimes([1, 2, 3, 4, 4], [1, 1, 1, 1, 0], weights=[6, 6, 6, 7, 75])
    assert any("spike at 1" in note for note in siph.fit(ties, "weibull", "none", 3).notes)
    stray = np.append(stats.expon.rvs(size=200, random_state=0), 1e-9)
    assert any("spike at 1e-09" in note for note in siph.fit(stray, "constant", "none", 2).notes)


def test_approximating_a_new_style_scipy_distribution():
    lognormal = stats.exp(stats.Normal(mu=1, sigma=0.5))
    assert siph.approximate(lognormal, law="lognormal").model.values == pytest.approx(
        {"mu": 1, "sigma": 0.5}, rel=1e-5
    )
    with pytest.raises(siph.ModelError):
        siph.approximate(stats.Binomial(n=5, p=0.5))
