"""The dependence that a sample of pairs shows, with right censoring in either margin and weights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter

from siph.arrays import Array, Indices, Mask
from siph.data.lifetimes import Lifetimes
from siph.diagnostics.estimate import Empirical, empirical
from siph.diagnostics.shapes import value_range
from siph.diagnostics.thinning import thin
from siph.errors import DataError
from siph.models.joint import JointModel

MAX_CUTS = 1000
FEWEST_IN_TAIL = 10


@dataclass(frozen=True)
class Concordance:
    """Kendall's `tau` among the pairs of rows that can be ordered in both margins.

    `share` is the part of all pairs that could, and `error` a rough standard error under independence.
    """

    tau: float
    error: float
    share: float

    @property
    def negative(self) -> bool:
        """Whether tau is below 0 by more than chance explains."""
        return self.tau < -2 * self.error


class Pair:
    """Two joint lifetimes and their empirical summaries."""

    def __init__(self, data: Lifetimes) -> None:
        if data.dimension != 2:
            raise DataError(f"These data have {data.dimension} lifetimes in a row, not 2. Choose a pair.")
        used = data.weights > 0
        self.names = data.names
        self.time: Array = data.time[used]
        self.event: Mask = data.event[used]
        self.weights: Array = data.weights[used]
        self.margins: tuple[Empirical, ...] = tuple(empirical(data.marginal(i)) for i in range(2))

    def ranks(self, rows: Indices) -> Array:
        """Ranks in (0, 1) from each margin's curve, shape (n, 2). A censored value's is a lower bound.

        Tied values are spread at random over their step, since a copula has no ties.
        """
        columns = []
        for i, margin in enumerate(self.margins):
            time = self.time[rows, i]
            after, before = margin.sf(time), margin.sf(np.nextafter(time, 0))
            tied = margin.events_above(np.nextafter(time, 0)) - margin.events_above(time)
            position = np.random.default_rng(i).uniform(size=len(time))
            position[tied < self.weights[rows] * (1 + 1e-6)] = 0.5
            columns.append(1 - after - np.where(self.event[rows, i], position * (before - after), 0))
        return np.column_stack(columns)

    @cached_property
    def concordance(self) -> Concordance:
        """Concordant less discordant pairs of rows, over both. Ties and unknown orders do not count."""
        cells = [self._ordered_cells(i) for i in range(2)]
        shape = (int(cells[0].max()) + 1, int(cells[1].max()) + 1)
        first, second = self.event.T
        everyone, both, firsts, seconds = (
            _table(cells, shape, np.where(seen, self.weights, 0))
            for seen in (True, first & second, first, second)
        )
        concordant = np.sum(both[:-1, :-1] * _beyond(everyone)[1:, 1:])
        discordant = np.sum(firsts[:-1, 1:] * _beyond(seconds[:, ::-1])[1:, ::-1][:, :-1])
        ordered = concordant + discordant
        if ordered == 0:
            return Concordance(np.nan, np.inf, 0.0)
        total = self.weights.sum()
        share = float(min(2 * ordered / max(total**2 - np.sum(self.weights**2), ordered), 1))
        return Concordance(float((concordant - discordant) / ordered), 2 / 3 / np.sqrt(total * share), share)

    def survival(self, x: Array, y: Array) -> Array:
        """Dabrowska's estimate of P(Y1 > x_i, Y2 > y_j). NaN beyond the end of a censored margin."""
        cuts, factor = self._dependence
        steps = [np.searchsorted(cut, values, side="right") for cut, values in zip(cuts, (x, y), strict=True)]
        return np.outer(self.margins[0].sf(x), self.margins[1].sf(y)) * factor[np.ix_(*steps)]

    def tail_dependence(self, count: int = 60) -> tuple[Array, Array]:
        """Levels q and P(both above their q-quantile) / (1 - q), as far as enough rows are left above."""
        beyond = np.geomspace(0.95, min(FEWEST_IN_TAIL / self.weights.sum(), 0.5), count)
        quantiles = np.column_stack([margin.isf(beyond) for margin in self.margins])
        x, y = np.unique(quantiles[np.isfinite(quantiles).all(axis=1)], axis=0).T
        # Ties keep a margin from meeting a level exactly, so the level is the one that the pair did meet.
        met = np.sqrt(self.margins[0].sf(x) * self.margins[1].sf(y))
        joint = np.diag(self.survival(x, y))[met > 0]
        return 1 - met[met > 0], np.clip(joint / met[met > 0], 0, 1)

    def edges(self, log: tuple[bool, bool], cells: int = 60) -> tuple[Array, Array]:
        """A grid over the bulk of the sample, even on each axis's scale."""
        grids = []
        for margin, logarithmic in zip(self.margins, log, strict=True):
            low, high = value_range(margin, logarithmic)
            if logarithmic and len(margin):
                low = max(0.8 * low, float(margin.event_quantile(0.005)) / 3)
            grids.append((np.geomspace if logarithmic else np.linspace)(low, high, cells + 1))
        return grids[0], grids[1]

    def density(self, x: Array, y: Array, log: tuple[bool, bool]) -> Array:
        """The smoothed density in the cells between the edges `x` and `y`, per unit of each axis's scale.

        It comes from `survival`, so a censored row's weight goes to the values beyond it.
        """
        masses = np.diff(np.diff(self.survival(x, y), axis=0), axis=1)
        seen = max(min(margin.events.sum() for margin in self.margins), 2)
        widths = [max(_spread(masses.sum(axis=1 - i)) * seen ** (-1 / 6), 0.8) for i in range(2)]
        # Reflection keeps the edge of the range from looking like a fall in density.
        smooth = np.maximum(gaussian_filter(masses, widths, mode="reflect"), 0)
        sides = [np.diff(np.log10(edges) if flag else edges) for edges, flag in zip((x, y), log, strict=True)]
        return smooth / np.outer(*sides)

    def _ordered_cells(self, i: int) -> Indices:
        """Ranks with a censored value after an event at the same time, coarsened when there are many."""
        order = 2 * np.unique(self.time[:, i], return_inverse=True)[1] + ~self.event[:, i]
        ranks = np.cumsum(np.bincount(order) > 0)[order] - 1
        return ranks * min(MAX_CUTS, ranks.max() + 1) // (ranks.max() + 1)

    @cached_property
    def _dependence(self) -> tuple[list[Array], Array]:
        """Event times, and at each pair of them the joint survival over the product of the margins'."""
        cuts = [margin.upper[thin(len(margin), MAX_CUTS)] for margin in self.margins]
        # Cell k + 1 holds the rows that are last at risk at cut k.
        cells = [
            np.where(seen, np.searchsorted(cut, time) + 1, np.searchsorted(cut, time, side="right"))
            for cut, time, seen in zip(cuts, self.time.T, self.event.T, strict=True)
        ]
        shape = (len(cuts[0]) + 1, len(cuts[1]) + 1)
        first, second = self.event.T
        at_risk = _beyond(_table(cells, shape, self.weights))
        firsts = np.cumsum(_table(cells, shape, np.where(first, self.weights, 0))[:, ::-1], axis=1)[:, ::-1]
        seconds = np.cumsum(_table(cells, shape, np.where(second, self.weights, 0))[::-1], axis=0)[::-1]
        neither = at_risk - firsts - seconds + _table(cells, shape, np.where(first & second, self.weights, 0))
        expected = (at_risk - firsts) * (at_risk - seconds)
        known = np.minimum(at_risk - firsts, at_risk - seconds) > 1e-9 * at_risk
        odds = np.divide(at_risk * np.maximum(neither, 0), expected, out=np.ones(shape), where=known)
        return cuts, odds.cumprod(axis=0).cumprod(axis=1)


