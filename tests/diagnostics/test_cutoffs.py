"""The empirical curve and the diagnostics under right truncation, and for bands."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize
from scipy.special import softmax

import siph
from siph import Lifetimes, diagnostics, laws
from siph.diagnostics import FittedLaw, empirical

TRUE = laws.Weibull(0.8, 190, coefficients={"x1": 0.8})


def sample(size, covariates=False, longest=365):
    rng = np.random.default_rng(4)
    x = rng.integers(0, 2, size) * covariates
    time, cutoff = TRUE.given([0]).rvs(size, rng) * np.exp(0.8 * x), rng.uniform(0, longest, size)
    seen = time <= cutoff
    return Lifetimes(time[seen], cutoff=cutoff[seen], covariates=x[seen] if covariates else None)


def test_lynden_bell_by_hand():
    # Going down from the top, 1 of 2 that could be seen is at 3, and then 1 of 3 at 2.
    curve = empirical(Lifetimes([1, 1, 2, 3], cutoff=[2, 4, 2.5, 5]))
    np.testing.assert_allclose(curve.sf([0, 1, 2, 3]), [1, 2 / 3, 1 / 2, 0])
    assert (curve.method, curve.stop) == ("Lynden-Bell", 5)


def test_double_truncation_with_censoring_maximises_the_likelihood():
    rng = np.random.default_rng(1)
    time = rng.integers(1, 7, 120).astype(float)
    entry, cutoff = (time - rng.integers(1, 5, 120)).clip(0), (time + rng.integers(0, 4, 120)).clip(0, 6)
    lower = np.maximum(time - rng.integers(1, 3, 120), entry)
    bounds = [bound.astype(int) for bound in (lower, time, entry, cutoff)]

    def loss(logs):
        a, b, c, d = (np.append(0, np.cumsum(softmax(logs)))[bound] for bound in bounds)
        return -np.log((b - a) / (d - c)).sum()

    expected = 1 - np.cumsum(softmax(minimize(loss, np.zeros(6)).x))
    curve = empirical(Lifetimes(lower, upper=time, entry=entry, cutoff=cutoff))
    np.testing.assert_allclose(curve.sf(np.arange(1, 7)), expected, atol=1e-5)


@pytest.mark.parametrize("covariates", [False, True])
def test_the_true_model_agrees_with_the_curve(covariates):
    data, model = sample(8000, covariates), TRUE if covariates else TRUE.given([0])
    curve, law = empirical(data), FittedLaw(model, data)
    assert diagnostics.distance(curve, law) < 0.04 < np.abs(law.sf(300.0) - curve.sf(300.0))
    for points in (
        diagnostics.qq_points(curve, law),
        diagnostics.qq_points(empirical(diagnostics.residuals(model, data))),
    ):
        assert np.median(points.fitted / points.upper) == pytest.approx(1, abs=0.1)
    table = diagnostics.extreme_quantiles(law.up_to(curve.stop), curve)
    assert table.fitted[-1] > 1000
    assert np.isnan(table.empirical).all()


def test_a_law_up_to_a_cutoff():
    law, exact = FittedLaw(laws.Exponential(1)).up_to(2), stats.truncexpon(2)
    y = np.array([0.1, 1, 1.9, 3])
    np.testing.assert_allclose([law.sf(y), law.pdf(y)], [exact.sf(y), exact.pdf(y)])
    np.testing.assert_allclose(law.isf([0.9, 0.01]), exact.isf([0.9, 0.01]))
    assert (law.mean(), law.cure_fraction) == (pytest.approx(exact.mean()), 0)


def test_it_says_when_the_share_beyond_the_cutoff_is_undetermined():
    assert "rests on the shape" in siph.fit(sample(3000), law="weibull").notes[-1]
    assert any("cannot determine" in note for note in siph.fit(sample(3000, longest=5), law="weibull").notes)
