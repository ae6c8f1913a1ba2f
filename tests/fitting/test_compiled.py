"""When the likelihood compiles, where that is kept, and that threads change nothing."""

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
from siph.likelihood.compiled.families import scaling_kernels
from siph.numerics import compiling, loops
from siph.scalings import JOINT_SCALINGS, SCALINGS, Gamma
from siph.solvers.run import Run

ROOT = Path(__file__).parents[2]
VALUES = siph.laws.Burr(1.5, 1.3).rvs(300, random_state=1)
# Builds one small kernel, which takes a second where the whole likelihood takes twenty.
SMALL_KERNEL = """
import logging, numpy as np
from siph.likelihood.compiled.families import _FREE_ATOMS
from siph.numerics.compiling import run
logging.basicConfig(level=logging.INFO)
out = np.zeros(11)
run(_FREE_ATOMS, np.zeros(2), 2, out, 0.0)
print(round(out[-1], 6))
"""


def python(code, **environment):
    settings = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", code], env=settings, text=True, **pipes)


def test_importing_and_evaluating_compile_nothing():
    code = (
        "import sys, siph; from siph.scalings import Stable\n"
        "siph.Model(siph.PhaseType([1], [[-1]]), scaling=Stable()).ppf(0.9); print('numba' in sys.modules)"
    )
    assert python(code).communicate() == ("False\n", "")


def test_two_processes_may_compile_at_once_and_a_damaged_cache_costs_nothing(tmp_path):
    def start():
        return python(SMALL_KERNEL, NUMBA_CACHE_DIR=str(tmp_path))

    outputs = [process.communicate() for process in [start(), start()]]
    assert [out for out, _ in outputs] == ["-0.693147\n"] * 2
    assert any("Compiling" in notice for _, notice in outputs)
    assert start().communicate() == ("-0.693147\n", "")
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(b"damaged")
    assert start().communicate()[0] == "-0.693147\n"


def test_a_read_only_install_uses_the_users_cache_or_none(tmp_path, monkeypatch):
    (tmp_path / "__pycache__").touch()  # a file where the folder should be stops even the superuser
    monkeypatch.setattr(compiling, "_PACKAGE", tmp_path)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert compiling._cache_folder.__wrapped__().is_relative_to(tmp_path / "home")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "__pycache__"))
    assert compiling._cache_folder.__wrapped__() is None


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
    density, limits = scaling_kernels(family)[1], family().coordinate_ranges("limits").clip(-9, 9)
    for _ in range(25):
        x = rng.uniform(*limits.T)
        member = family().at(x)
        spread = member.spread(40)
        v = np.clip(spread.center + np.sinh(np.linspace(-9, 9, 120)) / 100, spread.low, spread.high)
        found, expected = np.empty(len(v)), member.log_density(v)
        compiling.run(density, x, v, found, len(v))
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
