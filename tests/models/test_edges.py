"""Values near the edges of the parameter space, against mpmath."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, special, stats

import siph
from siph import scalings as s
from siph.intensities import Gompertz, Weibull
from tests.oracles import COXIAN, CYCLIC, ONE_PHASE, assert_logs_match, exact_logs

EDGES = [
    *(s.Stable(alpha) for alpha in (0.02, 0.1, 0.99, 0.9999)),
    *(s.PVF(eta, gamma) for eta in (1e-3, 1.2, 3e3) for gamma in (0.02, 0.95)),
    *(s.Gamma(alpha) for alpha in (0.003, 0.05, 5000, 1e8)),
    *(s.Zeta(value) for value in (1.02, 1.2, 25)),
    *(s.InverseGaussian(value) for value in (1e-5, 1e4)),
    *(s.MittagLeffler(alpha) for alpha in (0.1, 0.99)),
    *(s.CompoundPoisson(*values) for values in ((0.01, 0.05), (3, 200), (60, 0.3), (3000, 2))),
    *(s.ShiftedCompoundPoisson(*values) for values in ((0.5, 100), (40, 0.05))),
    s.Discrete([1e-6, 1, 1e5], [1e-9, 0.5, 0.5 - 1e-9]),
]


@pytest.mark.parametrize("scaling", EDGES, ids=repr)
@pytest.mark.parametrize("law", [COXIAN, CYCLIC], ids=["coxian", "cyclic"])
def test_edge_values_match_mpmath(law, scaling):
    model = siph.Model(law, scaling=scaling)
    for w in (1e-9, 1e-4, 0.05, 1, 30, 1e7, 1e12):
        found = [model.logpdf(w), model.logsf(w), model.logcdf(w)]
        if found[0] - found[1] > -150:  # the oracle's own difference quotient has no digits below that
            assert_logs_match(found, exact_logs(law, scaling, w))


@pytest.mark.parametrize("phases", [20, 30])
def test_long_erlang_chains_match_the_gamma_law(phases):
    law = siph.PhaseType(np.eye(phases)[0], np.eye(phases, k=1) - np.eye(phases))
    y = np.array([1e-8, 0.5, phases, 500, 1e9, 1e20])
    assert_logs_match(siph.Model(law).logpdf(y), stats.gamma(phases).logpdf(y))
    mixed = siph.Model(law, scaling=s.Gamma(2.5))
    assert_logs_match(
        mixed.logpdf(y), (phases - 1) * np.log(y) - (phases + 2.5) * np.log1p(y) - special.betaln(phases, 2.5)
    )


@pytest.mark.parametrize(
    "T",
    [
        [[-1e9, 1e8, 0], [0, -1, 0.5], [0, 0, -1e-9]],
        [[-(2.0**20), 2.0**20, 0], [2.0**20, -(2.0**20) - 2.0**-20, 2.0**-20], [0, 0, -3]],
    ],
    ids=["triangular", "fast cycle with a slow leak"],
)
def test_rates_many_decades_apart(T):
    law = siph.PhaseType([0.5, 0.5, 0], T)
    model = siph.Model(law)
    for w in (1e-10, 1, 1e6, 1e10, 1e13):
        assert_logs_match(
            [model.logpdf(w), model.logsf(w), model.logcdf(w)], exact_logs(law, s.NoScaling(), w)
        )
    assert stats.kstest(model.rvs(2000, 0), model.cdf).pvalue > 1e-3


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 6), st.integers(0, 2**32), st.floats(0.05, 30))
def test_random_matrices_match_scipy(phases, seed, alpha):
    rng = np.random.default_rng(seed)
    flows = rng.exponential(size=(phases, phases + 1))
    T = flows[:, :-1] - np.diag(flows.sum(axis=1))
    law = siph.PhaseType(rng.dirichlet(np.ones(phases)), T)
    plain = law.pi @ linalg.expm(1.3 * T)
    mixed = law.pi @ linalg.fractional_matrix_power(np.eye(phases) - 1.3 * T, -alpha)
    assert siph.Model(law).sf(1.3) == pytest.approx(plain.sum(), rel=1e-9)
    assert siph.Model(law, scaling=s.Gamma(alpha)).sf(1.3) == pytest.approx(mixed.sum().real, rel=1e-7)


def test_hazard_where_survival_underflows():
    y = np.array([1.0, 50, 400, 1300])
    np.testing.assert_allclose(siph.Model(ONE_PHASE, Gompertz(0.5)).hazard(y), 0.7 * np.exp(y / 2), rtol=1e-6)
    stable = siph.Model(ONE_PHASE, Weibull(3), s.Stable(0.5))
    np.testing.assert_allclose(stable.hazard(y**2), 1.5 * 0.7**0.5 * y, rtol=1e-6)


def test_density_at_zero_is_its_limit():
    assert siph.Model(COXIAN, scaling=s.Gamma(2)).pdf(0) == pytest.approx(2 * COXIAN.pi @ COXIAN.exit_rates)
    assert siph.Model(COXIAN, Weibull(0.5)).pdf(0) == np.inf
    assert siph.Model(CYCLIC).pdf(0) == 0


def test_moments_and_tvar_match_closed_forms():
    burr = siph.Model(siph.PhaseType([1], [[-1]]), Weibull(1.5), s.Gamma(1.4))
    for order in (0.3, 1, 2, 2.09):
        assert burr.moment(order) == pytest.approx(
            1.4 * float(mp.beta(1.4 - order / 1.5, 1 + order / 1.5)), rel=1e-7
        )
    assert burr.moment(2.1) == burr.moment(3) == np.inf
    lomax = siph.Model(siph.PhaseType([1], [[-1]]), scaling=s.Gamma(1.25))
    levels = np.array([0, 0.5, 0.999999])
    np.testing.assert_allclose(lomax.tvar(levels), 5 * (1 - levels) ** -0.8 - 1, rtol=1e-7)
    assert lomax.var() == np.inf
    assert siph.Model(CYCLIC).mean() == pytest.approx(CYCLIC.pi @ np.linalg.solve(-CYCLIC.T, np.ones(3)))
    np.testing.assert_allclose(siph.Model(ONE_PHASE).mean_excess([0, 3, 1e3, 1e12]), 1 / 0.7, rtol=1e-6)
    steep = siph.Model(ONE_PHASE, Weibull(200))
    assert steep.mean() == pytest.approx(stats.weibull_min(200, scale=0.7 ** (-1 / 200)).mean(), rel=1e-8)


def test_a_cured_share_is_infinite_everywhere_it_should_be():
    model = siph.Model(COXIAN, scaling=s.CompoundPoisson(0.5, 2))
    assert model.cure_fraction == pytest.approx(np.exp(-0.5))
    assert np.isfinite(model.ppf(0.39))
    assert model.ppf(0.4) == model.mean() == model.tvar(0.1) == np.inf
    assert np.isinf(model.rvs(20_000, 0)).mean() == pytest.approx(np.exp(-0.5), abs=0.01)


def test_a_rare_slow_atom_counts_in_the_mean():
    assert siph.Model(ONE_PHASE, scaling=s.Discrete([1e-30, 1], [1e-20, 1])).mean() == pytest.approx(
        1e10 / 0.7
    )
