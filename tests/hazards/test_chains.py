"""Sums, minima and maxima of chains, their Laplace transform, and fits with a mask or a held π."""

import numpy as np
import pytest
from scipy import integrate

import siph
from siph import Model, PhaseType

A = PhaseType([0.3, 0.7], [[-2, 1], [0.5, -1]])
B = PhaseType([0.6, 0.4, 0], [[-3, 2, 0], [0, -1, 1], [0, 0, -4]])
VALUES = Model(PhaseType([1, 0, 0], [[-1, 0.6, 0.4], [0, -3, 0], [0, 0, -0.2]])).rvs(600, random_state=1)
BRANCHES = [[0, 1, 1], [0, 1, 0], [0, 0, 1]]


@pytest.mark.parametrize("y", [0.1, 1, 6])
def test_the_algebra_matches_its_definitions(y):
    a, b = Model(A), Model(B)
    assert Model(A.minimum(B)).sf(y) == pytest.approx(a.sf(y) * b.sf(y))
    assert Model(A.maximum(B)).cdf(y) == pytest.approx(a.cdf(y) * b.cdf(y))
    assert Model(A + B).cdf(y) == pytest.approx(integrate.quad(lambda x: a.pdf(x) * b.cdf(y - x), 0, y)[0])
    assert B.laplace(y) == pytest.approx(b.expect(lambda x: np.exp(-y * x)))


def test_the_transform_has_its_limits():
    assert PhaseType([1], [[-2]]).laplace([-3, -2, -1, 0, np.inf]).tolist() == [np.inf, np.inf, 2, 1, 0]
    with pytest.raises(siph.ModelError, match="at most 30"):
        B.maximum(B).minimum(B)


@pytest.mark.parametrize("method", ["accelerated", "em"])
def test_a_mask_and_a_held_pi_are_kept(method):
    fit = siph.fit(VALUES, "constant", "none", structure=BRANCHES, fixed={"pi": [1, 0, 0]}, method=method)
    law = fit.model.phase_type
    assert (law.pi.tolist(), law.exit_rates[0], law.T[1, 2], fit.n_params) == ([1, 0, 0], 0, 0, 4)
    truth = Model(PhaseType([1, 0, 0], [[-1, 0.6, 0.4], [0, -3, 0], [0, 0, -0.2]]))
    assert 0 < fit.loglik - truth.loglik(VALUES) < 6
    assert siph.FitResult.from_dict(fit.to_dict()).spec == fit.spec


def test_pi_is_held_under_a_named_structure():
    fit = siph.fit(VALUES, "weibull", "gamma", 2, structure="general", fixed={"pi": [0.25, 0.75]})
    assert fit.model.phase_type.pi == pytest.approx([0.25, 0.75])
    assert np.isfinite(fit.parameters().estimate).all()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"structure": BRANCHES, "phases": 2}, "has 3 phases"),
        ({"structure": [[0, 1, 0], [1, 0, 0]]}, "never leads to an exit"),
        ({"structure": [1, 0]}, "has shape"),
        ({"phases": 2, "fixed": {"pi": [0.5, 0.6]}}, "add up to 1"),
    ],
)
def test_a_structure_that_cannot_be_is_refused(keywords, message):
    with pytest.raises(siph.ModelError, match=message):
        siph.fit(VALUES, **keywords)
