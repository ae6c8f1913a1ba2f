"""A trapezoid rule for expectations over V = log Θ."""

import math
from typing import Any, NamedTuple

import numpy as np

from siph.arrays import Array
from siph.errors import OutOfRange
from siph.numerics.compiling import compilable
from siph.scalings.base import Scaling, Spread

# The spacing grows by this share a node away from a sharp feature, and over this length in a long tail.
_GROWTH = 0.13
_THINNING = 3.0


class Rule(NamedTuple):
    """E[k(V)] ≈ Σ exp(log_weights) k(nodes). The atoms come first, then the nodes of the density."""

    nodes: Array
    log_weights: Array
    log_spacings: Array

    @property
    def atom_count(self) -> int:
        return len(self.nodes) - len(self.log_spacings)


@compilable
def step_for(curvature: float) -> float:
    """The step at which the trapezoid rule integrates a log-gamma density of this shape to 1e-8."""
    return 1 / math.sqrt(4 + 1.1 * curvature)


def lay_rule(
    scaling: Scaling,
    varying: tuple[float, float],
    phases: int,
    fineness: float,
    depth: float,
    most: float = 4000,
) -> Rule:
    """Nodes and weights for functions of V that change only within `varying`.

    Args:
        phases: The total number of phases, which bounds how sharp those functions are.
        fineness: Nodes per `step_for` step. Each doubling squares the error.
        depth: Where the density is below exp(-depth), there are no nodes.
        most: Raise `OutOfRange` rather than lay more nodes than this.
    """
    spread = scaling.spread(depth)
    if spread is None:
        return Rule(*scaling.atoms(), np.empty(0))
    return weigh(scaling, *lay_nodes(spread, varying, phases, fineness, most))


def weigh(scaling: Scaling, nodes: Array, log_spacings: Array) -> Rule:
    """The rule for `scaling` with its density taken at the given nodes."""
    atoms, log_probabilities = scaling.atoms()
    log_weights = scaling.log_density(nodes) + log_spacings
    return Rule(
        np.concatenate([atoms, nodes]), np.concatenate([log_probabilities, log_weights]), log_spacings
    )


def lay_nodes(
    spread: Spread, varying: tuple[float, float], phases: int, fineness: float, most: float
) -> tuple[Array, Array]:
    """Nodes and the logs of their spacings: a smooth image of a uniform grid."""
    grid = grid_for(spread, varying, phases, fineness)
    if not grid.last - grid.first < most:
        raise OutOfRange
    return node_at(grid, np.arange(grid.first, grid.last + 1))


class Grid(NamedTuple):
    """The whole numbers from `first` to `last`, and how `node_at` maps them onto nodes."""

    first: float
    last: float
    spacing: float
    length: float
    ratio: float
    center: float
    left: float
    right: float


@compilable
def grid_for(spread: Spread, varying: tuple[float, float], phases: float, fineness: float) -> Grid:
    """Crowd the nodes at the density's sharp feature, and thin them out beyond `varying`."""
    step = step_for(spread.curvature + phases)
    ratio = min(1.0, step_for(spread.peak_curvature) / step)
    left = min(varying[0], spread.center - 6)
    right = max(varying[1], spread.center + 6) if spread.long_right_tail else math.inf
    low, high = spread.low, spread.high
    left = left if low < left - _THINNING else -math.inf
    right = right if high > right + _THINNING else math.inf
    if math.isfinite(left):
        low = left - _THINNING * math.log((left - low) / _THINNING)
    if math.isfinite(right):
        high = right + _THINNING * math.log((high - right) / _THINNING)
    # Thinning a tail moves every other place a little too, so aim off for that.
    center, length = _lands_on(spread.center, spread.center, left, right), step / _GROWTH
    first = _stretch(_lands_on(spread.low, low, left, right) - center, length, 1 / ratio)[0]
    last = _stretch(_lands_on(spread.high, high, left, right) - center, length, 1 / ratio)[0]
    spacing = step / fineness
    return Grid(
        np.floor(first / spacing), np.ceil(last / spacing), spacing, length, ratio, center, left, right
    )


@compilable
def node_at(grid: Grid, number: Any) -> tuple[Any, Any]:
    """The node with this number, and the log of its spacing; or those of an array of numbers."""
    place, slope = _stretch(number * grid.spacing, grid.length, grid.ratio)
    place = place + grid.center
    on_left, on_right = np.exp((grid.left - place) / _THINNING), np.exp((place - grid.right) / _THINNING)
    return place + _THINNING * (on_right - on_left), np.log(slope * (1 + on_left + on_right) * grid.spacing)


@compilable
def _lands_on(wanted: float, x: float, left: float, right: float) -> float:
    for _ in range(3):
        on_left, on_right = math.exp((left - x) / _THINNING), math.exp((x - right) / _THINNING)
        x -= (x + _THINNING * (on_right - on_left) - wanted) / (1 + on_left + on_right)
    return x


@compilable
def _stretch(x: Any, length: float, ratio: float) -> tuple[Any, Any]:
    """length · asinh(ratio · sinh(x / length)) and its slope, which goes from `ratio` at 0 to 1 far out."""
    if ratio == 1:
        return x, 1.0
    inner = np.minimum(np.maximum(x / length, -60.0), 60.0)
    sinh = ratio * np.sinh(inner)
    return length * (np.arcsinh(sinh) - inner) + x, ratio * np.cosh(inner) / np.hypot(1.0, sinh)
