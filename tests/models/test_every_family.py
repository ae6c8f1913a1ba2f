"""Identities that hold for every registered intensity and scaling."""

import numpy as np
import pytest
from scipy import stats

from tests.oracles import CYCLIC, PAIRS, default_model


@pytest.fixture(params=PAIRS, ids="-".join, scope="module")
def model(request):
    return default_model(*request.param, law=CYCLIC)


def test_density_integrates_to_the_distribution_function(model):
    edges = model.ppf(np.linspace(0.001, 0.9, 60) * (1 - model.cure_fraction))
    edges = np.log(edges[edges < 1e300])
    nodes, weights = np.polynomial.legendre.leggauss(20)
    half = np.diff(edges)[:, None] / 2
    y = np.exp(edges[:-1, None] + half * (1 + nodes))
    np.testing.assert_allclose(
        (model.pdf(y) * y * half) @ weights, np.diff(model.cdf(np.exp(edges))), rtol=1e-7
    )


def test_quantiles_invert_it(model):
    small = np.geomspace(1e-10, 0.5, 12)
    for quantile, probability in ((model.ppf, model.cdf), (model.isf, model.sf)):
        y = quantile(small)
        finite = np.isfinite(y)
        np.testing.assert_allclose(probability(y[finite]), small[finite], rtol=1e-8)
        beyond = small[~finite] if quantile == model.isf else 1 - small[~finite]
        assert np.all(beyond <= model.sf(1.7e308))


def test_samples_follow_it(model):
    y = model.rvs(20_000, random_state=1)
    # An infinite value stands for the rest of the probability, anywhere within it.
    rest = np.random.default_rng(2).uniform(model.cdf(1.7e308), 1, len(y))
    assert (
        stats.kstest(np.where(np.isfinite(y), model.cdf(np.minimum(y, 1e308)), rest), "uniform").pvalue > 1e-3
    )


def test_hazard_is_density_over_survival(model):
    y = model.ppf([0.01, 0.3, 0.6])
    np.testing.assert_allclose(model.hazard(y), model.pdf(y) / model.sf(y), rtol=1e-9)


def test_ends_of_the_support(model):
    assert model.sf([-1, 0, np.inf]).tolist() == pytest.approx([1, 1, model.cure_fraction])
    assert model.cdf([-1, 0, np.inf]).tolist() == pytest.approx([0, 0, 1 - model.cure_fraction])
    assert model.pdf([-1, np.inf]).tolist() == [0, 0]
    assert model.ppf([0, 1]).tolist() == [0, np.inf]
    y = np.array([0, 1e-300, 1e-30, 1e30, 1e300])
    assert not np.isnan([model.logpdf(y), model.logsf(y), model.logcdf(y), model.hazard(y)]).any()
    assert np.all(model.logsf(y[1:]) <= model.logsf(y[:-1]) + 1e-9)
