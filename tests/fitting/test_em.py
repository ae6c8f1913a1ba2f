"""One step of `method="em"` against the paper's Algorithm 1, taken literally."""

import numpy as np
import pytest
from scipy import linalg, optimize, special, stats

import siph
from siph.scalings import Gamma, NoScaling

LAW = siph.PhaseType([0.3, 0.7], [[-2, 0.5], [0.4, -0.9]])
Y = np.array([0.05, 0.2, 0.4, 0.7, 1.1, 1.6, 2.5, 6.0])


def literal_step(thetas, masses):
    pi, T, t = LAW.pi, LAW.T, LAW.exit_rates
    block = np.block([[T, np.outer(t, pi)], [np.zeros((2, 2)), T]])
    starts, exits, integral, mean_log = 0, 0, 0, 0
    for y in Y:
        blocks = linalg.expm(thetas[:, None, None] * y * block)
        weights = masses * thetas / ((masses * thetas) @ (pi @ blocks[:, :2, :2] @ t))
        total = np.tensordot(weights, blocks, 1)
        starts, exits = starts + pi * (total[:2, :2] @ t), exits + t * (pi @ total[:2, :2])
        integral = integral + total[:2, 2:]
        mean_log += (weights * np.log(thetas)) @ (pi @ blocks[:, :2, :2] @ t) / len(Y)
    jumps = T * integral.T * (1 - np.eye(2))
    return (
        starts / len(Y),
        (jumps - np.diag(jumps.sum(axis=1) + exits)) / np.diag(integral)[:, None],
        mean_log,
    )


@pytest.mark.parametrize("scaling", [NoScaling(), Gamma(2.5)], ids=repr)
def test_one_step_is_the_papers(scaling):
    thetas, masses = np.ones(1), np.ones(1)
    if scaling.name == "gamma":
        thetas = np.exp(np.arange(-12, 4, 0.1))
        masses = stats.gamma(2.5).pdf(thetas) * thetas
    pi, T, mean_log = literal_step(thetas, masses)
    result = siph.fit(Y, init=siph.Model(LAW, scaling=scaling), method="em", max_iter=1)
    np.testing.assert_allclose(result.model.phase_type.pi, pi, rtol=1e-5)
    np.testing.assert_allclose(result.model.phase_type.T, T, rtol=1e-5)
    if scaling.name == "gamma":
        alpha = optimize.brentq(lambda a: special.digamma(a) - mean_log, 0.1, 50)
        assert result.model.scaling.alpha == pytest.approx(alpha, rel=1e-4)
    assert result.status == "max_iter"


@pytest.mark.parametrize(
    ("file", "columns", "choice"),
    [
        ("breast_cosmesis", {"time": "lower", "upper": "upper"}, ("weibull", "none")),
        ("flchain", {"time": "exit", "event": "death", "entry": "entry"}, ("gompertz", "none")),
        ("danish_fire", {"time": "loss", "excess_over": 10}, ("constant", "gamma")),
        (
            "retinopathy",
            {"time": ["treated", "control"], "event": ["treated_event", "control_event"]},
            ("weibull", "gamma"),
        ),
    ],
)
def test_em_ends_where_the_accelerated_method_does(file, columns, choice, sample):
    data = sample(file, **columns)
    result = siph.fit(data, *choice, 1, method="em", starts=1)
    assert result.status == "converged"
    assert result.loglik == pytest.approx(siph.fit(data, *choice, 1).loglik, abs=0.01)
