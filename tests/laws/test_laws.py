"""The classical laws against SciPy in the bulk, and against mpmath in the far tails."""

import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import siph
from siph import laws


def prentice(mu, sigma, q):
    return stats.gengamma(q**-2, q / sigma, scale=math.exp(mu + sigma * math.log(q * q) / q))


PAIRS = [
    (laws.Exponential(0.4), stats.expon(scale=2.5)),
    (laws.Weibull(0.6, 3), stats.weibull_min(0.6, scale=3)),
    (laws.Weibull(40, 3), stats.weibull_min(40, scale=3)),
    (laws.Gompertz(0.5, 0.1), stats.gompertz(0.2, scale=2)),
    (laws.Gamma(0.3, 2), stats.gamma(0.3, scale=2)),
    (laws.Gamma(2e4, 2), stats.gamma(2e4, scale=2)),
    (laws.GeneralizedGamma(1, 0.7, 0.4), prentice(1, 0.7, 0.4)),
    (laws.GeneralizedGamma(1, 0.2, -0.8), prentice(1, 0.2, -0.8)),
    (laws.GeneralizedGamma(1, 0.7, 0), stats.lognorm(0.7, scale=math.e)),
    (laws.Lognormal(-2, 1.5), stats.lognorm(1.5, scale=math.exp(-2))),
    (laws.Loglogistic(3, 2), stats.fisk(3, scale=2)),
    (laws.Lomax(2.5, 4), stats.lomax(2.5, scale=4)),
    (laws.Burr(1.5, 2, 3), stats.burr12(2, 1.5, scale=3)),
    (laws.Frechet(2.5, 3), stats.invweibull(2.5, scale=3)),
]
MEMBERS = [law for law, _ in PAIRS] + [laws.Gompertz(-0.4, 0.6), laws.Gompertz(0, 2)]
each = pytest.mark.parametrize("law", MEMBERS, ids=lambda law: f"{law.name}{list(law.values.values())}")


@pytest.mark.parametrize(("law", "reference"), PAIRS)
def test_the_bulk_agrees_with_scipy(law, reference):
    levels = np.array([1e-6, 0.01, 0.5, 0.99, 1 - 1e-6])
    y = reference.ppf(levels)
    np.testing.assert_allclose(law.ppf(levels), y, rtol=1e-8)
    for method in ("pdf", "sf", "cdf"):
        np.testing.assert_allclose(getattr(law, method)(y), getattr(reference, method)(y), rtol=1e-8)
    np.testing.assert_allclose(law.hazard(y), reference.pdf(y) / reference.sf(y), rtol=1e-8)
    np.testing.assert_allclose(law.stats(), reference.stats(), rtol=1e-6)
    assert stats.kstest(law.rvs(300, random_state=1), reference.cdf).pvalue > 1e-3


@pytest.mark.parametrize("q", [-30, -2, -0.05, -0.009, 0.002, 0.0101, 0.3, 1, 8])
def test_the_generalised_gamma_holds_in_the_far_tails(q):
    law = laws.GeneralizedGamma(0, 1, q)
    with mp.workdps(40):
        a = 1 / mp.mpf(q) ** 2
        for w in (-600, -120, -38, -6, -0.5, 0, 1e-3, 3, 38, 120, 600):
            if (d := q * w) > 100:
                continue
            x = a * mp.exp(mp.mpf(q) * w)
            log_density = a * mp.log(x) - x - mp.loggamma(a)
            # The probability on the side away from the mode, as an integral over the density's own scale.
            step = (1 if d >= 0 else -1) / (
                abs(x - a) + min(mp.sqrt(a), 1 if d >= 0 else a) + (mp.sqrt(a) if a > 1 else 0)
            )
            area = mp.quad(lambda t: mp.exp(a * t * step - x * mp.expm1(t * step)), [0, 1, 4, 16, 64, 400])  # noqa: B023
            outer = log_density + mp.log(area * abs(step))
            found = law.log_survival if (d >= 0) == (q > 0) else law.log_cdf
            assert found(np.array([w]))[0] == pytest.approx(float(outer), rel=1e-9, abs=1e-10)
            assert law.log_density(np.array([w]))[0] == pytest.approx(
                float(log_density) + math.log(abs(q)) - w
            )


