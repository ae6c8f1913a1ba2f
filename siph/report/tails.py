"""The table of tails: of a fit as a whole, of each group and cause, and of its leading models."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from siph.arrays import Mask
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import empirical, typical
from siph.errors import SiphError
from siph.fitting.remarks import UNSEEN
from siph.models import AnyModel, Minimum, Tail, known_to_be, tail_text
from siph.report.models import at_profile
from siph.report.numbers import number, percent, rough
from siph.report.parts import Table
from siph.report.rounding import Rounded
from siph.uncertainty.draws import Heartbeat, heartbeat_for, interval
from siph.uncertainty.estimates import TAIL_INDEX

if TYPE_CHECKING:
    from siph.fits import Fit, FitResult

ASYMPTOTE, ONSET = "Asymptote", "Sets in"
MOST_LEADERS = 5
_LEVEL = 0.95
_LIGHT = 50.0  # a power tail with a larger index cannot be told from a light one
_LONGEST_FORMULA = 130  # letters of LaTeX; a longer one is given by its form
_ALL = 0.995  # a share that rounds to 100%
_FAR = 1e6  # an onset that is so many times the end of the data, or so small a part of it, needs no number
_POWER = "regularly_varying"

TailOf = Callable[[AnyModel], Tail]


class TailRow(NamedTuple):
    """One tail, at the mean of any covariates.

    Attributes:
        estimate: The index with its interval, which for drawn models is that of those in the same class.
        orders: The interval of the order below which the moments are finite.
        support: The share of the drawn models that are in its class, or NaN if none were drawn.
        weight: In the far tail, for one of the models that a fit weighs.
        is_seen: Whether the data reach the tail.
    """

    name: str
    tail: Tail
    estimate: Rounded
    orders: tuple[float, float]
    support: float = math.nan
    weight: float = math.nan
    is_seen: bool = True


def reaches_the_tail(data: Lifetimes) -> bool:
    """Whether one lifetime's largest values are in the data, and neither censored nor cut off."""
    if np.isfinite(data.cutoff).all():
        return False
    return not data.right_censored.any() or empirical(data).leftover <= UNSEEN


def own_tail_rows(
    fit: Fit,
    members: Mapping[str, Mask],
    lifetime: int = 0,
    intervals: bool = True,
    callback: Callable[[], object] | None = None,
) -> list[TailRow]:
    """A row for all the rows or else for each set of `members`, and one for each cause."""
    data, heartbeat = fit.own_data().marginal(lifetime), heartbeat_for(callback)
    intervals = intervals and not fit.can_continue
    found = []
    for name, component, rows, tail_of in _subjects(fit, data, members, lifetime):
        tail = tail_of(fit.model)
        if intervals and component is None:
            row = _drawn(name, tail, fit, tail_of, heartbeat)
        else:
            row = _profiled(name, tail, component if intervals else None, lifetime, heartbeat)
        found.append(row._replace(is_seen=reaches_the_tail(rows)))
    return found


def leader_tail_rows(
    fit: Fit, lifetime: int = 0, intervals: bool = True, callback: Callable[[], object] | None = None
) -> list[TailRow]:
    """A row for each of the models with most weight in the far tail, if the fit weighs any."""
    found, is_seen = [], reaches_the_tail(fit.own_data().marginal(lifetime))
    for one in [one for one in fit.contenders if one.weight][:MOST_LEADERS]:
        has_interval = intervals and one.result.data is not None and not one.result.can_continue
        tail = at_profile(one.result, lifetime).tail()
        row = _profiled(
            one.name, tail, one.result if has_interval else None, lifetime, heartbeat_for(callback)
        )
        found.append(row._replace(weight=one.weight, is_seen=is_seen))
    return found


def tail_table(rows: Sequence[TailRow], data: Lifetimes, formulas: bool = True) -> Table:
    """For one lifetime's `data`. With `formulas`, it has the asymptotes in LaTeX and where they set in."""
    end = empirical(data).end
    cells = [
        [
            one.name,
            "" if math.isnan(one.weight) else f"{one.weight:.0%}",
            one.tail.label,
            f"{one.support:.0%}" if one.support < _ALL else "",
            _asymptote(one.tail) if formulas else "",
            _index(one),
            _moments(one),
            _onset(one.tail, end, data.threshold) if formulas else "",
        ]
        for one in rows
    ]
    titles = ["Whose tail", "Weight", "Class", "Support", ASYMPTOTE, "Index (95%)", "Finite moments", ONSET]
    return Table(titles, cells, "Tails", _remarks(rows, data, formulas)).without_empty_columns()


def _subjects(
    fit: Fit, data: Lifetimes, members: Mapping[str, Mask], lifetime: int
) -> Iterator[tuple[str, FitResult | None, Lifetimes, TailOf]]:
    """Each one's name, any fit of one model that is its own, its rows, and how a model gives its tail."""
    own, parts = fit.components, {label: data.subset(rows) for label, rows in members.items()}
    if not (parts and fit.shapes):
        name = "The excess hazard alone" if data.people else "All causes" if data.cause_labels else "The fit"
        yield name, own.get(""), data, partial(_tail_of, lifetime, data, "")
    for label, rows in parts.items():
        yield label, own.get(label), rows, partial(_tail_of, lifetime, rows, "")
    for cause in data.cause_counts():
        yield f"{cause} alone", own.get(cause), data.of_cause(cause), partial(_tail_of, lifetime, data, cause)


