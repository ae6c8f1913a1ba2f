"""The survival curve that the data give without a model. Every empirical plot is made from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.diagnostics.cutoffs import truncated_steps
from siph.diagnostics.kaplan_meier import Steps, kaplan_meier
from siph.diagnostics.turnbull import turnbull
from siph.errors import DataError


@dataclass(frozen=True, eq=False)
class Empirical:
    """A survival curve that falls in steps, given a value beyond `start` and at most `stop`.

    Attributes:
        lower, upper: Each step lies at a point, where the two are equal, or somewhere in (lower, upper].
        survival: The curve just after each step.
        events: The weight of the observations in each step.
        start: The first entry time; 0 without delayed entry.
        end: The last time that anything is known about.
        censored: The distinct right-censoring times.
        method: The name of the estimate, for a legend.
        notes: What a reader of the curve should know.
        stop: The largest cutoff; infinite unless every row is right-truncated.
    """

    lower: Array
    upper: Array
    survival: Array
    events: Array
    start: float
    end: float
    censored: Array
    method: str
    notes: tuple[str, ...] = ()
    stop: float = np.inf

    def __len__(self) -> int:
        return len(self.upper)

    @cached_property
    def before(self) -> Array:
        """The curve just before each step."""
        return np.append(1.0, self.survival)[:-1]

    @property
    def middle(self) -> Array:
        """The middle of each step's interval."""
        return self.lower + (self.upper - self.lower) / 2

    @property
    def leftover(self) -> float:
        """The probability that lies beyond `end`, nobody knows where."""
        return float(self.survival[-1]) if len(self) else 1.0

    def sf(self, y: ArrayLike) -> Array:
        """P(Y > y), falling evenly across an interval. NaN beyond `end` if some probability is left there."""
        y = np.asarray(y, dtype=float)
        step = np.searchsorted(self.upper, y, side="right")
        values = np.append(1.0, self.survival)[step]
        if len(self):
            at = np.minimum(step, len(self) - 1)
            inside = (y > self.lower[at]) & (y < self.upper[at])
            width = self.upper[at] - self.lower[at]
            crossed = np.divide(y - self.lower[at], width, out=np.zeros(y.shape), where=inside)
            values = values - crossed * (self.before[at] - self.survival[at])
        return np.where((y > self.end) & (self.leftover > 0), np.nan, values)

    def isf(self, probability: ArrayLike) -> Array:
        """The end of the first step that takes the curve to `probability` or below; NaN if none does."""
        upper = self.isf_range(probability)[1]
        return np.where(np.isinf(upper), np.nan, upper)[()]

    def isf_range(self, probability: ArrayLike) -> tuple[Array, Array]:
        """The bounds of the value exceeded with `probability`, which are equal where the step is a point.

        Beyond the last step they are `end` and infinity.
        """
        step = np.searchsorted(-self.survival, -np.asarray(probability, dtype=float) * (1 + 1e-9))
        return np.append(self.lower, self.end)[step], np.append(self.upper, np.inf)[step]

    def event_quantile(self, share: ArrayLike) -> Array:
        """Quantiles of the part of the distribution that the steps account for."""
        return self.isf(1 - np.asarray(share) * (1 - self.leftover) + 1e-15)

    def events_above(self, y: ArrayLike) -> Array:
        """The weight of the observations in the steps that end above `y`."""
        beyond = np.append(np.cumsum(self.events[::-1])[::-1], 0.0)
        return beyond[np.searchsorted(self.upper, y, side="right")]


