"""Compiling ahead of the first fit."""

from collections.abc import Iterable

from siph.fitting.spec import AnySpec, Spec
from siph.intensities import FITTED_INTENSITIES
from siph.likelihood.posing import kernels_for
from siph.numerics.compiling import AnyKernel, load, request
from siph.scalings import JOINT_SCALINGS
from siph.solvers.quasi_newton import ascend

# What a default fit and an automatic one start with.
_FIRST = (
    Spec(("weibull",), "gamma", (1,)),
    Spec(("pareto",), "none", (1,)),
    Spec(("lognormal",), "none", (1,)),
)


def prepare() -> None:
    """Compile, or load, every kernel, those of the default fit first. A server runs this on a thread."""
    kernels = every_kernel()
    request(kernels, urgent=False)
    for kernel in kernels:  # one at a time, so that what a fit waits for can go ahead
        load([kernel])


def every_kernel() -> list[AnyKernel]:
    """Those that a fit can ask for, the most usual first."""
    kernels = [kernel for spec in _FIRST for kernel in _kernels(spec)]
    for family in JOINT_SCALINGS.values():
        kernels += kernels_for(FITTED_INTENSITIES.values(), family(), margins=2, grouped=True)
    return list(dict.fromkeys(kernels))


def start_compiling(specs: Iterable[AnySpec]) -> None:
    """Have other processes compile what these fits lack, while this one goes on."""
    request(kernel for spec in specs if isinstance(spec, Spec) for kernel in _kernels(spec))


def _kernels(spec: Spec) -> list[AnyKernel]:
    clocks, margins = [FITTED_INTENSITIES[name] for name in spec.intensity], len(spec.phases)
    return [
        ascend,
        *kernels_for(clocks, JOINT_SCALINGS[spec.scaling](), margins, margins > 1 or spec.clustered),
    ]
