import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import siph
from siph import scalings as s
from siph.intensities import Gompertz, Pareto, Weibull
from tests.oracles import COXIAN, CYCLIC, ERLANG, ONE_PHASE, assert_logs_match, laplace, spectrum


def pair(scaling, first=COXIAN, second=ERLANG):
    return siph.JointModel([siph.Model(first, Weibull(1.7)), siph.Model(second, Gompertz(0.2))], scaling)


@pytest.mark.parametrize(
    ("first", "second", "alpha", "expected"),
    [
        (
            ([1, 0, 0], [[-0.5, 0.2, 0], [0, -1, 0.5], [0, 0, -2]]),
            ([0.5, 0.5], [[-0.1, 0], [0, -1]]),
            1.5,
            0.276497,
        ),
        (
            (
                [0.3268, 0.2124, 0.4608],
                [[-2.0252, 1.0067, 0.9015], [0.0334, -1.0061, 0.3753], [0.9293, 0.6818, -1.7945]],
            ),
            ([0.884, 0.116], [[-0.8978, 0.3046], [0.1501, -0.1546]]),
            1.5874,
            0.254047,
        ),
    ],
)
def test_upper_tail_dependence_of_the_papers_study(first, second, alpha, expected):
    model = pair(s.Gamma(alpha), siph.PhaseType(*first), siph.PhaseType(*second))
    assert model.upper_tail_dependence() == pytest.approx(expected, abs=5e-7)
    assert model.tail_dependence(1 - 1e-12) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("alpha", [0.05, 1, 40])
def test_one_phase_with_gamma_is_the_clayton_survival_copula(alpha):
    model = pair(s.Gamma(alpha), ONE_PHASE, ONE_PHASE)
    u, v = np.meshgrid([0.01, 0.4, 0.999], [0.2, 0.99])
    total = (1 - u) ** (-1 / alpha) + (1 - v) ** (-1 / alpha) - 1
    density = (1 + 1 / alpha) * ((1 - u) * (1 - v)) ** (-1 - 1 / alpha) * total ** (-2 - alpha)
    np.testing.assert_allclose(model.copula(u, v), u + v - 1 + total**-alpha, rtol=1e-7)
    np.testing.assert_allclose(model.copula_density(u, v), density, rtol=1e-7)
    assert model.kendall_tau() == pytest.approx(1 / (1 + 2 * alpha), abs=1e-6)
    assert model.upper_tail_dependence() == pytest.approx(2**-alpha)


def test_one_phase_with_stable_has_gumbels_tau():
    assert pair(s.Stable(0.3), ONE_PHASE, ONE_PHASE).kendall_tau() == pytest.approx(0.7, abs=1e-6)


@pytest.mark.parametrize("name", s.JOINT_SCALINGS)
def test_simulation_agrees(name):
    model = pair(s.JOINT_SCALINGS[name]())
    y = model.rvs(200_000, random_state=3)
    untied = 1 - np.isinf(y[:, 0]).mean() ** 2  # SciPy's tau-b divides by the share of untied pairs
    assert stats.kendalltau(*y.T).statistic * untied == pytest.approx(model.kendall_tau(), abs=0.01)
    for levels in ([0.2, 0.3], [0.7, 0.5]):
        point = [model.marginal(i).ppf(level) for i, level in enumerate(levels)]
        assert (y > point).all(axis=1).mean() == pytest.approx(model.sf(point), abs=0.008)
        assert (y <= point).all(axis=1).mean() == pytest.approx(model.cdf(point), abs=0.008)
        assert model.copula(*levels) == pytest.approx(model.cdf(point), abs=1e-8)
        assert model.sf([point[0], 0]) == pytest.approx(1 - levels[0], abs=1e-7)
        margins = model.marginal(0).pdf(point[0]) * model.marginal(1).pdf(point[1])
        assert model.copula_density(*levels) * margins == pytest.approx(model.pdf(point), rel=1e-7)
    assert model.copula([0, 1, 0.3], [0.4, 0.4, 1]) == pytest.approx([0, 0.4, 0.3], abs=1e-7)
    assert (model.upper_tail_dependence() > 0) == (
        name in ("gamma", "zeta", "mittag_leffler") or "poisson" in name
    )


