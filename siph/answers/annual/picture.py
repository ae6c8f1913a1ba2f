"""A year of losses as curves and counts, to be plotted."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from siph.answers.annual.group import YearGroup
from siph.answers.annual.modelled import FittedYear
from siph.answers.questions import Question
from siph.arrays import Array, Mask
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError
from siph.fits import Fit
from siph.fits.populations import OBSERVED, checked_population, share_above
from siph.models.frequency import TooManyLossesError
from siph.models.power_curve import PowerCurve
from siph.report.years import count_note
from siph.uncertainty.draws import heartbeat_for

_LEVEL, _POINTS, _RAREST = 0.95, 90, 1e-3


class YearlyCounts(NamedTuple):
    """For each of the `years`: the number `listed`, that `expected`, and the range of 95% of such years."""

    years: Array
    listed: Array
    expected: Array
    low: Array
    high: Array
    whole: Mask
    sentence: str


class YearPicture(NamedTuple):
    """The chances that a year's total, and its largest loss, exceed the amounts `at`.

    Attributes:
        low, high: The band of the total's chance, or NaN.
        seen_totals, seen_largest: Those of the whole years in `counts`.
        counts: None without dates.
    """

    at: Array
    total: Array
    largest: Array
    low: Array
    high: Array
    seen_totals: Array
    seen_largest: Array
    counts: YearlyCounts | None


def year_picture(
    data: Lifetimes,
    fit: Fit,
    members: Mask | None = None,
    per_year: float | None = None,
    population: str = OBSERVED,
    intervals: bool = True,
    callback: Callable[[], object] | None = None,
) -> YearPicture:
    """For all the rows or some `members`, with the number a year that the data show or with `per_year`."""
    question = Question("count", (0,), per_year=per_year)
    question.check_answerable(data)
    rows = data if members is None else data.subset(members)
    part = share_above(data) * rows.n_obs / data.n_obs
    group = YearGroup(rows, fit.model, 0, [question], checked_population(population), False, part=part)
    year, seen = group.years[per_year], group.observed_years() if per_year is None else None
    totals, largest = (seen.totals()[seen.whole], seen.largest()[seen.whole]) if seen else np.empty((2, 0))
    at = _amounts(year, group.start, totals)
    total = year.compound.sf(at)

    low = high = np.full(len(at), np.nan)
    if intervals and not fit.can_continue:
        draws, curves = fit.draws(_LEVEL, callback), []
        for year_for in group.drawn_years(draws, heartbeat_for(callback)):
            curves.append(np.full(len(at), np.nan))
            with suppress(TooManyLossesError):
                if drawn := year_for(per_year):
                    curves[-1] = np.exp(PowerCurve(*drawn.table()).logsf(at))
        low, high, *_ = draws.interval(total, np.array(curves[1:]), _LEVEL)

    counts = None
    if group.counts and group.counts.is_dated:
        own = group.counts
        sentence = count_note("", own, group.start, part)
        counts = YearlyCounts(
            own.calendar.years, own.listed, own.expected, *own.usual_range(_LEVEL), own.whole, sentence
        )
    return YearPicture(at, total, year.compound.largest_sf(at), low, high, totals, largest, counts)


def _amounts(year: FittedYear, start: float, totals: Array) -> Array:
    """From the smaller of the largest losses to a very bad year, and closely over the bulk of the total."""
    compound = year.compound
    some = 1 - compound.no_loss
    least = float(year.level(min(-math.log1p(-0.98 * some), 0.98 * compound.rate))) or start
    bulk = compound.isf(some * np.geomspace(0.999, _RAREST, _POINTS // 3))
    bulk = bulk[np.isfinite(bulk) & (bulk > 0)]
    if not (len(bulk) and 0 < least < math.inf):
        raise DataError("Under this model most years' totals are infinite. Choose a model without a cure.")
    most = max(bulk[-1], 1.2 * totals.max(initial=0), 2 * least)
    return np.unique(np.append(bulk, np.geomspace(min(least, bulk[0]), most, _POINTS)))
