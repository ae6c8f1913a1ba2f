"""The survival curve of a year's total, by FFT.

No single grid can hold both the bulk and a heavy tail. So the total is found on nested windows, each wider
than the last and with a lattice of its own, until it has met its asymptote. Capping each loss at a window's
width leaves the total within it as it was, so a window needs no mean.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from siph.arrays import Array, Indices, Mask
from siph.models.frequency import Frequency, check_rate
from siph.models.power_curve import LARGEST, LOWEST_LOG, PowerCurve
from siph.turns import give_way

# The transform is twice as long as a window, and tilted so that what wraps around is exp(-16) of the result.
_TILT = 16.0
_NOISE = 1e-9  # below this share of a window's first cell, the transform's rounding begins to show
_BULK = 14.0  # standard deviations in the first window
_MOST_CELLS = 2**19
_MOST_KEPT = 8192  # of a smooth window's cells
_JUST_BELOW = 1 - 1e-10

Complex = NDArray[np.complex128]


class Precision(NamedTuple):
    """How closely to work.

    Attributes:
        growth: Each window is so many times as wide as the last.
        fewest_cells: In a window.
        blur: The variance that the lattice may add, as a share of the total's own.
        tolerance: The relative gap at which the asymptote takes over.
    """

    growth: int
    fewest_cells: int
    blur: float
    tolerance: float


FINE = Precision(2, 4096, 2e-6, 1e-6)
ROUGH = Precision(4, 256, 4e-3, 3e-3)  # for the ends of intervals


class Asymptote(NamedTuple):
    """The total beyond the lattices: one large loss, and `others` for the rest of its year.

    At the `join`, the total's log survival is `log_at_join` and its hazard is `hazard`. What the large loss
    does not explain there, which for a light tail is nearly all, goes on falling at that hazard.
    """

    frequency: Frequency
    others: float
    join: float
    log_at_join: float
    hazard: float

    def logsf(self, y: Array, severity: Callable[[Array], Array]) -> Array:
        """log P(total > y) beyond the join, given the log survival of one loss."""
        jumps = self.frequency.log_any(severity(np.append(y, self.join) - self.others))
        jump, gap = jumps[:-1], max(float(jumps[-1]), LOWEST_LOG) - self.log_at_join
        if gap >= 0:
            return jump - gap * self.join / y
        with np.errstate(over="ignore"):
            rest = self.log_at_join + math.log(-math.expm1(gap)) - self.hazard * (y - self.join)
        return np.logaddexp(jump, rest)


class Total(NamedTuple):
    """The log survival `logs` at `values` from 0 to the asymptote's join."""

    values: Array
    logs: Array
    asymptote: Asymptote


class _Window(NamedTuple):
    """The mean of P(total > y) over each cell, which begins at `starts` and is `step` long."""

    starts: Array
    step: float
    chances: Array

    def cells(self, kept: Indices | Mask) -> _Window:
        return _Window(self.starts[kept], self.step, self.chances[kept])


def _circle(cells: int) -> tuple[Array, Complex, Complex]:
    """The tilt of each cell, and log z and 1 - z at the points z of the tilted transform."""
    places = np.arange(cells + 1)
    log_z = np.asarray(-(_TILT + 2j * np.pi * places) / (2 * cells), np.complex128)
    return np.exp(-_TILT / (2 * cells) * places[:-1]), log_z, -special.expm1(log_z)


_small_circle = cache(_circle)


