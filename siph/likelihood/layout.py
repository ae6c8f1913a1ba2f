"""The optimiser's coordinates, and their bounds.

Rates are on a log scale. Probabilities are squares of amplitudes divided by their sum: a probability of
0, where most optima lie, is then an ordinary point at which quasi-Newton steps converge quickly.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from siph.arrays import Array, Mask
from siph.intensities import Intensity
from siph.likelihood.chain import Chain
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
    floor: Array
    prototype: Intensity
    tied: bool


class Layout:
    """Packs a `Point` into a vector between `lower` and `upper`."""

    def __init__(
        self,
        clocks: Sequence[type[Intensity]],
        scaling: JointScaling,
        phases: Sequence[int],
        structure: Structure,
        standards: tuple[Standard, ...],
    ) -> None:
        self.phases, self.structure, self.prototype = phases, structure, scaling
        self.cyclic = structure.jumps == "any"
        self.blocks: list[Block] = []
        self.stretch = 0.0
        bounds: list[Array] = []

        def take(ranges: Array) -> slice:
            start = sum(map(len, bounds))
            bounds.append(ranges)
            return slice(start, start + len(ranges))

        def symmetric(count: int, reach: float) -> slice:
            return take(np.tile([-reach, reach], (count, 1)))

        for clock, count, standard in zip(clocks, phases, standards, strict=True):
            mask = structure.mask(count)
            free = mask & (mask.sum(axis=1, keepdims=True) > 1)
            intensity, tied = clock(), clock.tied_to is not None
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
                symmetric(free.sum(), np.inf),
                take(limits[: 0 if tied else None]),
            )
            beta = symmetric(len(standard.covariate_names), np.inf)
            self.blocks.append(Block(*slices, beta, mask, free, Chain.floor_for(mask), intensity, tied))
        self.scaling = take(self.prototype.coordinate_ranges("limits"))
        self.lower, self.upper = np.concatenate(bounds).T

    def pack(self, point: Point) -> Array:
        x = np.empty(len(self.lower))
        for block, margin in zip(self.blocks, point.margins, strict=True):
            x[block.rates], x[block.beta] = margin.log_rates, margin.beta
            x[block.amplitudes] = np.sqrt(margin.moves[block.free])
            if not block.tied:
                x[block.intensity] = margin.intensity.coordinates()
        x[self.scaling] = point.scaling.coordinates()
        return np.clip(x, self.lower, self.upper)

    def unpack(self, x: Array) -> Point:
        scaling = self.prototype.at(x[self.scaling])
        margins = []
        for block in self.blocks:
            squares = self.amplitudes(block, x) ** 2
            intensity = (
                block.prototype.under(scaling) if block.tied else block.prototype.at(x[block.intensity])
            )
            margins.append(
                Margin(x[block.rates], squares / squares.sum(axis=1)[:, None], intensity, x[block.beta])
            )
        return Point(tuple(margins), scaling)

    @staticmethod
    def amplitudes(block: Block, x: Array) -> Array:
        amplitudes = block.mask.astype(float)
        amplitudes[block.free] = x[block.amplitudes]
        return amplitudes


def steepness_index(intensity: Intensity) -> int | None:
    names = [parameter.name for parameter in intensity.parameters]
    return None if intensity.steepness is None else names.index(intensity.steepness)


def steepness_for(intensity: Intensity, log_times: Array, stretch: float) -> float:
    """The steepness coordinate, within its limits, at which u differs by `stretch` between two times."""
    parameter = intensity.parameters[steepness_index(intensity) or 0]
    low, high = map(parameter.to_coordinate, parameter.limits)
    for _ in range(12):
        middle = (low + high) / 2
        u, _ = replace(intensity, **{parameter.name: parameter.from_coordinate(middle)}).transform(log_times)
        low, high = (middle, high) if u[1] - u[0] < stretch else (low, middle)
    return high
