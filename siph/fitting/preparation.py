"""Compiling ahead of the first fit."""

import time

from siph.data.lifetimes import Lifetimes
from siph.fitting.job import Job, PreparedData
from siph.fitting.spec import Spec
from siph.intensities import FITTED_INTENSITIES
from siph.likelihood.compiled import correlated, joint_rows
from siph.likelihood.compiled.families import clock_kernel, scaling_kernels
from siph.scalings import SCALINGS


def prepare() -> None:
    """Compile, or load, every kernel, those of the default fit first. A server runs this on a thread."""
    Job(PreparedData(Lifetimes([1, 2, 3, 5, 8, 13, 40])), Spec(("weibull",), "gamma", (1,))).run()
    kernels = [clock_kernel(family) for family in FITTED_INTENSITIES.values()]
    for family in SCALINGS.values():
        kernels += filter(None, scaling_kernels(family)) if family.generalises else ()
    for kernel in (*kernels, joint_rows.GROUPED, joint_rows.PAIR, correlated.EVALUATE):
        _ = kernel.address
        time.sleep(0.01)  # lets a fit that waits for the compiler have it
