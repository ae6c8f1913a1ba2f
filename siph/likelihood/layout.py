"""The optimiser's coordinates, and their bounds.

Rates are on a log scale. Probabilities are squares of amplitudes divided by their sum: a probability of
0, where most optima lie, is then an ordinary point at which quasi-Newton steps converge quickly.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from siph.arrays import Array, Mask
from siph.families import Family
from siph.intensities import Intensity
from siph.likelihood.observations import Standard
from siph.likelihood.point import Margin, Point
from siph.models.structures import Structure
from siph.scalings import JointScaling

# How far an intensity may stretch the data's u. Beyond it, only spikes on single values are left to gain.
_MOST_STRETCH = 120.0


class Block(NamedTuple):
    """Where one margin's coordinates lie. `free` marks the moves that have an amplitude."""

    rates: slice
    amplitudes: slice
    intensity: slice
    beta: slice
    mask: Mask
    free: Mask
    prototype: Intensity
    tied: bool

    def all_amplitudes(self, x: Array) -> Array:
        """The amplitudes, laid out as `mask`. A move that is the only one from its phase has 1."""
        amplitudes = self.mask.astype(float)
        amplitudes[self.free] = x[self.amplitudes]
        return amplitudes

    def moves(self, x: Array) -> Array:
        """The probabilities of the moves."""
        squares = self.all_amplitudes(x) ** 2
        return squares / squares.sum(axis=1, keepdims=True)


class Layout:
    """Packs a `Point` into a vector between `lower` and `upper`.

    `fixed` holds parameters, by the names of `Limit`, at values in the user's units.
    """

    def __init__(
        self,
        clocks: Sequence[type[Intensity]],
        scaling: JointScaling,
        phases: Sequence[int],
        structure: Structure,
        standards: tuple[Standard, ...],
        fixed: Mapping[str, float],
    ) -> None:
        self.phases, self.structure = phases, structure
        self.cyclic = structure.jumps == "any"
        self.blocks: list[Block] = []
        self.stretch = 0.0
        bounds: list[Array] = []

        def take(ranges: Array) -> slice:
            start = sum(map(len, bounds))
            bounds.append(ranges)
            return slice(start, start + len(ranges))

        def symmetric(count: int, reach: float) -> slice:
            return take(np.full((count, 2), (-reach, reach)))

        for index, (clock, count, standard) in enumerate(zip(clocks, phases, standards, strict=True)):
            mask, suffix = structure.mask(count), f"[{index}]" if len(phases) > 1 else ""
            free = mask & (mask.sum(axis=1, keepdims=True) > 1)
            held = {
                p.name: fixed[name] / standard.unit**p.unit_power
                for p in clock.parameters
                if (name := f"intensity.{p.name}{suffix}") in fixed
            }
            intensity, tied = clock(**held), clock.tied_to is not None
            ends = standard.log_quantiles[[0, -1]]
            stretch = max(_MOST_STRETCH, min(2.5 * float(np.ptp(ends)), 250))
            self.stretch = max(self.stretch, stretch)
            limits = intensity.coordinate_ranges("limits")
            if (steep := steepness_index(intensity)) is not None:
                # Covariates can explain most of the spread; the likelihood then guards the range of u itself.
                allowed = stretch * (100 if standard.covariate_names else 1)
                limits[steep, 1] = steepness_for(intensity, ends, allowed)
            slices = (
                symmetric(count, stretch + 20),
                take(_amplitude_bounds(free, structure.pi)),
                take(_holding(limits, intensity, held)[: 0 if tied else None]),
                take(coefficient_bounds(standard, fixed, suffix)),
            )
            self.blocks.append(Block(*slices, mask, free, intensity, tied))
        held = {name: fixed[key] for name in scaling.values if (key := f"scaling.{name}") in fixed}
        self.prototype = scaling.from_values(scaling.values | held) if held else scaling
        self.scaling = take(_holding(scaling.coordinate_ranges("limits"), self.prototype, held))
        self.lower, self.upper = np.ascontiguousarray(np.concatenate(bounds).T)

    def pack(self, point: Point) -> Array:
        """The coordinates of `point`, moved within the bounds."""
        x = np.empty(len(self.lower))
        for block, margin in zip(self.blocks, point.margins, strict=True):
            x[block.rates], x[block.beta] = margin.log_rates, margin.beta
            x[block.amplitudes] = np.sqrt(margin.moves[block.free])
            if not block.tied:
                x[block.intensity] = margin.intensity.coordinates()
        x[self.scaling] = point.scaling.coordinates()
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def unpack(self, x: Array) -> Point:
        """The point with these coordinates."""
        scaling = self.prototype.at(x[self.scaling])
        margins = []
        for block in self.blocks:
            intensity = (
                block.prototype.under(scaling) if block.tied else block.prototype.at(x[block.intensity])
            )
            margins.append(Margin(x[block.rates], block.moves(x), intensity, x[block.beta]))
        return Point(tuple(margins), scaling)


def coefficient_bounds(standard: Standard, fixed: Mapping[str, float], suffix: str = "") -> Array:
    """The bounds of the standardised coefficients, shape (k, 2): none, unless one is `fixed`."""
    bounds = np.full((len(standard.covariate_names), 2), (-np.inf, np.inf))
    for index, name in enumerate(standard.covariate_names):
        if (key := f"coefficient.{name}{suffix}") in fixed:
            bounds[index] = fixed[key] * standard.covariate_scales[index]
    return bounds


def _amplitude_bounds(free: Mask, pi: Sequence[float]) -> Array:
    """None, but for those of the initial probabilities if they are held at `pi`."""
    bounds = np.full((*free.shape, 2), (-np.inf, np.inf))
    bounds[-1, : len(pi)] = np.sqrt(pi)[:, None]
    return bounds[free]


def _holding(bounds: Array, member: Family, held: Collection[str]) -> Array:
    """`bounds`, closed in on `member`'s own values of the parameters that are `held`."""
    pinned = np.array([name in held for name in member.values], bool)
    return np.where(pinned[:, None], member.coordinates()[:, None], bounds) if held else bounds


def steepness_index(intensity: Intensity) -> int | None:
    """The position of the parameter that stretches u, if there is one."""
    names = [parameter.name for parameter in intensity.parameters]
    return None if intensity.steepness is None or intensity.tied_to else names.index(intensity.steepness)


def steepness_for(intensity: Intensity, log_times: Array, stretch: float) -> float:
    """The steepness coordinate, within its limits, at which u differs by `stretch` between two times."""
    parameter = intensity.parameters[steepness_index(intensity) or 0]
    low, high = map(parameter.to_coordinate, parameter.limits)
    for _ in range(12):
        middle = (low + high) / 2
        u, _ = replace(intensity, **{parameter.name: parameter.from_coordinate(middle)}).transform(log_times)
        low, high = (middle, high) if u[1] - u[0] < stretch else (low, middle)
    return high
