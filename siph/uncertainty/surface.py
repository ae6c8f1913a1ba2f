"""The log-likelihood around a fit: its curvature, and its profile along one quantity."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.errors import FitError
from siph.fitting.result import FitResult
from siph.fitting.spec import Spec
from siph.fitting.spikes import without_spike
from siph.likelihood.observations import observe
from siph.likelihood.phase_type import Evaluation, Likelihood
from siph.likelihood.point import from_model, to_model
from siph.models.joint import JointModel
from siph.models.univariate import Model
from siph.scalings import NoScaling, Scaling
from siph.solvers.quasi_newton import QuasiNewton

Quantity = Callable[[Model | JointModel], float]

_CURVATURE_STEP = 1e-3
_SLOPE_STEP = 1e-6
# Along a direction with less curvature than this, a coordinate could move by 30 at no real cost.
_FLAT = 1e-3
_MOST_STAGES = 14
_STEPS_A_STAGE = 60


class Surface:
    """Coordinates at a bound of the search are `held`. The others are `free`, but for probabilities of 0.

    `heartbeat` is called at every step, and may raise to abandon the work.
    """

    def __init__(self, data: Lifetimes, result: FitResult, heartbeat: Callable[[], None]) -> None:
        spec = _effective_spec(result)
        data = data if data.weights.all() else data.subset(data.weights > 0)
        if data.dimension == 1 and spec.can_spike:
            data = without_spike(data)[0]
        self._standards = spec.standards(data)
        self._layout = layout = spec.layout(self._standards)
        self.likelihood = Likelihood(observe(data, self._standards), layout)
        self._heartbeat = heartbeat
        point = from_model(result.model, self._standards)
        if spec.scaling != result.spec.scaling:
            point = point._replace(scaling=NoScaling())
            margins = [
                margin._replace(intensity=block.prototype) if clock.tied_to else margin
                for margin, block, clock in zip(point.margins, layout.blocks, result.spec.clocks, strict=True)
            ]
            point = point._replace(margins=tuple(margins))
        x = layout.pack(point)
        self.held = (x < layout.lower + 1e-6) | (x > layout.upper - 1e-6)
        self.free = ~self.held
        for block in layout.blocks:
            self.free[block.amplitudes] = x[block.amplitudes] > 0
        self.top = self._required(x)
        self.highest = self.top.loglik

    def value(self, quantity: Quantity, x: Array) -> float:
        return quantity(to_model(self._layout.unpack(x), self._standards))

    def slopes(self, quantity: Quantity, x: Array, which: Array | None = None) -> Array:
        """The derivatives of `quantity` by the coordinates marked in `which`, and 0 for the others."""
        slopes, here = np.zeros(len(x)), self.value(quantity, x)
        for index in np.flatnonzero(self._movers if which is None else which):
            moved = x.copy()
            moved[index] += _SLOPE_STEP
            slopes[index] = (self.value(quantity, moved) - here) / _SLOPE_STEP
        return slopes

    def standard_error(self, slopes: Array) -> float:
        """By the delta method. It is infinite if the quantity changes along a flat direction.

        Rescaled amplitudes and equivalent chains make the information singular. That does no harm to a
        quantity of the distribution, which does not change along those directions.
        """
        curvatures, directions = self._curvature
        shares = (slopes[self.free] @ directions) ** 2 / np.maximum(curvatures, _FLAT)
        flat = curvatures <= _FLAT
        return math.inf if shares[flat].sum() > shares[~flat].sum() else math.sqrt(shares[~flat].sum())

    def profile_limit(self, quantity: Quantity, step: float, z: float, reach: float) -> float:
        """Where the signed root of the profile deviance reaches `z`, going the way of `step`.

        `step` is about one standard error. The limit is infinite if it lies further than `reach` away.
        The maximum of the likelihood less a quadratic penalty around a target lies exactly on the profile,
        so each stage gives one point of it, and the targets close in on the limit.
        """
        centre, sign = self.value(quantity, self.top.x), math.copysign(1, step)
        stiffness, solver = 25 / step**2, QuasiNewton(self._layout, self.free)
        inside, outside = (0.0, 0.0), None  # (distance from the estimate, root deviance)
        current, target = self.top, z * abs(step)
        for _ in range(_MOST_STAGES):
            penalised = _Penalised(self, quantity, centre + sign * target, stiffness)
            current = self._run(penalised, current, solver)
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

    def _run(self, penalised: "_Penalised", start: Evaluation, solver: QuasiNewton) -> Evaluation:
        """The plain likelihood where the penalised one has its maximum."""
        current, idle = penalised(start.x), 0
        if current is None:
            return start
        for _ in range(_STEPS_A_STAGE):
            self._heartbeat()
            if idle == 3 or (found := solver.step(penalised, current)) is None:
                break
            idle = idle + 1 if max(found.loglik - current.loglik, solver.promised) < 3e-4 else 0
            current = found
        return self._required(current.x)

    @cached_property
    def _movers(self) -> Array:
        """The free coordinates but the amplitudes of a chain without loops, which set no rate of decay."""
        movers = self.free.copy()
        if not self._layout.cyclic:
            for block in self._layout.blocks:
                movers[block.amplitudes] = False
        return movers

    @cached_property
    def _curvature(self) -> tuple[Array, Array]:
        """The eigenvalues and eigenvectors of the observed information, from differences of the score."""
        columns = []
        for step in _CURVATURE_STEP * np.eye(len(self.free))[self.free]:
            below, above = (self._required(self.top.x + sign * step).gradient for sign in (-1, 1))
            columns.append((below - above)[self.free] / (2 * _CURVATURE_STEP))
        information = np.array(columns)
        return np.linalg.eigh((information + information.T) / 2)

    def _required(self, x: Array) -> Evaluation:
        self._heartbeat()
        if (found := self.likelihood(x)) is None:
            raise FitError(
                "The fit lies at the edge of what can be computed, so it has no standard errors. "
                "Try fewer phases or another family."
            )
        return found


class _Penalised(Likelihood):
    """The log-likelihood less `stiffness` · (quantity - `target`)² / 2."""

    def __init__(self, surface: Surface, quantity: Quantity, target: float, stiffness: float) -> None:
        super().__init__(surface.likelihood.observations, surface.likelihood.layout)
        self._surface, self._quantity, self._target, self._stiffness = surface, quantity, target, stiffness

    def __call__(self, x: Array, to_beat: float = -math.inf) -> Evaluation | None:
        gap = self._surface.value(self._quantity, x) - self._target
        penalty = self._stiffness * gap**2 / 2
        if not math.isfinite(penalty) or (plain := super().__call__(x, to_beat + penalty)) is None:
            return None
        loglik = plain.loglik - penalty
        if loglik <= to_beat:
            return plain._replace(loglik=loglik)
        slopes = self._surface.slopes(self._quantity, x)
        return plain._replace(
            loglik=loglik,
            gradient=plain.gradient - self._stiffness * gap * slopes,
            information=plain.information + self._stiffness * slopes**2,
        )


def _effective_spec(result: FitResult) -> Spec:
    """A scaling that ended as none at all lies just outside the coordinates, so it is left out."""
    scaling, spec = result.model.scaling, result.spec
    if not (isinstance(scaling, Scaling) and isinstance(scaling.effective(), NoScaling)):
        return spec
    return spec.with_scaling(NoScaling.name)
