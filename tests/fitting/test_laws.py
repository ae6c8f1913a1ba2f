"""Fitting the classical laws, and holding parameters."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import siph
from siph import laws
from siph.intensities import Lognormal
from siph.scalings import MittagLeffler
from tests.oracles import COXIAN, awkward_sample


@pytest.fixture(scope="module")
def colon(sample):
    return sample("colon_trial", time="years", event="status", covariates=["arm"])


@pytest.mark.parametrize(
    ("law", "loglik"),
    # By R's survreg, and the last two by SciPy.
    [
        ("exponential", -952.167),
        ("weibull", -952.139),
        ("lognormal", -939.527),
        ("loglogistic", -944.162),
        ("gamma", -951.808),
        ("generalized_gamma", -938.989),
    ],
)
def test_a_trial_as_other_programs_fit_it(law, loglik, colon):
    assert siph.fit(colon, law=law).loglik == pytest.approx(loglik, abs=1e-3)


def test_an_effect_is_survregs_time_ratio(colon):
    result = siph.fit(colon, law="lognormal")
    effect = siph.intervals(colon, result)[0]
    assert (effect.value, effect.error) == pytest.approx((-0.3282, 0.1305), abs=1e-4)
    assert "time ratio" in result.summary()
    assert "hazard ratio" in siph.fit(colon, law="gompertz").summary()
    with pytest.raises(siph.ModelError):
        result.model.given({"arm": "Obz"})


@pytest.mark.parametrize("name", laws.LAWS)
def test_every_law_reaches_a_maximum_on_data_with_every_complication(name):
    truth = laws.LAWS[name](coefficients={"x": 0.5})
    data = awkward_sample(truth, 400, seed=3)
    result = siph.fit(data, law=name)
    assert result == siph.FitResult.from_dict(json.loads(json.dumps(result.to_dict())))
    assert result.n_params == len(truth.parameters) + 1

    def loss(x):
        return -type(truth)(**truth.at(x[:-1]).values, coefficients={"x": x[-1]}).loglik(data)

    start = np.append(result.model.coordinates(), result.model.coefficients["x"])
    assert result.loglik == pytest.approx(-loss(start), abs=1e-8)
    assert result.loglik > max(truth.loglik(data), -optimize.minimize(loss, start).fun - 1e-4)
    if same := result.model.as_phase_type():
        assert same.loglik(data) == pytest.approx(result.loglik, abs=1e-6)


def test_a_falling_gompertz_leaves_a_share_that_never_fails(case):
    result = siph.fit(case("gompertz_falling"), law="gompertz")
    found = result.model.shape, result.loglik, result.model.cure_fraction
    assert found == pytest.approx((-0.388, -461.908, 0.216), abs=1e-3)


@pytest.mark.parametrize(("law", "simpler"), [("lomax", "exponential"), ("burr", "weibull")])
def test_a_law_at_its_limit_names_the_simpler_one(law, simpler):
    y = (
        stats.weibull_min(4).rvs(300, random_state=1)
        if law == "lomax"
        else stats.uniform.rvs(size=300, random_state=1)
    )
    result = siph.fit(y, law=law)
    assert (result.status, result.at_limit) == ("limit", ("alpha",))
    assert simpler in result.notes[0].lower()
    assert result.loglik == pytest.approx(siph.fit(y, law=simpler).loglik, abs=1e-4)
    assert "e+0" not in result.model.tail().sentence


def test_the_one_phase_burr_with_alpha_held_at_one_is_the_loglogistic(colon):
    law = siph.fit(colon, law="loglogistic")
    for held in (
        siph.fit(colon, "weibull", "gamma", 1, fixed={"alpha": 1}),
        siph.fit(colon, law="burr", fixed={"alpha": 1}),
    ):
        assert (held.loglik, held.aic) == pytest.approx((law.loglik, law.aic), abs=1e-5)
        assert held.model.given({"arm": "Obs"}).sf(30) == pytest.approx(
            law.model.given({"arm": "Obs"}).sf(30), rel=1e-4
        )
        assert held.spec.label == "Burr with α = 1"
        assert siph.FitResult.from_dict(json.loads(json.dumps(held.to_dict()))) == held


@pytest.mark.parametrize(
    ("choice", "fixed", "read"),
    [
        ({"law": "weibull"}, {"scale": 9.0}, lambda m: m.scale),
        ({"law": "gompertz"}, {"shape": -0.1}, lambda m: m.shape),
        ({"law": "lognormal"}, {"arm=Obs": 0.25}, lambda m: m.coefficients["arm=Obs"]),
        ({"intensity": "pareto", "phases": 2}, {"eta": 3.3}, lambda m: m.intensity.eta),
        ({"scaling": "pvf", "phases": 1}, {"scaling.eta": 0.7}, lambda m: m.scaling.eta),
        ({"scaling": "stable", "phases": 1}, {"alpha": 1.0}, lambda m: m.scaling.alpha),
        ({"phases": 2}, {"arm=Obs": 0.0}, lambda m: m.coefficients["arm=Obs"]),
        (
            {"phases": 1, "method": "em", "starts": 1, "max_iter": 30},
            {"alpha": 2.5},
            lambda m: m.scaling.alpha,
        ),
    ],
)
def test_what_is_held_stays_and_is_not_counted(choice, fixed, read, colon):
    free, held = siph.fit(colon, **choice), siph.fit(colon, **choice, fixed=fixed)
    assert read(held.model) == next(iter(fixed.values()))
    assert held.n_params == free.n_params - 1 + free.spec.exponent_is_redundant
    assert held.loglik == pytest.approx(held.model.loglik(colon), abs=1e-8)
    if held.status != "max_iter":
        assert held.loglik < free.loglik + 1e-5
        again = siph.fit(colon, init=held)
        assert (again.spec, again.loglik) == (held.spec, pytest.approx(held.loglik, abs=1e-3))


def test_a_held_scale_is_that_at_covariates_of_zero(colon):
    def loss(x):
        return -laws.Weibull(np.exp(x[0]), 9, coefficients={"arm=Obs": x[1]}).loglik(colon)

    held = siph.fit(colon, law="weibull", fixed={"scale": 9})
    assert held.loglik == pytest.approx(-optimize.minimize(loss, [0, 0]).fun, abs=1e-5)


def test_one_of_joint_lifetimes_can_be_held(sample):
    eyes = sample("retinopathy", time=["treated", "control"], event=["treated_event", "control_event"])
    one, both = (siph.fit(eyes, phases=1, fixed={name: 1}) for name in ("eta[1]", "eta"))
    assert [margin.intensity.eta == 1 for margin in one.model.margins] == [False, True]
    assert both.loglik == pytest.approx(siph.fit(eyes, "constant", phases=1).loglik, abs=1e-5)
    assert (one.n_params, both.n_params) == (4, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"law": "normal"}, "Choose one of: exponential"),
        ({"law": "weibull", "phases": 2}, "either the law"),
        ({"law": "weibull", "method": "em"}, "not classical laws"),
        ({"fixed": {"rho": 1}}, "Choose from: alpha, eta, arm=Obs"),
        ({"fixed": {"alpha": -1}}, "above 0"),
        ({"fixed": {"arm=Obs": float("nan")}}, "finite"),
        ({"fixed": ["alpha"]}, "names and values"),
        ({"scaling": "pvf", "fixed": {"eta": 1}}, "scaling.eta or intensity.eta"),
    ],
)
def test_bad_choices_name_the_remedy(options, message, colon):
    with pytest.raises(siph.ModelError, match=message):
        siph.fit(colon, **options)


def test_the_lognormal_intensitys_scale_is_held_unless_freed(colon):
    held, freed = (siph.fit(colon, "lognormal", "none", 1, fixed=fixed) for fixed in (None, {"scale": None}))
    assert held.model.intensity == Lognormal(held.model.intensity.gamma)
    assert (held.n_params, freed.n_params) == (3, 4)
    assert freed.loglik > held.loglik
    assert [one.model.to_dict()["version"] for one in (held, freed)] == [1, 2]
    assert set(held.model.to_dict()["margins"][0]["intensity"]) == {"family", "gamma"}
    assert siph.from_dict(freed.model.to_dict()) == freed.model
    assert "Lognormal" not in held.spec.label


@settings(max_examples=3, deadline=None, derandomize=True)
@given(st.floats(-12, 12), st.integers(0, 1000))
def test_the_unit_of_time_changes_no_ranking(log_factor, seed):
    y, factor = laws.Burr(1.5, 1.3).rvs(200, random_state=seed), np.exp(log_factor)
    grid = {"intensities": ["lognormal", "pareto"], "scalings": "none", "phases": [1, 2]}
    first, second = (
        siph.compare(siph.Lifetimes(np.minimum(y, 6) * unit, y < 6), **grid).table(0.99).set_index("model")
        for unit in (1, factor)
    )
    second = second.loc[first.index]
    np.testing.assert_allclose(second["delta_aic"], first["delta_aic"], atol=2e-3)
    np.testing.assert_allclose(second["quantile"] / factor, first["quantile"], rtol=2e-3)


def test_each_model_is_listed_once(colon):
    grid = {"intensities": ["constant", "pareto"], "scalings": ["none", "gamma"], "phases": 1}
    plain = colon.replace(covariates=None)
    names = [
        one.spec.label for one in siph.compare(plain, [siph.fit(plain, "weibull", "none", 1)], **grid).results
    ]
    assert sorted(names) == sorted([*(law.label for law in laws.LAWS.values()), "Pareto × Gamma, 1 phase"])
    # With covariates the matrix-Pareto has proportional hazards, and the Lomax has not.
    assert "Matrix-Pareto, 1 phase" in [one.spec.label for one in siph.compare(colon, **grid).results]


def test_a_law_can_start_a_phase_type_fit(colon):
    law = siph.fit(colon, law="burr")
    assert siph.fit(colon, phases=2, init=law).loglik > law.loglik


def test_a_matrix_mittag_leffler_law_counts_alike_everywhere():
    model = siph.Model(siph.PhaseType([1], [[-1]]), siph.intensities.Weibull(0.7), MittagLeffler(0.7))
    y = model.rvs(200, random_state=0)
    assert siph.fit(y, init=model).n_params == siph.compare(y, [model]).best.n_params == 2
    assert siph.fit(y, init=siph.Model(COXIAN, model.intensity, MittagLeffler(0.6))).n_params == 5
