"""What siph is timed against: PhaseDist, lifelines, and the paper's EM taken literally."""

import contextlib
import io
import time

import numpy as np
import pandas as pd
from scipy.linalg import expm

import siph
from siph.arrays import Array


def phasedist_fit(values: Array, phases: int, **options: int) -> tuple[float, float]:
    """CPU seconds and the final log-likelihood of a general Coxian fit from seed 0."""
    import phasedist

    start = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        fitted = phasedist.fit(obs=values.copy(), nphases=phases, dtype="gencoxian", seed=0, **options)
    return time.process_time() - start, float(fitted.getloglik())


def lifelines_weibull(data: siph.Lifetimes) -> float:
    """The maximal log-likelihood of a right-censored Weibull model."""
    from lifelines import WeibullAFTFitter, WeibullFitter

    if not data.covariate_names:
        return float(WeibullFitter().fit(data.time, data.event).log_likelihood_)
    table = (
        pd.DataFrame(data.covariates).rename(columns="x{}".format).assign(time=data.time, event=data.event)
    )
    return float(WeibullAFTFitter().fit(table, "time", "event").log_likelihood_)


def literal_em(
    values: Array, law: siph.PhaseType, goal: float, most_seconds: float
) -> tuple[float, int, float]:
    """EM with a matrix exponential for each observation: CPU seconds, steps and log-likelihood reached."""
    pi, T, phases = law.pi, law.T, law.phases
    start, steps, loglik = time.process_time(), 0, -np.inf
    while loglik < goal and time.process_time() - start < most_seconds:
        exits = -T.sum(axis=1)
        blocks = expm(values[:, None, None] * np.block([[T, np.outer(exits, pi)], [np.zeros_like(T), T]]))
        density = pi @ blocks[:, :phases, :phases] @ exits
        total = np.tensordot(1 / density, blocks, 1)
        ends, paths = total[:phases, :phases], total[:phases, phases:]
        jumps = T * paths.T * (1 - np.eye(phases))
        T = (jumps - np.diag(jumps.sum(axis=1) + exits * (pi @ ends))) / np.diag(paths)[:, None]
        pi = pi * (ends @ exits) / len(values)
        steps, loglik = steps + 1, float(np.log(density).sum())
    return time.process_time() - start, steps, loglik