def empirical(data: Lifetimes) -> Empirical:
    """The survival curve that the data give without a model.

    It is Kaplan and Meier's Π (1 - events / at risk), or Turnbull's estimate where some rows are left- or
    interval-censored. Both respect delayed entry and weights. With cutoffs it is Lynden-Bell's estimate, or
    Turnbull's for truncated data, and describes only the values up to the largest cutoff.

    Examples:
        >>> curve = empirical(Lifetimes([1, 2, 3, 4], event=[1, 0, 1, 0]))
        >>> curve.method, curve.sf([1, 3]).tolist()
        ('Kaplan-Meier', [0.75, 0.375])
    """
    if data.dimension > 1:
        raise DataError("An empirical curve is for one lifetime. Choose one with data.marginal(index).")
    used = data.weights > 0
    time, upper, entry, weights = (part[used] for part in (data.time, data.upper, data.entry, data.weights))
    # A value at its own entry time happened just after it, when all who entered with it are at risk.
    at_entry = upper == entry
    time = np.where(at_entry, np.nextafter(time, np.inf), time)
    upper = np.where(at_entry, time, upper)

    censored = np.isinf(upper)
    bracketed = bool(np.any(~censored & (upper > time)))
    cutoff = data.cutoff[used]
    if cut := bool(np.isfinite(cutoff).any()):
        steps = truncated_steps(time, upper, entry, cutoff, weights)
    else:
        steps = (turnbull if bracketed else kaplan_meier)(time, upper, entry, weights)
    last = np.where(censored, time, upper)
    stretch, start, notes = _main_stretch(steps, entry, last)
    survival = np.cumprod(steps.kept[stretch], dtype=float)
    end = float(steps.upper[stretch][-1] if len(survival) and survival[-1] == 0 else last.max())
    if not steps.converged:
        cause = (
            "The rows overlap too little to fix it" if cut else "Turnbull's estimate did not converge fully"
        )
        notes.append(f"{cause}, so the empirical curve is approximate.")
    if np.isfinite(stop := float(cutoff.max())):
        notes.append(f"Nothing above {stop:,.6g} could be seen, so the curves describe the values up to it.")
    plain = "Kaplan-Meier" if censored.any() or entry.max() > entry.min() else "Data"
    if cut:
        plain = "Lynden-Bell" if plain == "Data" else "Turnbull"
    return Empirical(
        lower=steps.lower[stretch],
        upper=steps.upper[stretch],
        survival=survival,
        events=steps.events[stretch],
        start=start,
        end=end,
        censored=np.unique(time[censored & (time > start) & (time <= end)]),
        method="Turnbull" if bracketed else plain,
        notes=(*notes, *_unwatched(entry, last, start, end)),
        stop=stop,
    )


def _main_stretch(steps: Steps, entry: Array, last: Array) -> tuple[slice, float, list[str]]:
    """The steps to keep, and the time that they are conditional on.

    With delayed entry everyone at risk may die before others enter. The curve is then 0 and says nothing
    about the later rows, so the stretch between such points with the most events is kept.
    """
    breaks = np.flatnonzero(steps.kept == 0)
    breaks = breaks[steps.upper[breaks] <= entry.max()] + 1
    if not len(breaks):
        return slice(None), float(entry.min()), []
    edges = np.concatenate([[0], breaks, [len(steps.kept)]])
    best = int(np.argmax(np.diff(np.append(0.0, np.cumsum(steps.events))[edges])))
    first, stop = edges[best], edges[best + 1]
    start = float(entry[entry >= steps.upper[first - 1]].min() if first else entry.min())
    end = steps.upper[stop - 1] if best < len(breaks) else last.max()
    note = (
        "Everyone at risk had the event before later rows entered, so the empirical curve covers only "
        f"{start:g} to {end:g}. The fit uses all rows."
    )
    return slice(first, stop), start, [note]


def _unwatched(entry: Array, last: Array, start: float, end: float) -> list[str]:
    """A note on the longest time during which nobody was at risk, if there is one."""
    if entry.max() <= start:
        return []
    order = np.argsort(entry)
    opens, closes = np.maximum.accumulate(last[order])[:-1], entry[order][1:]
    gaps = np.where((opens >= start) & (closes < end), closes - opens, 0)
    if gaps.max() <= 0:
        return []
    longest = np.argmax(gaps)
    return [
        f"Nobody was at risk between {opens[longest]:g} and {closes[longest]:g}, so the empirical curve "
        "stays level there and lies too high afterwards."
    ]
