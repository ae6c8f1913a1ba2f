"""A kernel takes only the types that it declares, and reads and writes only within its arrays."""

import sys

import numpy as np
import pytest

import siph
from siph.fitting.job import PreparedData, objective_for
from siph.fitting.preparation import every_kernel
from siph.fitting.spec import Spec
from siph.intensities import INTENSITIES
from siph.likelihood.compiled.families import clock_kernel, density_kernel, outline_kernel
from siph.likelihood.phase_type import Likelihood
from siph.numerics.compiling import backend
from siph.numerics.compiling.fingerprint import Fingerprint
from siph.numerics.compiling.marks import BODIES
from siph.scalings import SCALINGS, Gamma
from siph.solvers.quasi_newton import QuasiNewton
from siph.solvers.solver import Budget, State
from tests.compiling.test_cache import FAMILY, u_of
from tests.oracles import awkward_sample, default_model

READER = """
from collections.abc import Callable
from siph.numerics.compiling import Vector, kernel

@kernel()
def item(values: Vector, index: int) -> float:
    return values[index]

@kernel(from_python=True)
def read(reader: Callable[[Vector, int], float] | None, values: Vector, index: int) -> float:
    return reader(values, index)
"""


def test_what_would_be_misread_is_refused(source):
    module, values = source.write(READER).restart(), np.arange(4.0)
    assert module.read(module.item, values, 3) == 3
    for wrong in (values[::2], np.arange(4), values.astype(np.float32), values[None], [1.0]):
        with pytest.raises(TypeError, match="contiguous array of float64 in 1"):
            module.read(module.item, wrong, 0)
    for wrong in (module.read, len, None):
        with pytest.raises(TypeError, match="A kernel"):
            module.read(wrong, values, 0)


def test_bounds_checks_have_a_cache_of_their_own_and_reach_python(source, monkeypatch):
    module, values = source.write(READER).restart(), np.arange(4.0)[:3]
    assert module.read(module.item, values, 2) == 2
    monkeypatch.setattr(backend.numba.config, "BOUNDSCHECK", 1)
    monkeypatch.setattr(backend, "identity", backend.identity.__wrapped__)
    module = source.restart()
    with pytest.raises(IndexError):
        module.read(module.item, values, 3)


def test_all_of_siphs_own_kernels_can_be_kept():
    kernels = every_kernel()
    for one in kernels:
        kernels += [callee for callee in one.callees if callee not in kernels]
    assert [one.symbol for one in kernels if not Fingerprint(one).complete] == []
    assert len({one.key for one in kernels}) == len(kernels) > 40


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("+ OFFSET", "+ self.growth().power", "remove `compiles = True`"),
        ("y, log_y\n", "y, log_y[1:]\n", "too few"),
    ],
)
def test_a_faulty_family_gets_a_plain_message(source, old, new, message):
    with pytest.raises(siph.ModelError, match=message):
        u_of(source.write(FAMILY.replace(old, new)).restart())


@pytest.fixture
def as_python(monkeypatch):
    """From its call on, Python runs the very code that is otherwise compiled, and NumPy checks each index."""

    def switch():
        monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
        loops = {id(function): body for function, body in BODIES.items() if body is not function}
        for module in [one for name, one in sys.modules.items() if name.startswith("siph.")]:
            for name, value in list(vars(module).items()):
                if id(value) in loops:
                    monkeypatch.setattr(module, name, loops[id(value)])

    with np.errstate(all="ignore"):
        yield switch


def single():
    return awkward_sample(default_model("weibull", "gamma", coefficients={"x": 0.5}), 30, seed=4)


def clustered():
    y = np.linspace(0.5, 3, 12)
    return siph.Lifetimes(
        y, upper=y * np.tile([1, 1.5, np.inf], 4), entry=y / 9, cluster=np.arange(12) ** 2 // 40
    )


def pairs(size):
    y = np.random.default_rng(0).uniform(1, 1.5, (size, 2))
    return siph.Lifetimes(y, y < 1.45)


CASES = {
    "no scaling": (single, Spec(("pareto",), "none", (3,))),
    "loops": (single, Spec(("weibull",), "none", (2,), "general")),
    "a density": (single, Spec(("weibull",), "gamma", (2,))),
    "atoms": (single, Spec(("weibull",), "discrete", (1,))),
    "both": (single, Spec(("constant",), "compound_poisson", (1,))),
    "clusters": (clustered, Spec(("weibull",), "gamma", (1,), clustered=True)),
    "few pairs": (lambda: pairs(4), Spec(("constant", "weibull"), "gamma", (1, 2))),
    "many pairs": (lambda: pairs(60), Spec(("constant", "constant"), "gamma", (2, 1))),
    "correlated": (lambda: pairs(4), Spec(("constant", "constant"), "correlated_gamma", (1, 1))),
}


@pytest.mark.parametrize("case", CASES)
def test_the_likelihood_keeps_within_bounds_and_compiles_faithfully(case, as_python):
    make, spec = CASES[case]
    terms = PreparedData(make()).terms(spec)[2]
    likelihood = Likelihood(terms, objective_for(spec, terms).layout, resolution=-1, latent=True)
    x = np.linspace(0.2, 0.7, len(likelihood.lower)).clip(likelihood.lower, likelihood.upper)
    compiled = likelihood(x)
    as_python()
    plain = likelihood(x)
    assert plain.loglik == pytest.approx(compiled.loglik, abs=1e-9)
    np.testing.assert_allclose(plain.vector, compiled.vector, rtol=1e-6, atol=1e-6)


def test_the_solver_keeps_within_bounds_and_compiles_faithfully(as_python):
    spec = Spec(("weibull",), "none", (1,))
    likelihood = objective_for(spec, PreparedData(single()).terms(spec)[2])
    likelihood.upper = np.minimum(likelihood.upper, 0.0)
    start = State(likelihood, likelihood(np.zeros(3)))
    compiled = QuasiNewton().step(start, Budget(5))
    likelihood.compiled, compiled_parts = None, likelihood.compiled
    likelihood.fill = lambda evaluation, to_beat: compiled_parts[0](
        compiled_parts[1], evaluation.vector, to_beat
    )
    in_numpy = QuasiNewton().step(start, Budget(5))
    as_python()
    in_loops = QuasiNewton().step(start, Budget(5))
    assert len(compiled.path) == 5
    for other in (in_numpy, in_loops):
        np.testing.assert_allclose(other.path, compiled.path, atol=1e-6)


def test_the_families_keep_within_bounds_and_compile_faithfully(as_python):
    def values():
        v, found = np.array([-30, -2, 0.5, 4.0]), []
        for family in INTENSITIES.values():
            found += clock_kernel(family)(family().coordinates(), v)
        for family in (one for one in SCALINGS.values() if one.compiles):
            outline = outline_kernel(family)(family().coordinates(), 40.0)
            found += [[outline.log_scale], *outline[1:], density_kernel(family)(family().coordinates(), v)]
        return np.concatenate(found)

    compiled = values()
    assert Gamma().log_scale in compiled
    as_python()
    np.testing.assert_allclose(values(), compiled, rtol=1e-9)