class Aggregation:
    """The total over a year of the part of each loss that lies in the layer `width` xs `attachment`."""

    def __init__(
        self,
        losses: PowerCurve,
        frequency: Frequency,
        precision: Precision = FINE,
        attachment: float = 0.0,
        width: float = math.inf,
    ) -> None:
        self._losses, self._frequency, self._precision = losses, frequency, precision
        self._attachment, self._width = attachment, width
        self._reaching, self._endless = np.exp(self.loss_logsf(np.array([0, LARGEST])))
        self._hits = frequency.rate * self._reaching
        self._log_any = float(frequency.log_any(self.loss_logsf(np.zeros(1)))[0])
        check_rate(self._hits)

    def loss_logsf(self, y: Array) -> Array:
        """The log chance that one loss puts more than `y` into the layer."""
        logs = self._losses.logsf(self._attachment + np.maximum(y, 0))
        return np.where(y < self._width, logs, LOWEST_LOG)

    def total(self) -> Total:
        """The total up to where its asymptote takes over."""
        least, first_span = self._bulk()
        first = self._window(least, first_span)
        windows = [*self._narrower(least, first_span, first), first]
        span = first_span
        while not self._is_last(windows[-1]):
            span *= self._precision.growth
            windows.append(self._window(least, span))
        noise = _NOISE * windows[-1].chances[0]
        windows[-1] = windows[-1].cells(np.minimum.accumulate(windows[-1].chances) > noise)
        return self._joined(windows)

    def table(self) -> tuple[Array, Array]:
        """Amounts from 0 to far along the asymptote, and the total's log survival at them."""
        if self._hits < 1e-200:
            return np.array([0.0, 1, 2]), np.full(3, LOWEST_LOG)
        values, logs, asymptote = self.total()
        far = asymptote.join * (1 + np.geomspace(1e-3, min(1e12, 10 * LARGEST / asymptote.join), 120))
        beyond = asymptote.logsf(far, self.loss_logsf)
        beyond[beyond < LOWEST_LOG / 2] = LOWEST_LOG  # which stands for 0, however many losses there are
        return np.append(values, far), np.append(logs, beyond)

    def _loss_areas(self, edges: Array) -> Array:
        return self._losses.areas(self._attachment + np.minimum(edges, self._width))

    def _bulk(self) -> tuple[float, float]:
        """An amount that the total all but surely exceeds, and a span from there that holds its bulk."""
        rate, size = self._frequency
        chance = self._endless + (self._reaching - self._endless) * min(0.1, 0.5 / self._hits)
        cap = float(self._losses.value_at(math.log(chance))) - self._attachment
        cap = min(max(cap, 1e-9 * self._attachment, 1 / LARGEST), self._width, LARGEST / 1e10)
        # The moments of a loss that is capped there, in units of the cap.
        edges = np.append(0, np.geomspace(1e-6, 1, 100))
        areas = self._loss_areas(cap * edges) / cap
        mean, square = areas.sum(), areas @ (edges[:-1] + edges[1:])
        # A sum of positive losses has a left tail no heavier than a normal one.
        low_rate = self._frequency.rate_beyond(1e-14)
        least = max(low_rate * mean - 8 * math.sqrt(low_rate * square), 0)
        most = rate * mean + 6 * math.sqrt(rate * square + (rate * mean) ** 2 / size) + 1
        span = cap * (most - least)
        if math.isfinite(self._width):  # so that full losses, and their multiples, fall on the lattice
            span = self._width * 2.0 ** math.ceil(math.log2(span / self._width))
        return cap * least, span

    def _window(self, least: float, span: float) -> _Window:
        give_way()
        cells = self._cell_count(span)
        step, length = span / cells, 2 * cells
        offset, places = math.floor(least / step), np.arange(cells + 1)
        # Sharing each loss between the two nearest lattice points keeps its mean. The chance of exceeding a
        # point is then the mean of S over the next cell.
        exceeding = self._loss_areas(step * places) / step
        tilt, log_z, one_less_z = _circle(cells) if cells > _MOST_KEPT else _small_circle(cells)
        log_transform = self._frequency.log_none(one_less_z * fft.rfft(exceeding * tilt, length))
        # Inverting (1 - transform) / (1 - z) gives the survival itself, without subtracting a sum from 1.
        tilted = fft.irfft(-special.expm1(log_transform - offset * log_z) / one_less_z, length)
        window = _Window(step * (offset + places[:-1]), step, tilted[:cells] / tilt)
        if cells > _MOST_KEPT and math.isinf(self._width):
            return window.cells(np.arange(cells - 1, 0, -cells // _MOST_KEPT)[::-1])
        return window

    def _cell_count(self, span: float) -> int:
        """A lattice adds to each loss a variance of step² / 6, or its mean times the step if less."""
        allowed = self._precision.blur / _BULK**2
        needed = math.sqrt(self._hits / (6 * allowed))
        if needed > 2 * self._precision.fewest_cells:
            mean = float(self._loss_areas(np.array([0, span]))[0]) / span
            needed = min(needed, self._frequency.rate * mean / allowed)
        return int(min(2 ** math.ceil(math.log2(max(needed, self._precision.fewest_cells))), _MOST_CELLS))

    def _narrower(self, least: float, span: float, window: _Window) -> list[_Window]:
        """Windows within the first, the narrowest first, down to where the curve is level."""
        found: list[_Window] = []
        growth, level = self._precision.growth, math.exp(self._log_any) * (1 - self._precision.tolerance)
        while window.chances[len(window.chances) // growth] < level and span > 1e-280:
            span /= growth
            found.insert(0, window := self._window(least, span))
        return found

    def _is_last(self, window: _Window) -> bool:
        end = window.starts[-1] + window.step
        if not window.chances[-1] > _NOISE * window.chances[0] or end > LARGEST / 10:
            return True
        if self._frequency.rate * (np.exp(self.loss_logsf(np.array(end))) - self._endless) > 0.01 * min(
            self._hits, 1
        ):
            return False
        some = window.cells(np.linspace(len(window.starts) / 2, len(window.starts) - 1, 5).astype(int))
        jumps = self._frequency.log_any(self.loss_logsf(some.starts + some.step / 2 - self._others(end)))
        return bool(np.abs(np.log(some.chances) - jumps).max() < self._precision.tolerance)

    def _others(self, end: float) -> float:
        """The mean of a year's other losses, given one. A negative binomial year then has more than usual."""
        rate, size = self._frequency
        below = self._loss_areas(np.array([0, end]))[0] - end * np.exp(self.loss_logsf(np.array(end)))
        return float(rate * (1 + 1 / size) * below)

    def _joined(self, windows: list[_Window]) -> Total:
        """Each amount from the narrowest window that holds it."""
        values: list[Array] = [np.zeros(1)]
        chances, reached = [np.exp([self._log_any])], -1.0
        for window in windows:
            new = window.starts > reached
            if new.any():
                own = self._points(window)
                values.append(own[0][new].ravel())
                chances.append(own[1][new].ravel())
                reached = window.starts[-1] + window.step * _JUST_BELOW
        y = np.concatenate(values)
        logs = np.minimum.accumulate(np.log(np.maximum(np.concatenate(chances), 1e-300)))
        y, logs = y[rising := np.append(True, np.diff(y) > 0)], logs[rising]
        back = max(int(np.searchsorted(-logs, -logs[-1] - 1)) - 1, 0)  # over a factor of e, against the noise
        hazard = max((logs[back] - logs[-1]) / (y[-1] - y[back]), 1e-3 / y[-1])
        return Total(y, logs, Asymptote(self._frequency, self._others(y[-1]), y[-1], logs[-1], hazard))

    def _points(self, window: _Window) -> tuple[Array, Array]:
        """The curve at the middle of each cell, or at both its ends if full losses make it jump."""
        starts, step, chances = window
        if math.isinf(self._width):
            return starts + step / 2, chances
        # The gentler of the slopes on either side, since the other may be a jump.
        falls = np.maximum(-np.diff(chances), 0)
        half = np.minimum(np.append(falls, np.inf), np.append(np.inf, falls)) / 2
        half = np.minimum(half, chances / 2)
        ends = np.column_stack([starts, (starts + step) * _JUST_BELOW])
        return ends, np.column_stack([chances + half, chances - half])
