"""BFGS ascent within bounds, one step at a time. A step never lowers the log-likelihood."""

import numpy as np

from siph.arrays import Array, Mask
from siph.likelihood.layout import Layout
from siph.likelihood.phase_type import Evaluation, Likelihood

_LONGEST_STEP = 2.0


class QuasiNewton:
    """Moves the coordinates marked `free`, and remembers the curvature it has met.

    Attributes:
        promised: The gain that the quadratic model expected of the last step.
        blocked: Whether the last step met parameters at which the likelihood cannot be computed.
    """

    def __init__(self, layout: Layout, free: Mask | None = None) -> None:
        self._free = np.flatnonzero(np.ones(len(layout.lower)) if free is None else free)
        self._lower, self._upper = layout.lower[self._free], layout.upper[self._free]
        self._inverse: Array | None = None
        self.promised, self.blocked = np.inf, False

    def step(self, likelihood: Likelihood, current: Evaluation) -> Evaluation | None:
        """The next iterate, or None if no step improves on `current`."""
        fresh = self._inverse is None
        if self._inverse is None:
            self._inverse = np.diag(1 / current.information[self._free])
        found = self._search(likelihood, current, self._direction(current, self._inverse))
        if found is None:
            if fresh or self.promised < _rounding(likelihood):
                return None
            learnt, self._inverse = self._inverse, None
            if (found := self.step(likelihood, current)) is None:
                self._inverse = learnt
            return found
        moved, turned = (found.x - current.x)[self._free], (current.gradient - found.gradient)[self._free]
        if (curvature := moved @ turned) > 1e-14:
            image = self._inverse @ turned
            half = ((1 + turned @ image / curvature) / 2 * moved - image)[:, None] * (moved / curvature)
            self._inverse += half + half.T
        return found

    def reconsider(self, current: Evaluation) -> None:
        """Set `promised` for a point that was not reached by a step, without evaluating anything."""
        if self._inverse is not None:
            self.promised = (
                abs(float(current.gradient[self._free] @ self._direction(current, self._inverse))) / 2
            )

    def _direction(self, current: Evaluation, inverse: Array) -> Array:
        x, gradient = current.x[self._free], current.gradient[self._free]
        direction: Array = inverse @ gradient
        at_lower, at_upper = x <= self._lower, x >= self._upper
        held = (at_lower & (gradient < 0)) | (at_upper & (gradient > 0))
        while True:
            if held.any():
                # The Newton step given that the held coordinates stay put
                inner = np.where(held, 0, gradient)
                direction = inverse @ inner
                direction -= (
                    inverse[:, held] @ np.linalg.lstsq(inverse[np.ix_(held, held)], direction[held])[0]
                )
                direction[held] = 0
            outwards = (at_lower & (direction < 0)) | (at_upper & (direction > 0))
            if not outwards.any():
                return direction
            held |= outwards

    def _search(self, likelihood: Likelihood, current: Evaluation, direction: Array) -> Evaluation | None:
        slope = float(current.gradient[self._free] @ direction)
        self.promised, self.blocked = abs(slope) / 2, False
        if not slope > 0:
            return None
        longest = _LONGEST_STEP / np.abs(direction).max()
        length, best, shortened = min(1.0, longest), None, False
        for _ in range(10):
            x = current.x.copy()
            x[self._free] = np.minimum(
                np.maximum(x[self._free] + length * direction, self._lower), self._upper
            )
            trial = likelihood(x, (best or current).loglik)
            self.blocked |= trial is None
            gain = -np.inf if trial is None else trial.loglik - (best or current).loglik
            if trial is not None and gain > 0:
                best = trial
                # Still climbing as steeply: go further, which also keeps the curvature estimate positive.
                if shortened or length >= longest or trial.gradient[self._free] @ direction < 0.8 * slope:
                    break
                length = min(4 * length, longest)
            elif best is not None or length * slope < _rounding(likelihood):
                break
            else:
                shortened = True
                length *= min(0.5, max(0.1, slope * length / (2 * (slope * length - gain))))
        return best


def _rounding(likelihood: Likelihood) -> float:
    """Smaller gains are lost in the likelihood's own noise."""
    return 2e-12 * likelihood.observations.total_weight
