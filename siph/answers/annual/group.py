"""A group's annual figures, beside its figures for one loss."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from siph.answers.annual.counting import Counts
from siph.answers.annual.modelled import DrawnYear, FittedYear
from siph.answers.annual.observed import ObservedYears
from siph.answers.groups import Group, corrections
from siph.answers.questions import Question
from siph.arrays import Array, Covariates
from siph.data.lifetimes import Lifetimes
from siph.models import AnyModel
from siph.models.frequency import Frequency, TooManyLossesError
from siph.models.power_curve import PowerCurve
from siph.uncertainty.draws import Draws, Heartbeat

_FEWEST_YEARS = 3  # for the interval of what they say alone
_OF_FEW_YEARS = ("conditional", "mean_excess", "median_excess")  # which may rest on one year, and get none


class YearGroup:
    """A `Group` that also answers annual questions, for the losses above any threshold.

    A number a year that a question gives is for all the rows, of which this group has the `part`.

    Attributes:
        counts: None unless the data say how many years they cover.
        refusal: Why some figures are NaN, if there are too many losses for them.
    """

    def __init__(
        self,
        data: Lifetimes,
        model: AnyModel,
        lifetime: int,
        questions: Sequence[Question],
        population: str,
        counted: bool,
        profile: Covariates = None,
        part: float = 1.0,
    ) -> None:
        self._is_annual = np.array([one.annual for one in questions], bool)
        self._questions = [one for one in questions if one.annual]
        others = [one for one in questions if not one.annual]
        self._each = Group(data, model, lifetime, others, population, counted, profile)
        # A profile has its own amounts, but the number of losses is that of the rows.
        self._rows = self._each if profile is None else Group(data, model, lifetime, (), population, counted)
        self._data, self.part, self.seen = data, part, self._each.seen
        self._seed, self.start = zlib.crc32(data.fingerprint.encode()), self._each.above.support()[0]
        self.counts: Counts | None = None
        if data.calendar is not None:
            self.counts = Counts(data, data.calendar, self.start, self._rows.above.logsf)
        self.refusal: TooManyLossesError | None = None

        self.years = {
            per_year: FittedYear(self._each.above, self._frequency(per_year))
            for per_year in dict.fromkeys(one.per_year for one in self._questions)
        }
        self._own = self._figures(self.years.__getitem__)
        self.values = self._together(self._each.values, self._own)
        self.narrowed = self._together(self._each.narrowed, np.ones(len(self._questions))).astype(bool)

    def observed(self, upper: bool) -> Array:
        """What the data alone say; NaN where they cannot."""
        return self._together(self._each.observed(upper), self._observed(0, 0)[0])

    def observed_draws(self, count: int, seed: int) -> Array:
        """The figures that the data alone leave plausible, a row for each draw."""
        found = self._observed(count, seed)
        enough = self.counts is not None and len(self.counts.listed) >= _FEWEST_YEARS
        # Without a variance, the mean of a few years is nearly always too low, and their scatter hides that.
        is_wild = self._each.above._moment_limit <= 2
        for index, one in enumerate(self._questions):
            is_unsure = one.kind in _OF_FEW_YEARS or (is_wild and _is_open_ended(one))
            if is_unsure or not enough or self.is_understated(one):
                found[:, index] = np.nan
        return self._together(self._each.observed_draws(count, seed), found)

    def drawn(self, draws: Draws, heartbeat: Heartbeat) -> tuple[Array, list[Question]]:
        """The figures of each draw, and the questions for which they are rough."""
        others, rough = self._each.drawn(draws, heartbeat)
        rows = [self._figures(year_for) for year_for in self.drawn_years(draws, heartbeat)]
        # The first row is the fit itself: what the tables miss for it, they miss alike for its draws.
        correction, unsure = corrections(self._own, rows[0])
        rough += [one for one, is_rough in zip(self._questions, unsure, strict=True) if is_rough]
        found = np.where(np.isnan(self._own), np.nan, np.array(rows[1:]) * correction)
        shares = [one.is_share and one.kind != "rate_on_line" for one in self._questions]
        return self._together(others, np.where(shares, np.minimum(found, 1), found)), rough

    def drawn_years(
        self, draws: Draws, heartbeat: Heartbeat
    ) -> Iterator[Callable[[float | None], DrawnYear | None]]:
        """For the fit and then for each draw, its year with the counted or with a given number of losses."""
        values, logs = self._each.table(draws, heartbeat)
        of_rows = (values, logs) if self._rows is self._each else self._rows.table(draws, heartbeat)
        factors, sizes = np.ones(len(logs)), np.full(len(logs), math.inf)
        if self.counts:
            sizes[:] = self.counts.frequency.size
            factors[1 : len(draws) + 1], sizes[1 : len(draws) + 1] = self.counts.plausible(
                len(draws), self._seed
            )
        for index, own in enumerate(logs):
            heartbeat()
            years: dict[float | None, DrawnYear] = {}
            for per_year in () if np.isnan(own).any() else self.years:
                frequency = self._frequency(per_year)
                if per_year is None and self.counts:
                    rate = self.counts.rate(PowerCurve(of_rows[0], of_rows[1][index]).logsf)
                    frequency = Frequency(rate * factors[index], sizes[index])
                years[per_year] = DrawnYear(values, own, frequency)
            yield years.get

    def observed_years(self, draws: int = 0, seed: int = 0) -> ObservedYears | None:
        """None if the figures are not about the losses that were listed."""
        is_listed = self._rows is self._each and self._each.above.start == self.seen.start
        return ObservedYears(self._data, self.counts, draws, seed) if self.counts and is_listed else None

    def is_understated(self, question: Question) -> bool:
        """Whether thresholds or censoring keep the observed years from showing all of this figure."""
        bottom, top = question.reach
        data, hidden_below = self._data, self._data.entry.max() + self._data.threshold
        inexact = ~data.event & (data.time + data.threshold < top) & (data.upper + data.threshold > bottom)
        return bool(hidden_below > max(bottom, self.start) * (1 + 1e-9) or inexact.any())

    def _frequency(self, per_year: float | None) -> Frequency:
        if per_year is None and self.counts:
            return self.counts.frequency
        return Frequency((per_year or math.nan) * self.part)

    def _figures(self, year_for: Callable[[float | None], DrawnYear | None]) -> Array:
        found = np.full(len(self._questions), np.nan)
        for index, question in enumerate(self._questions):
            if (year := year_for(question.per_year)) is not None:
                try:
                    found[index] = np.ravel(question.of_year(year))[0]
                except TooManyLossesError as error:
                    if isinstance(year, FittedYear):
                        self.refusal = error
        return found

    def _observed(self, draws: int, seed: int) -> Array:
        found = np.full((max(draws, 1), len(self._questions)), np.nan)
        if years := self.observed_years(draws, seed):
            for index, question in enumerate(self._questions):
                is_unseen = self.seen.leftover > 0 and _is_open_ended(question)
                if question.per_year is None and not is_unseen:
                    found[:, index] = question.of_year(years)
        return found

    def _together(self, others: Array, annual: Array) -> Array:
        """The two sets of columns, in the order of the questions."""
        found = np.empty((*annual.shape[:-1], len(self._is_annual)))
        found[..., ~self._is_annual], found[..., self._is_annual] = others, annual
        return found


def _is_open_ended(question: Question) -> bool:
    """Whether it is a mean that no limit caps."""
    if question.kind == "annual_layer":
        return math.isinf(min(question.numbers[0], question.numbers[2]))
    without_limit = question.kind in ("limited_mean", "mean_between", "ilf") and math.inf in question.numbers
    return without_limit or question.kind in ("mean", "tvar", "mean_excess")
