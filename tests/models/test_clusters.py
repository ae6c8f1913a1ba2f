"""Shared scalings in clusters, and what the data say of Θ, against closed forms and simulation."""

import numpy as np
import pytest
from scipy.special import gammaln

import siph
from siph.intensities import Weibull
from siph.scalings import SCALINGS, Gamma, Stable
from tests.oracles import COXIAN, ONE_PHASE


@pytest.mark.parametrize("alpha", [0.05, 1.4, 300])
def test_gamma_frailty_has_its_closed_form_at_any_size(alpha):
    rng = np.random.default_rng(1)
    cluster = rng.permutation(np.repeat(np.arange(8), [1, 1, 2, 3, 5, 8, 40, 1000]))
    time, x = rng.lognormal(cluster % 3 * 3.0 - 3), rng.normal(size=len(cluster))
    event, weights = rng.random(len(time)) < 0.7, rng.integers(0, 3, len(time))
    entry = time * rng.uniform(-1, 1, len(time)).clip(0)
    data = siph.Lifetimes(time, event, entry=entry, weights=weights, covariates=x, cluster=cluster)
    model = siph.Model(ONE_PHASE, Weibull(1.5), Gamma(alpha), {"x1": 0.4})
    rate = 0.7 * np.exp(0.4 * x)
    events, spent, before = (
        np.bincount(cluster, weights * v) for v in (event, rate * time**1.5, rate * entry**1.5)
    )
    shared = (
        gammaln(alpha + events)
        - gammaln(alpha)
        - (alpha + events) * np.log1p(spent)
        + alpha * np.log1p(before)
    )
    expected = shared.sum() + (weights * event) @ np.log(1.5 * rate * np.sqrt(time))
    assert model.loglik(data) == pytest.approx(expected, abs=1e-6)
    np.testing.assert_allclose(model.cluster_scalings(data), (alpha + events) / (1 + spent), rtol=1e-7)
    assert model.kendall_tau() == pytest.approx(1 / (1 + 2 * alpha), abs=1e-5)


@pytest.mark.parametrize("name", SCALINGS)
def test_small_clusters_agree_with_the_other_models(name):
    model = siph.Model(COXIAN, Weibull(1.3), SCALINGS[name]())
    time, event = (
        np.array([[0.2, 1, 3], [40, 0.01, 2], [5, 6, 7]]),
        np.array([[1, 0, 1], [1, 1, 1], [0, 0, 0]]),
    )
    clustered = siph.Lifetimes(time.ravel(), event.ravel(), cluster=np.repeat(["a", "b", "c"], 3))
    joint = siph.JointModel([model] * 3, model.scaling)
    assert model.loglik(clustered) == pytest.approx(joint.loglik(siph.Lifetimes(time, event)), abs=1e-7)
    single = siph.Lifetimes(
        [0, 1, 2, 3], upper=[1, 2, 2 + 1e-9, np.inf], entry=[0, 0.5, 0, 1], cutoff=[4, np.inf, 9, 8]
    )
    assert model.loglik(single.replace(cluster=range(4))) == pytest.approx(model.loglik(single), abs=1e-6)


@pytest.mark.parametrize("name", SCALINGS)
def test_expected_scalings_agree_with_simulation(name):
    scaling, rng = SCALINGS[name](), np.random.default_rng(2)
    model, theta = siph.Model(COXIAN, scaling=scaling), np.exp(scaling.sample_logs(20_000, rng))
    plain = siph.Model(COXIAN)
    for event, weights in ((True, theta * plain.pdf(1.5 * theta)), (False, plain.sf(1.5 * theta))):
        assert model.expected_scaling(1.5, event) == pytest.approx(weights @ theta / weights.sum(), rel=0.03)
    # With one phase the hazard is the survivors' mean Θ times the rate.
    one, y = siph.Model(ONE_PHASE, scaling=scaling), np.array([1e-3, 1, 300])
    np.testing.assert_allclose(one.expected_scaling(y, event=False), one.hazard(y) / 0.7, rtol=1e-7)


def test_expected_scalings_at_the_ends():
    model, y = siph.Model(ONE_PHASE, scaling=Gamma(2)), np.array([0, 1e-9, 1e6, 1e200])
    np.testing.assert_allclose(model.expected_scaling(y), 3 / (1 + 0.7 * y), rtol=1e-7)
    np.testing.assert_allclose(model.expected_scaling(y, event=False), 2 / (1 + 0.7 * y), rtol=1e-7)
    assert siph.Model(ONE_PHASE, scaling=Stable()).expected_scaling(0, event=False) == np.inf
    with pytest.raises(siph.ModelError, match="finite y"):
        model.expected_scaling(-1)