def cell_centres(edges: Array, log: bool) -> Array:
    """The middles of the cells between `edges`, on a linear or a logarithmic axis."""
    return np.sqrt(edges[:-1]) * np.sqrt(edges[1:]) if log else (edges[:-1] + edges[1:]) / 2


def model_density(model: JointModel, x: Array, y: Array, log: tuple[bool, bool]) -> Array:
    """A model's density in the cells between the edges `x` and `y`, on the scale of `Pair.density`."""
    points = np.stack(np.meshgrid(cell_centres(x, log[0]), cell_centres(y, log[1]), indexing="ij"), axis=-1)
    return np.exp(model.logpdf(points) + np.log(points * np.log(10)) @ np.array(log, dtype=float))


def select_pair(data: Lifetimes, first: int, second: int) -> Lifetimes:
    """Two of the lifetimes of joint data."""
    both = [first, second]
    return data.replace(
        time=data.time[:, both], upper=data.upper[:, both], names=[data.names[i] for i in both]
    )


def _table(cells: list[Indices], shape: tuple[int, int], weights: Array) -> Array:
    totals = np.bincount(cells[0] * shape[1] + cells[1], weights, shape[0] * shape[1])
    return totals.astype(float).reshape(shape)


def _beyond(table: Array) -> Array:
    """The sum over the cells at or beyond each cell in both directions."""
    return np.cumsum(np.cumsum(table[::-1, ::-1], axis=0), axis=1)[::-1, ::-1]


def _spread(masses: Array) -> float:
    """A standard deviation in cells, from the quartiles so that a long tail does not widen it."""
    total = np.cumsum(np.maximum(masses, 0))
    low, high = np.searchsorted(total, total[-1] * np.array([0.25, 0.75]))
    return float(high - low) / 1.349
