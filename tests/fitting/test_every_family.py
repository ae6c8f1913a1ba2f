"""Fitting holds up for every registered intensity and scaling, on data with every complication."""

from itertools import cycle

import numpy as np
import pytest

import siph
from siph.fitting.spec import Spec
from siph.intensities import INTENSITIES, Weibull
from siph.likelihood.observations import observe
from siph.likelihood.phase_type import Likelihood
from siph.scalings import JOINT_SCALINGS, SCALINGS, MittagLeffler
from siph.solvers.em import em_step
from tests.oracles import COXIAN, CYCLIC, PAIRS, Climb, awkward_sample, default_model

FRACTIONAL = siph.Model(COXIAN, Weibull(0.7), MittagLeffler(0.7), {"x": 0.5})


def joint_case(scaling):
    margins = [
        default_model(name, "none", coefficients={"x": beta})
        for name, beta in (("weibull", 0.5), ("pareto", -0.3))
    ]
    model, rng = siph.JointModel(margins, JOINT_SCALINGS[scaling]()), np.random.default_rng(5)
    y = np.concatenate([model.given([x]).rvs(100, rng) for x in (0, 1)])
    cap = rng.exponential(30, y.shape)
    data = siph.Lifetimes(
        np.minimum(y, cap),
        y < cap,
        weights=rng.integers(1, 3, 200),
        covariates=np.repeat([0, 1], 100),
        covariate_names=["x"],
    )
    return model, data, {"intensity": ["weibull", "pareto"], "scaling": scaling, "phases": 2}


def single_case(intensity, scaling):
    model = (
        FRACTIONAL
        if intensity == "fractional"
        else default_model(intensity, scaling, coefficients={"x": 0.5})
    )
    return (
        model,
        awkward_sample(model, 300, seed=4),
        {"intensity": intensity, "scaling": scaling, "phases": 2},
    )


def case_for(intensity, scaling):
    return joint_case(scaling) if intensity == "joint" else single_case(intensity, scaling)


EXTRA = [("fractional", "mittag_leffler"), *(("joint", scaling) for scaling in JOINT_SCALINGS)]
# These have every family among them, and are fitted to the end. The other pairs only start the climb.
EACH_FAMILY = [*zip(cycle(INTENSITIES), SCALINGS)]


def likelihood_at(model, data, choice):
    spec = Spec.checked(data.dimension, **choice)
    observations = observe(data, spec.standards(data))
    likelihood = Likelihood(observations, spec.layout(observations.standards), resolution=1, latent=True)
    return likelihood, likelihood(likelihood.coordinates(model))


def assert_score_matches_differences(likelihood, here):
    steps = 1e-4 * np.eye(len(here.x))
    differences = [
        (likelihood(here.x + step).loglik - likelihood(here.x - step).loglik) / 2e-4 for step in steps
    ]
    np.testing.assert_allclose(here.gradient, differences, rtol=1e-4, atol=2e-3)


@pytest.mark.parametrize(("intensity", "scaling"), PAIRS + EXTRA)
def test_likelihood_score_and_em(intensity, scaling):
    model, data, choice = case_for(intensity, scaling)
    likelihood, here = likelihood_at(model, data, choice)
    truth = model.loglik(data)
    assert here.loglik == pytest.approx(truth, abs=1e-4)
    assert_score_matches_differences(likelihood, here)
    # `em_step` returns None rather than descend, so this shows that the M-step itself climbs.
    for _ in range(3):
        here = em_step(likelihood, here, with_scaling=intensity != "fractional")
        assert here is not None
    in_full = (intensity, scaling) in EACH_FAMILY + EXTRA[:3]
    for method, cap in (("em", 4), ("accelerated", None if in_full else 8)):
        result = siph.fit(
            data, **choice, method=method, init=model, max_iter=cap, callback=(climb := Climb())
        )
        assert result.loglik > truth
        assert np.all(np.diff(result.history) >= 0)
        climb.assert_rises(data, result)


@pytest.mark.parametrize(("intensity", "scaling"), EACH_FAMILY + EXTRA[:3])
def test_a_default_fit_scores_at_least_the_generating_model(intensity, scaling):
    model, data, choice = case_for(intensity, scaling)
    assert siph.fit(data, **choice).loglik > model.loglik(data)


@pytest.mark.parametrize("scaling", ["none", "gamma"])
def test_score_of_a_cyclic_chain(scaling):
    law = siph.PhaseType([0.8, 0.1, 0.1], CYCLIC.T + 0.1 * (1 - 4 * np.eye(3)))
    model = default_model("weibull", scaling, law, coefficients={"x": 0.5})
    choice = {"intensity": "weibull", "scaling": scaling, "phases": 3, "structure": "general"}
    assert_score_matches_differences(*likelihood_at(model, awkward_sample(model, 200, 1), choice))


@pytest.mark.parametrize("scaling", ["gamma", "correlated_gamma"])
def test_both_routes_for_a_pair_agree(scaling):
    model, data, choice = joint_case(scaling)
    data = data.subset(np.tile(np.arange(len(data)), 20))
    likelihood, on_lattice = likelihood_at(model, data, choice)
    evaluate, problem = likelihood.compiled
    likelihood.compiled = evaluate, problem._replace(sum_pairs=None)
    by_row = likelihood(on_lattice.x)
    assert 0 < abs(on_lattice.loglik - by_row.loglik) < 1e-4
    np.testing.assert_allclose(on_lattice.gradient, by_row.gradient, atol=1e-2)
