"""Limited means, layers, residual lifetimes and mixtures, against quadrature and closed forms."""

import itertools
import pickle

import numpy as np
import pytest
from scipy.integrate import quad, tanhsinh

import siph
from siph import laws
from siph.data.factors import Factor
from siph.intensities import INTENSITIES
from siph.models import Mixture, Spliced
from siph.scalings import SCALINGS
from tests.oracles import COXIAN, ONE_PHASE

AVERAGE = Mixture([laws.Lomax(0.8, 2), laws.Lognormal(1, 0.05), siph.Model(COXIAN)], [1, 2, 5])
TRIMMED = Mixture(
    [laws.Lomax(0.8, 2), laws.Gamma(3), laws.Lomax(3, 9), siph.Model(COXIAN)], [1, 2, 4, 3], 0.15
)
MODELS = {
    **{
        f"{i}-{s}": siph.Model(COXIAN, INTENSITIES[i](), SCALINGS[s]())
        for i, s in itertools.product(INTENSITIES, SCALINGS)
    },
    **{name: law() for name, law in laws.LAWS.items()},
    "falling": laws.Gompertz(-0.5, 1),
    "mixture": AVERAGE,
    "residual": AVERAGE.residual(1),
}


def area(function, low, high):
    edges = low + (high - low) * np.append(0, np.geomspace(1e-6, 1, 25))
    return tanhsinh(function, edges[:-1], edges[1:], rtol=1e-10).integral.sum()


@pytest.mark.parametrize("name", MODELS)
def test_figures_agree_with_quadrature(name):
    model = MODELS[name]
    age, far = np.minimum(model.ppf([0.4, 0.85]), 1e6)
    limits = [age / 100, 30 * far]
    np.testing.assert_allclose(model.limited_mean(limits), [area(model.sf, 0, y) for y in limits], rtol=1e-8)
    assert model.layer(far, 2 * far) == pytest.approx(area(model.sf, far, 3 * far), rel=1e-8)
    left = model.residual(age)
    assert left.limited_mean(far) == pytest.approx(area(left.sf, 0, far), rel=1e-8)
    assert area(left.pdf, 0, left.ppf(0.3)) == pytest.approx(0.3, rel=1e-7)
    assert (model.limited_mean(0), model.layer(1, 0)) == (0, 0)
    assert model.limited_mean(np.inf) == pytest.approx(model.mean())


def test_a_residual_lomax_is_a_lomax():
    left, same = laws.Lomax(2.01, 3).residual(4).residual(1), laws.Lomax(2.01, 8)
    y = np.array([-1, 0, 1e-30, 1e-3, 5, 1e200])
    for method in ("logpdf", "logsf", "logcdf", "hazard", "mean_excess"):
        np.testing.assert_allclose(getattr(left, method)(y), getattr(same, method)(y), rtol=1e-9)
    np.testing.assert_allclose(left.ppf([0, 1e-20, 0.5, 1]), same.ppf([0, 1e-20, 0.5, 1]), rtol=1e-9)
    np.testing.assert_allclose(left.stats(), same.stats(), rtol=1e-7)
    assert left.tail().index == 2.01
    assert left.tail().logsf(1e9) == pytest.approx(same.logsf(1e9))


def test_bad_amounts_are_refused():
    law = laws.Weibull(5, 1)
    for call in (lambda: law.layer(-1, 1), lambda: law.limited_mean(np.nan), lambda: law.residual(-1)):
        with pytest.raises(siph.ModelError, match="0 or more"):
            call()
    with pytest.raises(siph.ModelError, match="nobody lasts"):
        law.residual(1e6)
    with pytest.raises(siph.ModelError, match="weights"):
        Mixture([law], [0])


def test_a_mixture_averages_the_distribution_functions():
    y = np.array([1e-40, 0.5, 2.7, 1e5])
    for method in ("pdf", "sf", "cdf"):
        expected = np.dot(AVERAGE.weights, [getattr(part, method)(y) for part in AVERAGE.components])
        np.testing.assert_allclose(getattr(AVERAGE, method)(y), expected)
    np.testing.assert_allclose(AVERAGE.ppf(AVERAGE.cdf(y)), y, rtol=1e-8)
    np.testing.assert_allclose(AVERAGE.hazard(y), AVERAGE.pdf(y) / AVERAGE.sf(y))
    tail = AVERAGE.tail()
    assert (tail.kind, tail.index, AVERAGE.mean()) == ("regularly_varying", 0.8, np.inf)
    assert AVERAGE.sf(tail.onset) / np.exp(tail.logsf(tail.onset)) == pytest.approx(1 / 0.9, rel=1e-3)
    assert np.mean(AVERAGE.rvs(20_000, random_state=0) > 2.7) == pytest.approx(AVERAGE.sf(2.7), abs=0.01)


ARM = Factor("arm", "Lev+5FU", ("Obs", ">=2"), ("arm=Obs", "arm=>=2"))
EFFECTS = {"arm=Obs": 0.3, "age": 0.01, "arm=>=2": -1}


