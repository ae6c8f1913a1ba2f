"""A subclass that gives only the contract's methods inherits right answers, and SciPy's habits."""

import numpy as np
import pytest
import scipy
from scipy import stats

import siph
from siph.diagnostics import FittedLaw
from siph.models import Distribution, Tail
from siph.scalings import Gamma
from tests.oracles import COXIAN


class PowerTail(Tail):
    latex = symbolic = ""

    def _log_asymptote(self, u):
        return -self.index * u


class Minimal(Distribution):
    """SciPy's Lomax law, whose scale is exp(x)."""

    def __init__(self, index, scale=1.0, names=()):
        self.index, self.scale, self.names = index, scale, names

    covariate_names = property(lambda self: self.names)

    def law(self, x=None):
        return stats.lomax(self.index, scale=self.scale * (1 if x is None else np.exp(np.sum(x, axis=-1))))

    def logpdf(self, y, covariates=None):
        return self.law(covariates).logpdf(y)

    def logsf(self, y, covariates=None):
        return self.law(covariates).logsf(y)

    def logcdf(self, y, covariates=None):
        return self.law(covariates).logcdf(y)

    def tail(self):
        return PowerTail(self._line, "regularly_varying", self.index)

    def given(self, covariates):
        return Minimal(self.index, self.scale * np.exp(np.sum(covariates)))

    def to_dict(self):
        return {}


@pytest.mark.parametrize(
    "model", [Minimal(4.5, 2), siph.Model(siph.PhaseType([1], [[-0.5]]), scaling=Gamma(4.5))]
)
def test_the_inherited_methods_agree_with_scipy(model):
    law, levels = stats.lomax(4.5, scale=2), [1e-12, 0.3, 0.999999]
    np.testing.assert_allclose(model.ppf(levels), law.ppf(levels), rtol=1e-8)
    np.testing.assert_allclose(model.stats("mvsk"), law.stats("mvsk"), rtol=1e-7)
    assert model.entropy() == pytest.approx(law.entropy(), rel=1e-7)
    assert model.expect(np.sqrt) == pytest.approx(law.expect(np.sqrt), rel=1e-7)
    assert model.expect(lb=1, ub=3, conditional=True) == pytest.approx(
        law.expect(lb=1, ub=3, conditional=True)
    )
    assert model.tvar(0.99) == pytest.approx(law.expect(lb=law.ppf(0.99), conditional=True), rel=1e-7)
    assert model.cure_fraction == 0
    data = siph.Lifetimes([1, 2, 3, 0], upper=[1, np.inf, 4, 5], entry=[0.5, 0, 0, 0])
    terms = [law.pdf(1) / law.sf(0.5), law.sf(2), law.sf(3) - law.sf(4), law.cdf(5)]
    assert model.loglik(data) == pytest.approx(np.log(terms).sum())


def test_a_mean_counts_values_beyond_the_largest_float():
    assert Minimal(1.002).mean() == pytest.approx(500, rel=1e-7)
    assert Minimal(1.5).stats() == (pytest.approx(2), np.inf)


@pytest.mark.parametrize("model", [Minimal(2), siph.Model(COXIAN, scaling=Gamma(2))])
def test_numpy_seeds_the_draws_and_scipy_can_test_them(model):
    draws = []
    for _ in range(2):
        np.random.seed(3)  # noqa: NPY002
        draws.append(model.rvs(5))
    np.testing.assert_array_equal(*draws)
    takes_samplers = np.lib.NumpyVersion(scipy.__version__) < "1.18.0"  # 1.18 refuses even its own
    assert stats.kstest(model.rvs if takes_samplers else model.rvs(500), model.cdf, N=500).pvalue > 0.01


def test_diagnostics_need_only_the_contract():
    x = np.random.default_rng(0).normal(size=(300, 2)) / 2
    model = Minimal(3, names=("a", "b"))
    law = FittedLaw(model, siph.Lifetimes(np.ones(300), covariates=x, covariate_names=["a", "b"]))
    assert law.sf(2.0) == pytest.approx(model.sf(2, x).mean(), rel=1e-5)
    assert law.sf(law.isf(0.01)) == pytest.approx(0.01)
