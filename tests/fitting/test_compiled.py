"""When the likelihood compiles, that its parts agree with Python's, and that threads change nothing."""

import math
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import siph
from siph.fitting import race
from siph.fitting.job import PreparedData, objective_for
from siph.fitting.spec import Spec
from siph.intensities import FITTED_INTENSITIES, Weibull
from siph.likelihood.compiled.families import density_kernel
from siph.numerics import loops
from siph.scalings import JOINT_SCALINGS, SCALINGS, Gamma
from siph.solvers.run import Run

ROOT = Path(__file__).parents[2]
VALUES = siph.laws.Burr(1.5, 1.3).rvs(300, random_state=1)


def python(code):
    settings = os.environ | {"PYTHONPATH": str(ROOT)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", code], env=settings, text=True, **pipes)


def test_importing_evaluating_and_fitting_a_law_compile_nothing():
    code = (
        "import sys, siph; from siph.scalings import Stable\n"
        "siph.Model(siph.PhaseType([1], [[-1]]), scaling=Stable()).ppf(0.9)\n"
        "siph.fit([1, 2, 3, 5, 8, 13], law='weibull'); print('numba' in sys.modules)"
    )
    assert python(code).communicate() == ("False\n", "")


@pytest.mark.parametrize(("function", "exact"), [("exp", np.exp), ("log", np.log)])
def test_the_vector_exponential_and_logarithm(function, exact):
    x = np.random.default_rng(0).uniform(-1, 1, 2000) * np.repeat([1e-9, 1, 30, 690], 500)
    values = x.copy() if function == "exp" else np.exp(x)
    expected = exact(values)
    loops.exponentiate(values, -700.0) if function == "exp" else loops.take_logs(values)
    np.testing.assert_allclose(values, expected, rtol=2e-13 if function == "exp" else 2e-15)


def test_the_interpolation_is_exact_for_quintics():
    curve = np.polynomial.Polynomial([1, -2, 0.5, 3, -1, 0.25])
    for t in (0, 0.3, 0.999):
        found = np.array([loops.weights_at(t), loops.slopes_at(t)]) @ curve(np.arange(-2, 4))
        np.testing.assert_allclose(found, [curve(t), curve.deriv()(t)], atol=1e-12)


@pytest.mark.parametrize("name", [name for name, family in SCALINGS.items() if family.compiles])
def test_a_compiled_density_is_the_familys_own_over_the_whole_search(name):
    family, rng = SCALINGS[name], np.random.default_rng(0)
    density, limits = density_kernel(family), family().coordinate_ranges("limits").clip(-9, 9)
    for _ in range(25):
        x = rng.uniform(*limits.T)
        member = family().at(x)
        spread = member.spread(40)
        v = np.clip(spread.center + np.sinh(np.linspace(-9, 9, 120)) / 100, spread.low, spread.high)
        found, expected = density(x, v), member.log_density(v)
        matters = expected > expected.max() - 40
        np.testing.assert_allclose(found[matters], expected[matters], rtol=0, atol=1e-6, err_msg=repr(member))


@dataclass(frozen=True)
class PlainGamma(Gamma):
    name = "plain_gamma"

    def log_density(self, v):
        if self.alpha > 1e6:
            raise ZeroDivisionError
        return np.array([self.alpha * one - math.exp(one) - math.lgamma(self.alpha) for one in v.tolist()])


@dataclass(frozen=True)
class PlainWeibull(Weibull):
    name = "plain_weibull"


def test_a_family_written_in_plain_python_is_called_back(monkeypatch):
    monkeypatch.setitem(JOINT_SCALINGS, PlainGamma.name, PlainGamma)
    monkeypatch.setitem(FITTED_INTENSITIES, PlainWeibull.name, PlainWeibull)
    result = siph.fit(VALUES, "plain_weibull", "plain_gamma", 1, starts=2)
    assert result.loglik == pytest.approx(siph.fit(VALUES, law="burr").loglik, abs=1e-5)
    with pytest.raises(ZeroDivisionError):
        siph.fit(VALUES, "weibull", "plain_gamma", 1, fixed={"alpha": 1e7})


def test_the_number_of_threads_changes_neither_the_result_nor_the_reports(monkeypatch):
    def watched(threads):
        monkeypatch.setenv("SIPH_THREADS", threads)
        seen = []
        return siph.fit(VALUES, phases=4, callback=lambda p: seen.append((p.stage, p.loglik))), seen

    monkeypatch.setattr(race, "_WORTH_A_THREAD", 0)
    assert watched("1") == watched("4")


@pytest.mark.parametrize("method", ["accelerated", "em"])
@pytest.mark.parametrize("scaling", ["none", "gamma", "compound_poisson"])
def test_a_solvers_own_values_rise_and_are_the_likelihoods(method, scaling):
    """A result's `history` is shifted at each change of lattice, so it could not show a fall."""
    spec = Spec(("weibull",), scaling, (2,))
    terms = PreparedData(siph.Lifetimes(VALUES)).terms(spec)[2]
    plain = objective_for(spec, terms)
    objective = type(plain)(terms, plain.layout, resolution=1, latent=True)
    start = objective(np.array([1, -1, 1, 1, 1, 1, 0, 0, 0.0])[: len(objective.lower)])
    stretches = []
    Run(objective, start, method, warm_up=2).advance(25, 0, stretches.append)
    path = np.concatenate([stretch.path for stretch in stretches])
    assert len(path) > 10
    assert (np.diff([start.loglik, *path[:, 0]]) > 0).all()
    careful = [objective.distribution(x).loglik(VALUES) for x in path[::8, 2:]]
    np.testing.assert_allclose(path[::8, 0], careful, rtol=0, atol=1e-4)
