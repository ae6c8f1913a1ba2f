"""Starting points: random ones, and ones that grow out of a smaller model's fit."""

import math
from typing import NamedTuple

import numpy as np

from siph.arrays import Array, Mask
from siph.intensities import Intensity
from siph.likelihood.layout import Layout, steepness_for, steepness_index
from siph.likelihood.observations import Standard
from siph.likelihood.point import Margin, Point
from siph.scalings import JointScaling

_GOLDEN = (math.sqrt(5) - 1) / 2


class Start(NamedTuple):
    """`warm_up` is the number of EM steps before the accelerated method's own."""

    point: Point
    warm_up: int


class Starts:
    """Draws starting points for one model."""

    def __init__(self, layout: Layout, standards: tuple[Standard, ...], rng: np.random.Generator) -> None:
        self._layout, self._standards, self._rng = layout, standards, rng
        self._offsets = rng.random(max(len(block.prototype.parameters) for block in layout.blocks))
        # Phases in series, slowest first, span every acyclic law and leave the fewest parameters to move.
        self._canonical = layout.structure.name == "general_coxian"
        self._ranges = [
            _start_ranges(block.prototype, one) for block, one in zip(layout.blocks, standards, strict=True)
        ]

    def random(self, turn: int) -> Start:
        """Phases spread over the time scales of the data. Successive turns vary the recipe."""
        rng, scaling, margins = self._rng, self.scaling(), []
        for index, block in enumerate(self._layout.blocks):
            # Golden-ratio steps cover the intensity's range evenly, whatever the seed.
            low, high = self._ranges[index].T
            place = (self._offsets[: len(low)] + turn * _GOLDEN * np.arange(1, len(low) + 1)) % 1
            intensity = block.prototype.at(low + place * (high - low))
            intensity = block.prototype.under(scaling) if block.tied else intensity
            phases = len(block.mask) - 1
            draws = rng.random(phases)
            levels = (np.arange(phases) + draws) / phases if turn % 6 == 5 else np.sort(draws)
            log_rates = self._log_rates(intensity, index, levels) + rng.random() * math.log(phases)
            moves = self._moves(block.mask)
            if self._canonical and turn % 3 != 1:
                log_rates, moves = log_rates[::-1], _in_series(moves[-1, :-1])
            elif rng.random() < 0.3:
                log_rates = log_rates[::-1]
            margins.append(Margin(log_rates, moves, intensity, np.zeros(block.beta.stop - block.beta.start)))
        return Start(Point(tuple(margins), scaling), warm_up=(0, 0, 1, 0, 3, 3)[turn % 6])

    def scaling(self) -> JointScaling:
        prototype = self._layout.prototype
        return prototype.at(self._uniform(prototype.coordinate_ranges("starts")))

    def grown(self, smaller: Point, turn: int) -> Start:
        """`smaller` with the missing phases added, and loosened. Successive turns try different ways."""
        point = smaller
        for index, block in enumerate(self._layout.blocks):
            margin = smaller.margins[index]
            if len(margin.moves) == len(block.mask):
                margin = margin._replace(moves=self._loosened(margin.moves, block.mask, 0.01))
            while len(margin.moves) < len(block.mask):
                margin = self._add_phase(margin, index, turn)
            point = point.with_margin(index, margin)
        # A family parameter left at a limit has no slope to come back by.
        x, layout = self._layout.pack(point), self._layout
        for part, ranges in (
            *(
                (block.intensity, one)
                for block, one in zip(layout.blocks, self._ranges, strict=True)
                if not block.tied
            ),
            (layout.scaling, layout.prototype.coordinate_ranges("starts")),
        ):
            x[part] = np.clip(x[part], ranges[:, 0] - 2.5, ranges[:, 1] + 2.5)
        return Start(layout.unpack(x), warm_up=2)

    def rescaled(self, simpler: Point) -> Start:
        """The phases of a fit with a simpler scaling or structure, under a scaling of this family."""
        same = simpler.scaling.name == self._layout.prototype.name
        return self.grown(simpler if same else simpler._replace(scaling=self.scaling()), 0)

    def _add_phase(self, margin: Margin, index: int, turn: int) -> Margin:
        rng, phases = self._rng, len(margin.log_rates)
        way = ("delay", "first", "last", "split")[turn % 4]
        if way == "delay" and self._canonical:  # a short last phase that nearly everyone passes through
            log_rates, pi = _canonical_form(margin)
            brief = self._log_rates(margin.intensity, index, np.array([0.25 * rng.random()]))[0]
            pi = np.append(pi + 0.01, 0.01)
            log_rates = np.append(log_rates, max(brief, log_rates[-1] + 0.5))
            return margin._replace(log_rates=log_rates, moves=_in_series(pi / pi.sum()))
        level = (0.5 + _GOLDEN * turn + 0.3 * rng.random()) % 1
        place = {"first": 0, "last": phases}.get(way, int(rng.integers(phases)) + 1)
        moves = np.insert(np.insert(margin.moves, place, 0, axis=0), place, 0, axis=1)
        log_rates = np.insert(
            margin.log_rates, place, self._log_rates(margin.intensity, index, np.array([level]))
        )
        side_road = way in ("first", "last")
        if side_road:  # on a time scale of its own, taken as often as the data reach that scale
            share = min(0.3, 2 * min(level, 1 - level) ** 2 + 0.003)
            moves[place, -1], moves[-1, place] = 1, share
            moves[(0, 1) if way == "first" else (place - 1, place)] = (
                rng.random() if way == "first" else share
            )
        else:  # two phases in a row where there was one
            moves[place], moves[place - 1] = moves[place - 1], np.eye(phases + 2)[place]
            log_rates[place - 1 : place + 1] = log_rates[place - 1] + math.log(2) + rng.normal(0, 0.5, 2)
        mask = self._layout.structure.mask(phases + 1)
        return margin._replace(
            log_rates=log_rates, moves=self._loosened(moves, mask, 0.02 if side_road else 0.1)
        )

    def _loosened(self, moves: Array, mask: Mask, share: float) -> Array:
        moves = moves * mask + share * self._moves(mask)
        return moves / moves.sum(axis=1, keepdims=True)

    def _uniform(self, ranges: Array) -> Array:
        return ranges[:, 0] + self._rng.random(len(ranges)) * (ranges[:, 1] - ranges[:, 0])

    def _moves(self, mask: Mask) -> Array:
        draws = mask * (self._rng.standard_exponential(mask.shape) + 0.05)
        return draws / draws.sum(axis=1, keepdims=True)

    def _log_rates(self, intensity: Intensity, index: int, levels: Array) -> Array:
        """Rates whose mean times run from the smallest value (level 0) to the largest (level 1)."""
        u, _ = intensity.transform(self._standards[index].log_quantiles)
        u = u - u[len(u) // 2]
        by_rank = np.interp(levels, np.linspace(0, 1, len(u)), u)
        return -(by_rank + u[0] + levels * (u[-1] - u[0])) / 2


def _in_series(pi: Array) -> Array:
    """The moves of a chain that starts by `pi` and then passes through every later phase."""
    return np.vstack([np.eye(len(pi), len(pi) + 1, 1), np.append(pi, 0)])


def _canonical_form(margin: Margin) -> tuple[Array, Array]:
    """The ascending log rates and π of the same acyclic law as phases in series; rough if it is stiff."""
    log_rates = np.sort(margin.log_rates)
    rates = np.exp(margin.log_rates)
    T = rates[:, None] * margin.moves[:-1, :-1] - np.diag(rates)
    column, pi = rates * margin.moves[:-1, -1], np.empty(len(rates))
    for phase, rate in reversed(list(enumerate(np.exp(log_rates)))):
        column = np.clip(column / rate, 0, 1)
        pi[phase] = margin.moves[-1, :-1] @ column
        column = T @ column + rate * column
    return log_rates, pi


def _start_ranges(intensity: Intensity, standard: Standard) -> Array:
    """The family's ranges, with the steepness moved to where it spreads these data moderately."""
    ranges = intensity.coordinate_ranges("starts")
    if (steep := steepness_index(intensity)) is not None:
        quantiles = standard.log_quantiles
        most = steepness_for(intensity, quantiles[[0, -1]], max(25, 1.3 * float(np.ptp(quantiles))))
        least = steepness_for(intensity, quantiles[[4, -5]], 1.5)
        ranges[steep] += max(0, least - ranges[steep, 0])
        ranges[steep] -= max(0, ranges[steep, 1] - most)
        ranges[steep] = np.maximum(ranges[steep], intensity.coordinate_ranges("limits")[steep, 0])
    return ranges