@pytest.mark.parametrize("kind", ["model", "law", "mixture", "residual"])
def test_profiles_take_levels_and_keep_them_when_saved(kind, tmp_path):
    parts = [siph.Model(ONE_PHASE, coefficients=EFFECTS), laws.Weibull(coefficients=EFFECTS)]
    model, law = (part.with_factors([ARM]) for part in parts)
    average = Mixture([laws.Lomax(coefficients={"age": 0.02}), model, laws.Gamma(), law], [1, 2, 3, 4])
    original = {"model": model, "law": law, "mixture": average, "residual": average.residual(2)}[kind]
    original.save(tmp_path / "saved.json")
    assert original.to_dict()["version"] == (1 if kind == "model" else 2)
    for copy in (siph.load(tmp_path / "saved.json"), pickle.loads(pickle.dumps(original))):
        assert copy == original
        numbers = {"age": 50, "arm=Obs": [0, 1, 0], "arm=>=2": [0, 0, 1]}
        by_level = [copy.given({"arm": level, "age": 50}).sf(1) for level in ("Lev+5FU", "obs", ">=2")]
        np.testing.assert_allclose(by_level, original.sf(1, covariates=numbers))
        np.testing.assert_allclose(
            by_level, copy.sf(1, covariates={"age": 50, "arm": ["Lev+5FU", "Obs", ">=2"]})
        )
        with pytest.raises(siph.ModelError, match="no level 'Ob'"):
            copy.given({"arm": "Ob", "age": 50})


def test_a_model_saved_without_its_levels_still_takes_them():
    model = siph.Model(ONE_PHASE, coefficients=EFFECTS)
    assert model.given({"arm": ">=2", "age": 0}) == model.given([0, 0, 1])
    with pytest.warns(UserWarning, match="does not record the baseline"):
        assert model.given({"arm": "Lev+5FU", "age": 0}) == model.given([0, 0, 0])


def test_the_likelihood_is_conditional_on_entry_and_cutoff():
    law = laws.Weibull(1.3, 4)
    data = siph.Lifetimes(
        [1, 2, 3], event=[1, 0, 1], entry=[0, 1, 2], cutoff=[5, 6, np.inf], weights=[2, 1, 1]
    )
    terms = [
        law.pdf(1) / law.cdf(5),
        (law.sf(2) - law.sf(6)) / (law.sf(1) - law.sf(6)),
        law.pdf(3) / law.sf(2),
    ]
    assert law.loglik(data) == pytest.approx(np.log(terms) @ data.weights)


@pytest.mark.parametrize(
    "model", [TRIMMED, Spliced([laws.Weibull(2, 3), TRIMMED, laws.Lomax(2.5)], [0.5, 4])]
)
def test_figures_of_curves_with_kinks_agree_with_adaptive_quadrature(model):
    def exact(low, high):
        return quad(model.sf, low, high, epsabs=0, epsrel=1e-10, limit=300, points=[0.5, 4])[0]

    assert model.limited_mean(30) == pytest.approx(exact(0, 30), rel=1e-7)
    assert model.layer(0.2, 9) == pytest.approx(exact(0.2, 9.2), rel=1e-7)
    assert model.residual(0.4).limited_mean(5) == pytest.approx(exact(0.4, 5.4) / model.sf(0.4), rel=1e-7)


def test_trimming_takes_the_say_from_a_heavy_component_of_little_weight():
    assert (TRIMMED.tail().kind, TRIMMED.tail().index) == ("regularly_varying", 3)
    assert TRIMMED.sf(1e9) == pytest.approx(np.exp(TRIMMED.tail().logsf(1e9)), rel=1e-6)
    assert TRIMMED.sf(1e9) == pytest.approx(0.35 / 0.7 * laws.Lomax(3, 9).sf(1e9))


@pytest.mark.parametrize("start", [0, 0.3])
def test_a_spliced_average_is_a_distribution_also_with_covariates(start):
    parts = [laws.Lomax(coefficients={"x": 0.5}), laws.Gamma(2), laws.Lognormal(coefficients={"x": -1})]
    model = Spliced([Mixture(parts, trim=0.2, start=start), Mixture(parts, [3, 1, 1], 0.2, 2)], [2])
    y, one = np.array([0.4, 1.3, 2.5, 40]), model.given({"x": 1})
    np.testing.assert_allclose(model.logpdf(y, np.ones((4, 1))), one.logpdf(y))
    np.testing.assert_allclose((one.cdf(y + 1e-6) - one.cdf(y - 1e-6)) / 2e-6, one.pdf(y), rtol=1e-5)
    np.testing.assert_allclose([one.ppf(one.cdf(y)), one.hazard(y)], [y, one.pdf(y) / one.sf(y)], rtol=1e-8)
    assert (one.sf(start), one.sf(2 + 1e-12)) == pytest.approx((1, one.sf(2)))