def _tail_of(lifetime: int, rows: Lifetimes, cause: str, model: AnyModel) -> Tail:
    part = model.marginal(lifetime)
    if cause:
        whole = known_to_be(Minimum, part)
        part = whole.components[whole.labels.index(cause)]
    return typical(part, rows).tail()


def _profiled(name: str, tail: Tail, fit: FitResult | None, lifetime: int, heartbeat: Heartbeat) -> TailRow:
    """With the interval that the likelihood of `fit` gives."""
    index = Rounded(tail.stated_index)
    if fit is not None and tail.index is not None and tail.kind != "exponential":
        with suppress(SiphError):  # such as a maximum at the edge of what can be computed
            for one in fit.estimates(_LEVEL, heartbeat):
                if (one.kind, one.lifetime) == (TAIL_INDEX, lifetime):
                    index = Rounded(index.value, one.low, one.high)
        heartbeat()
    is_ranged = tail.kind == _POWER and not math.isnan(index.low)
    return TailRow(name, tail, index, (index.low, index.high) if is_ranged else (tail.moment_limit,) * 2)


def _drawn(name: str, tail: Tail, fit: Fit, tail_of: TailOf, heartbeat: Heartbeat) -> TailRow:
    def measures(model: AnyModel) -> list[float]:
        own = tail_of(model)
        is_alike = own.kind == tail.kind
        return [own.stated_index if is_alike else math.nan, own.moment_limit, is_alike]

    drawn = fit.draws(_LEVEL, heartbeat).measure(measures, (3,), heartbeat)
    low, high, *_ = interval(np.array([tail.stated_index, tail.moment_limit]), drawn[:, :2], _LEVEL)
    index = Rounded(tail.stated_index, float(low[0]), float(high[0]))
    return TailRow(name, tail, index, (float(low[1]), float(high[1])), float(np.nanmean(drawn[:, 2])))


def _asymptote(tail: Tail) -> str:
    """A sum of equal powers is written as one."""
    if tail.kind == _POWER and 0 < tail.stated_index < _LIGHT:
        far = np.array([1e60, 1e120])
        first, second = tail.logsf(far) + tail.stated_index * np.log(far)
        if abs(first - second) < 1e-6:
            return tail_text.power_formula(tail_text.Clock("y", 1.0), first, tail.stated_index, -math.inf)
    return tail.latex if len(tail.latex) < _LONGEST_FORMULA else tail.symbolic


def _index(row: TailRow) -> str:
    index = row.estimate
    if math.isnan(index.value) or math.isnan(index.low) or index.low == index.high:
        return number(index.value, 3)
    index = Rounded(index.value, index.low, math.inf) if index.high > _LIGHT > index.value else index
    return f"{index.figure} ({index.open_interval})"


def _moments(row: TailRow) -> str:
    low, high = row.orders
    if not row.is_seen and low <= 2 and math.isnan(row.weight):
        return "Not determined"
    if low > _LIGHT:
        return "All"
    if low > 2:
        return f"Mean and variance, up to order {math.ceil(low) - 1}" if low > 3 else "Mean and variance"
    if low > 1:
        return "Mean; variance in doubt" if high > 2 else "Mean, not variance"
    return "Mean in doubt" if high > 1 else "Not even the mean"


def _onset(tail: Tail, end: float, threshold: float) -> str:
    if tail.onset > _FAR * end:
        return "Far beyond the data"
    if tail.onset < end / _FAR:
        return "From the start"
    return rough(tail.onset + threshold) + (" (beyond the data)" if tail.onset > end else "")


def _remarks(rows: Sequence[TailRow], data: Lifetimes, formulas: bool) -> list[str]:
    remarks = ["The index is that of a power tail, or the Weibull shape."]
    if any(one.support < _ALL for one in rows):
        remarks.append(
            "A class's support is the share of the plausible models that are in it. The index's interval is "
            "over those, and the moments are judged over them all. A headline counts only power laws that "
            "begin near the data."
        )
    if formulas and any(one.weight > 0 for one in rows):
        remarks.append(
            "An average ends in the heaviest of its models, so its own asymptote may set in very late."
        )
    if formulas:
        remarks.append("An asymptote sets in where it stays within 10% of its model's curve.")
        if data.threshold:
            remarks.append(f"In it, y is the excess over {number(data.threshold, 8)}.")
    if data.covariate_names:
        remarks.append("Each tail is at the mean covariates of its rows.")
    if data.people is not None:
        remarks.append("With the population's mortality added, every moment is finite.")
    remarks += [
        f"{one.name}: {percent(math.exp(one.tail.logsf(1e300)), 2)} never have the event."
        for one in rows
        if one.tail.kind == "cure" and math.isnan(one.weight)
    ]
    if not all(one.is_seen for one in rows):
        remarks.append("The data end before the tail, so its class is an assumption, and no finding.")
    return remarks
