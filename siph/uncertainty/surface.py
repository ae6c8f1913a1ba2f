"""The log-likelihood around a fit: its curvature, and its profile along one quantity."""

import math
from collections.abc import Callable

import numpy as np

from siph.arrays import Array, Mask
from siph.caching import cached_property
from siph.errors import FitError
from siph.likelihood.objective import Evaluation, ModelObjective, PythonObjective
from siph.likelihood.phase_type import Likelihood
from siph.models.joint import AnyModel
from siph.solvers.quasi_newton import QuasiNewton
from siph.solvers.solver import Budget, State

Quantity = Callable[[AnyModel], float]

_AT_BOUND = 1e-6
_CURVATURE_STEP = 1e-3
_SLOPE_STEP = 1e-6
# Along a direction with less curvature than this, a coordinate could move by 30 at no real cost.
_FLAT = 1e-3
_MOST_STAGES = 14
_STEPS_A_STAGE, _STAGE_TOLERANCE = 60, 6e-4


class Surface:
    """The likelihood around the maximum at `x`.

    Coordinates at a bound of the search are `held`. The others are `free`, but for probabilities of 0.
    `heartbeat` is called at every step, and may raise to abandon the work.
    """

    def __init__(
        self, objective: ModelObjective, x: Array, heartbeat: Callable[[], None] = lambda: None
    ) -> None:
        self.objective, self._heartbeat = objective, heartbeat
        self.held = (x < objective.lower + _AT_BOUND) | (x > objective.upper - _AT_BOUND)
        self.free, self._amplitudes = ~self.held, np.zeros(len(x), bool)
        self.held &= objective.lower < objective.upper
        cyclic = isinstance(objective, Likelihood) and objective.layout.cyclic
        for block in objective.blocks:
            self.free[block.amplitudes] &= x[block.amplitudes] != 0
            self._amplitudes[block.amplitudes] = not cyclic
        self.top = self._required(x)
        self.highest = self.top.loglik

    def value(self, quantity: Quantity, x: Array) -> float:
        """`quantity` of the model at `x`."""
        return quantity(self.objective.distribution(x))

    def slopes(self, quantity: Quantity, x: Array, which: Mask | None = None) -> Array:
        """The derivatives of `quantity` by the coordinates marked in `which`, and 0 for the others.

        By default those are the free ones but the amplitudes of a chain without loops, which set no decay.
        """
        slopes, here = np.zeros(len(x)), self.value(quantity, x)
        for index in np.flatnonzero(self.free & ~self._amplitudes if which is None else which):
            moved = x.copy()
            moved[index] += _SLOPE_STEP
            slopes[index] = (self.value(quantity, moved) - here) / _SLOPE_STEP
        return slopes

    def standard_error(self, slopes: Array) -> float:
        """By the delta method. It is infinite if the quantity changes along a flat direction.

        Rescaled amplitudes and equivalent chains make the information singular. That does no harm to a
        quantity of the distribution, which does not change along those directions.
        """
        curvatures, directions = self.curvature
        shares = (slopes[self.free] @ directions) ** 2 / np.maximum(curvatures, _FLAT)
        flat = curvatures <= _FLAT
        return math.inf if shares[flat].sum() > shares[~flat].sum() else math.sqrt(shares[~flat].sum())

    def covariance(self, slopes: Array) -> Array:
        """Of the quantities with these rows of slopes, each of which has a finite `standard_error`."""
        curvatures, directions = self.curvature
        curved = curvatures > _FLAT
        along = slopes[:, self.free] @ directions[:, curved]
        return (along / curvatures[curved]) @ along.T

    def profile_limit(self, quantity: Quantity, step: float, z: float, reach: float) -> float:
        """Where the signed root of the profile deviance reaches `z`, going the way of `step`.

        `step` is about one standard error. The limit is infinite if it lies further than `reach` away.
        The maximum of the likelihood less a quadratic penalty around a target lies exactly on the profile,
        so each stage gives one point of it, and the targets close in on the limit.
        """
        centre, sign = self.value(quantity, self.top.x), math.copysign(1, step)
        stiffness, inverse = 25 / step**2, None
        inside, outside = (0.0, 0.0), None  # (distance from the estimate, root deviance)
        current, target = self.top, z * abs(step)
        for _ in range(_MOST_STAGES):
            penalised = _Penalised(self, quantity, centre + sign * target, stiffness)
            current, inverse = self._maximise(penalised, current, inverse)
            self.highest = max(self.highest, current.loglik)
            distance = sign * (self.value(quantity, current.x) - centre)
            root = math.sqrt(2 * max(self.top.loglik - current.loglik, 0))
            if abs(root - z) < 0.02:
                return centre + sign * distance * z / root
            lag = target - distance
            if root > z:
                outside = (distance, root)
            else:
                inside = (distance, root)
            if outside is not None:
                aim = float(np.interp(z, [inside[1], outside[1]], [inside[0], outside[0]]))
            elif distance > reach:
                return sign * math.inf
            else:
                aim = distance * min(z / max(root, 1e-9), 2.5)
            target = aim + lag
        return centre + sign * (math.inf if outside is None else aim)

    def _maximise(
        self, penalised: "_Penalised", start: Evaluation, inverse: Array | None
    ) -> tuple[Evaluation, Array | None]:
        """The plain likelihood where the penalised one has its maximum, and the curvature met on the way."""
        self._heartbeat()
        if (first := penalised(start.x)) is None:
            return start, inverse
        budget = Budget(_STEPS_A_STAGE, _STAGE_TOLERANCE)
        state = QuasiNewton(self.free).step(State(penalised, first, inverse=inverse), budget)
        return self._required(state.current.x), state.inverse

    @cached_property
    def curvature(self) -> tuple[Array, Array]:
        """The eigenvalues and eigenvectors of the observed information, from differences of the score."""
        columns = []
        for step in _CURVATURE_STEP * np.eye(len(self.free))[self.free]:
            below, above = (self._required(self.top.x + sign * step).gradient for sign in (-1, 1))
            columns.append((below - above)[self.free] / (2 * _CURVATURE_STEP))
        information = np.array(columns)
        return np.linalg.eigh((information + information.T) / 2)

    def _required(self, x: Array) -> Evaluation:
        self._heartbeat()
        if (found := self.objective(x)) is None:
            raise FitError(
                "The fit lies at the edge of what can be computed, so it has no standard errors. "
                "Try fewer phases or another family."
            )
        return found


class _Penalised(PythonObjective):
    """The log-likelihood less `stiffness` · (quantity - `target`)² / 2."""

    def __init__(self, surface: Surface, quantity: Quantity, target: float, stiffness: float) -> None:
        super().__init__(surface.objective.observations, surface.objective.lower, surface.objective.upper)
        self._surface, self._quantity, self._target, self._stiffness = surface, quantity, target, stiffness

    def fill(self, evaluation: Evaluation, to_beat: float) -> bool:
        surface, x = self._surface, evaluation.x
        surface._heartbeat()
        gap = surface.value(self._quantity, x) - self._target
        penalty = self._stiffness * gap**2 / 2
        if not math.isfinite(penalty) or (plain := surface.objective(x, to_beat + penalty)) is None:
            return False
        evaluation.vector[0] = plain.loglik - penalty
        if evaluation.loglik > to_beat:
            slopes = surface.slopes(self._quantity, x)
            evaluation.gradient[:] = plain.gradient - self._stiffness * gap * slopes
            evaluation.information[:] = plain.information + self._stiffness * slopes**2
        return True