@pytest.mark.parametrize("name", s.SCALINGS)
def test_five_lifetimes_match_the_spectral_sum(name):
    laws, scaling = [COXIAN, ONE_PHASE, CYCLIC, ONE_PHASE, COXIAN], s.SCALINGS[name]()
    model = siph.JointModel([siph.Model(law) for law in laws], scaling)
    for y in ([0.1, 0.5, 1, 0.2, 0.05], [3, 1e7, 0.5, 2, 1e6]):
        with mp.workdps(40):
            terms = [(0, 1)]
            for law, value in zip(laws, y, strict=True):
                terms = [(a + rate * value, b * weight) for a, b in terms for rate, weight in spectrum(law)]
            expected = mp.log(mp.re(sum(weight * laplace(scaling, total) for total, weight in terms)))
        assert_logs_match(model.logsf(y), float(expected))


@pytest.mark.parametrize(
    "kappas", [(1e-6, 2, 0.3), (1.1, 1e-6, 0.1), (300, 20, 0.5), (0.05, 0.05, 100), (1e-9, 1e8, 1e8)]
)
def test_correlated_gamma_matches_its_transform(kappas):
    model = siph.JointModel([siph.Model(COXIAN), siph.Model(CYCLIC)], s.CorrelatedGamma(*kappas))
    points = [[1e-6, 0.5], [2, 3], [40, 0.1], [1e12, 1e3], [1e60, 1e70]]
    k0, k1, k2 = map(mp.mpf, kappas)

    def survival(y1, y2):
        terms = [
            (a * y1 / (k0 + k1), b * y2 / (k0 + k2), p * q)
            for a, p in spectrum(COXIAN)
            for b, q in spectrum(CYCLIC)
        ]
        return mp.re(sum(w * (1 + a + b) ** -k0 * (1 + a) ** -k1 * (1 + b) ** -k2 for a, b, w in terms))

    with mp.workdps(40):
        assert_logs_match(model.logsf(points), [float(mp.log(survival(*map(mp.mpf, y)))) for y in points])
        assert_logs_match(model.logpdf(points[1]), float(mp.log(mp.diff(survival, points[1], (1, 1)))))


def test_correlated_gamma_tau_at_its_limits():
    assert pair(s.CorrelatedGamma(1.5, 1e-6, 1e-6)).kendall_tau() == pytest.approx(
        pair(s.Gamma(1.5)).kendall_tau(), abs=1e-5
    )
    assert pair(s.CorrelatedGamma(1e-6, 2, 3)).kendall_tau() == pytest.approx(0, abs=1e-5)


def test_unsupported_requests_are_refused_by_name():
    margins = [siph.Model(ONE_PHASE, Pareto())] * 3
    with pytest.raises(siph.ModelError, match="correlated_gamma is for pairs"):
        siph.JointModel(margins, s.CorrelatedGamma())
    with pytest.raises(siph.ModelError, match="for pairs"):
        siph.JointModel(margins, s.Gamma()).kendall_tau()
    for option in ("entry", "upper"):
        with pytest.raises(siph.DataError, match=option):
            siph.Lifetimes(np.ones((3, 2)), **{option: np.ones((3, 2))})


def test_density_on_the_axes_and_covariates_in_one_margin():
    model = siph.JointModel([siph.Model(ONE_PHASE, coefficients={"x": 1}), siph.Model(ONE_PHASE)], s.Gamma(1))
    assert model.pdf([[0, 1], [0, 0]]) == pytest.approx([0.98 / 1.7**3, 0.98])
    assert model.given({"x": 1}).sf([1, 1]) == pytest.approx(1 / (1.7 + 0.7 * np.e))


def test_each_marginal_keeps_the_order_of_its_own_covariates():
    law, scaling = siph.PhaseType([1], [[-1]]), siph.scalings.Gamma(2)
    margins = [siph.Model(law, coefficients=effects) for effects in ({"x": 1, "z": 2}, {"z": 2, "x": 1})]
    second = siph.JointModel(margins, scaling).marginal(1)
    assert second.sf(1, covariates=[1, 0]) == pytest.approx((1 + np.exp(2)) ** -2)