def test_far_tails_have_their_closed_forms():
    assert laws.Weibull(2, 1).logsf(1e100) == pytest.approx(-1e200)
    assert laws.Weibull(2, 1).logcdf(1e-200) == pytest.approx(-400 * math.log(10))
    assert laws.Weibull(2, 1).hazard(1e100) == pytest.approx(2e100)
    assert laws.Burr(3, 4, 1).logsf(1e300) == pytest.approx(-3600 * math.log(10))
    assert laws.Frechet(4, 1).logsf(1e300) == pytest.approx(-1200 * math.log(10))
    assert laws.Gamma(3, 2).hazard(1e30) == pytest.approx(0.5)
    assert laws.Lomax(1.001, 1).mean() == pytest.approx(1000, rel=1e-8)
    assert laws.Lognormal(0, 20).mean() == pytest.approx(math.exp(200), rel=1e-7)
    assert [laws.Weibull(shape, 2).pdf(0) for shape in (0.5, 1, 2)] == [np.inf, pytest.approx(0.5), 0]


@each
def test_the_ends_of_the_range(law):
    y = [-1, 0, 1e-320, 1e308, np.inf]
    np.testing.assert_allclose(law.sf(y) + law.cdf(y), 1)
    assert law.sf(y)[[0, 1, -1]].tolist() == [1, 1, law.cure_fraction]
    assert not np.isnan([law.logpdf(y), law.hazard(y)]).any()
    assert np.isnan(law.logsf(np.nan))
    assert law.ppf([0, 1]).tolist() == [0, np.inf]


@each
def test_the_asymptote_is_reached(law):
    tail = law.tail()
    y = 60.0 if tail.kind == "cure" else law.isf(1e-300)
    if law.values.get("shape", 0) < 1e4:
        assert tail.logsf(y) == pytest.approx(law.logsf(y), abs=0.02)
        assert tail.onset < y
    assert tail.latex.count("{") == tail.latex.count("}")
    assert "e+" not in tail.sentence


@each
def test_units_covariates_and_saving(law):
    y = law.ppf([0.1, 0.6])
    np.testing.assert_allclose(law.in_unit(365).ppf([0.1, 0.6]), 365 * y, rtol=1e-10)
    model = type(law)(**law.values, coefficients={"year": 0.5}).shifted(-1000)
    moved = model.given({"year": 2000.1})
    expected = law.sf(y) ** math.exp(0.05) if law.effect == "hazard ratio" else law.sf(y / math.exp(0.05))
    np.testing.assert_allclose([moved.sf(y), model.sf(y, covariates=[2000.1])], [expected] * 2, rtol=1e-8)
    assert siph.from_dict(model.to_dict()) == model == pickle.loads(pickle.dumps(model))
    assert law.at(law.coordinates()).values == pytest.approx(law.values)


@pytest.mark.parametrize("family", laws.LAWS.values())
def test_a_fit_can_start_anywhere_and_reach_any_limit(family):
    log_y = np.linspace(-30, 30, 13)
    for deviation in (1e-3, 1, 20):
        for start in family.starts(0.5, deviation):
            assert -10 * deviation - 1 < np.log(start.median()) < 10 * deviation + 1
    for corner in np.stack(np.meshgrid(*family().coordinate_ranges("limits")), -1).reshape(
        -1, len(family.parameters)
    ):
        law = family().at(corner)
        assert np.isfinite([law.log_density(log_y), law.log_survival(log_y), law.log_cdf(log_y)]).all()


def test_a_falling_gompertz_leaves_some_who_never_fail():
    law = laws.Gompertz(-0.4, 0.6, coefficients={"x": math.log(2)})
    assert law.cure_fraction == pytest.approx(math.exp(-1.5))
    assert law.given([1]).cure_fraction == pytest.approx(math.exp(-3))
    assert (law.tail().kind, law.mean(), law.ppf(0.8)) == ("cure", np.inf, np.inf)
    assert law.loglik(
        siph.Lifetimes([50], event=[0], covariates=[[0]], covariate_names=["x"])
    ) == pytest.approx(-1.5)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (laws.Lomax(1.39e8, 1e9), "exponential"),
        (laws.Burr(1e8, 0.5, 1), "Weibull-type with shape 0.5"),
        (siph.Model(siph.PhaseType([1], [[-1e-8]]), scaling=siph.scalings.Gamma(1e8)), "exponential"),
    ],
)
def test_an_index_at_its_limit_is_described_by_the_limiting_law(model, words):
    assert f"the tail is {words}:" in model.tail().sentence
