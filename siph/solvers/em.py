"""The EM algorithm of Bladt and Yslas, for one lifetime or several."""

from typing import Any

import numpy as np

from siph.arrays import Array
from siph.likelihood.chain import Chain, ChainGradient
from siph.likelihood.phase_type import Evaluation, Likelihood
from siph.likelihood.point import Margin, Point
from siph.scalings import JointScaling
from siph.solvers.quasi_newton import QuasiNewton


class ExpectationMaximisation:
    """Alternates an E- and M-step for the phases and the scaling with an ascent step for the rest.

    The rest is the intensity, the coefficients, the places of a discrete scaling's atoms and, for the
    fractional intensity, the α that it shares with the scaling. Expect thousands of iterations: use
    it to study the algorithm, and the accelerated method to get an answer.
    """

    def __init__(self, likelihood: Likelihood) -> None:
        layout = likelihood.layout
        direct = np.zeros(len(layout.lower), bool)
        for block in layout.blocks:
            direct[block.intensity] = direct[block.beta] = True
        self._tied = any(block.tied for block in layout.blocks)
        direct[layout.scaling] = self._tied or layout.prototype.free_atoms
        self._ascent = QuasiNewton(layout, direct) if direct.any() else None
        self.promised, self.blocked = 0.0, False

    def step(self, likelihood: Likelihood, current: Evaluation) -> Evaluation | None:
        """The next iterate, or None if no step improves on `current`."""
        found = None if self._tied else em_step(likelihood, current, with_scaling=True)
        found = found or em_step(likelihood, current, with_scaling=False)
        if self._ascent is not None:
            found = self._ascent.step(likelihood, found or current) or found
        return found


def em_step(likelihood: Likelihood, current: Evaluation, with_scaling: bool) -> Evaluation | None:
    """One E- and M-step. It can fail to climb only by rounding or at a bound, and then returns None."""
    point, mixing = current.point, current.mixing
    parts = zip(point.margins, current.chains, likelihood.observations.margins, strict=True)
    with np.errstate(all="ignore"):
        margins = [
            _m_step_phases(margin, *chain, None if terms.only_right_censored else current.unseen)
            for margin, chain, terms in parts
        ]
        scaling = point.scaling
        if with_scaling and mixing is not None and len(scaling.coordinates()):
            scaling = _m_step_scaling(likelihood, mixing, current.unseen)
            shifts = [mixing.rate_shift(scaling, index) for index in range(len(margins))]  # type: ignore[arg-type]
            margins = [
                m._replace(log_rates=m.log_rates + shift) for m, shift in zip(margins, shifts, strict=True)
            ]
    found = likelihood(likelihood.layout.pack(Point(tuple(margins), scaling)))
    return found if found is not None and found.loglik > current.loglik else None


def _m_step_phases(margin: Margin, chain: Chain, gradient: ChainGradient, unseen: float | None) -> Margin:
    """Rates are expected moves over expected scaled time.

    With right censoring alone (`unseen` is None) the path counts up to the censoring time. Otherwise
    every path is completed to absorption, and those that ended before their entry are added.
    """
    counts, time = chain.move_gradient(gradient) * chain.moves, gradient.T.diagonal()
    if unseen is not None:
        whole = (unseen + gradient.complemented) * chain.pi
        remaining = np.linalg.solve(-chain.T.T, gradient.closing + whole)
        time = time + remaining
        counts[:-1] += (remaining * chain.rates)[:, None] * chain.moves[:-1]
        counts[-1, :-1] += whole
    counts = np.where(margin.moves > 0, np.maximum(counts, 0), 0)
    leaving = counts.sum(axis=1)
    visited = np.isfinite(leaving) & (leaving > 1e-60) & (np.append(time, 1) > 0)
    return margin._replace(
        log_rates=np.where(visited[:-1], np.log(leaving[:-1] / time), margin.log_rates),
        moves=np.where(visited[:, None], counts / leaving[:, None], margin.moves),
    )


def _m_step_scaling(likelihood: Likelihood, mixing: Any, unseen: float) -> JointScaling:
    """Maximise the expected log density of the latent scalings, by scoring with outer products."""
    layout, counts = likelihood.layout, np.maximum(mixing.all_counts(unseen), 0)
    lower, upper = layout.lower[layout.scaling], layout.upper[layout.scaling]
    used = counts > 1e-14 * counts.sum()
    counts = counts[used]

    def logs(coordinates: Array) -> Array:
        return np.asarray(mixing.log_probabilities(layout.prototype.at(coordinates))[used])

    x = mixing.scaling.coordinates()
    here = logs(x)
    for _ in range(20 if np.isfinite(counts @ here) else 0):
        scores = np.array([logs(x + nudge) - here for nudge in 1e-7 * np.eye(len(x))]) / 1e-7
        slope = scores @ counts
        step = np.linalg.lstsq((scores * counts) @ scores.T, slope, rcond=1e-10)[0]
        step /= max(1, 2 * np.abs(step).max())
        while step @ slope > 1e-9:
            trial = np.clip(x + step, lower, upper)
            if counts @ ((there := logs(trial)) - here) > 0:
                break
            step /= 4
        else:
            break
        x, here = trial, there
    return layout.prototype.at(x)
