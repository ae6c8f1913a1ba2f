"""Some rows of the data, and what a fit, its draws and the data alone say about them."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.special import betaincinv

from siph.answers.alone import plausible_curves, step_values
from siph.answers.counts import predicted_counts
from siph.answers.curves import (
    Curve,
    Fitted,
    Observed,
    Tabulated,
    count_needed,
    table_values,
    until_negligible,
)
from siph.answers.questions import Question
from siph.arrays import Array, Covariates, Indices, Mask, Reals
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import FittedLaw, empirical
from siph.fits.populations import for_profile, population_for
from siph.models import AnyModel, Distribution, Minimum, known_to_be
from siph.models.arguments import covariates_for
from siph.models.background import all_causes
from siph.models.population import BelowThresholdError, Population
from siph.uncertainty.draws import Draws, Heartbeat

# For intervals, the rows' covariates and the survivors are stood for by at most so many.
_QUICK_PROFILES, _QUICK_SURVIVORS = 6, 200
# A table that misses the fit's own figure by more than this share cannot be trusted for its draws.
_MOST_CORRECTION = 0.2
_VANISHING = 1e-12  # a figure this small has no digits that matter


class Group:
    """The figures of one `lifetime` of `model` for the rows of `data`, or for one `profile` of covariates.

    With `counted`, the figures are for the rows below the threshold too. A question that depends on their
    values is answered for those above it, and `narrowed` marks it. The causes `without` are removed from
    the model, and censored in the data's own curve.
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
        without: tuple[str, ...] = (),
    ) -> None:
        profile, data = for_profile(model.marginal(lifetime), data, profile)
        self._data, self._model, self._lifetime = data, model, lifetime
        self._questions, self._profile = questions, profile
        self._tabled: tuple[Draws, Array, Array] | None = None
        self._without = without
        self.rows = (
            data.of_cause(*(one for one in data.cause_labels if one not in without)) if without else data
        )
        self.seen = empirical(self.rows)
        whole = population_for(self.own(model), data, self.seen, population)
        self._whole = whole if counted else whole.above
        self._survivors = np.flatnonzero(data.survivors & (data.weights > 0))

        failures = partial(self._failures, model, self._survivors, data.weights[self._survivors])
        self.values, self.narrowed = np.empty(len(questions)), np.zeros(len(questions), bool)
        for index, question in enumerate(questions):
            try:
                self.values[index] = question.measure(Fitted(self._whole, failures))
            except BelowThresholdError:
                self.narrowed[index] = True
                self.values[index] = question.measure(Fitted(whole.above, failures))

    @property
    def above(self) -> Population:
        """The fitted distribution of those above any threshold."""
        return self._whole.above

    def own(self, model: AnyModel) -> Distribution:
        """The part of the fit's `model`, or of a draw, that the figures are about."""
        own = model.marginal(self._lifetime)
        own = own if self._profile is None else own.given(self._profile)
        return known_to_be(Minimum, own).without(self._without) if self._without else own

    def observed(self, upper: bool) -> Array:
        """What the data alone say, at the `upper` or the lower end of any band; NaN where they cannot."""
        whole, seen = self._whole, self.seen
        if self._profile is not None or (whole.start, whole.stop) != (seen.start, seen.stop):
            return np.full(len(self._questions), np.nan)
        return self._measured(lambda share: Observed(seen, whole.threshold, float(share), upper), whole.share)

    def observed_draws(self, count: int, seed: int) -> Array:
        """The figures of so many curves that the data alone leave plausible, a row for each."""
        whole, seen = self._whole, self.seen
        if np.isnan(self.observed(True)).all():
            return np.full((count, len(self._questions)), np.nan)
        places = [x for one in self._questions for x in one.places]
        values = table_values(
            seen, whole.start, whole.threshold, [*places, *step_values(seen) + whole.threshold]
        )
        with np.errstate(divide="ignore"):
            logs = np.log(plausible_curves(self.rows, seen, values - whole.threshold, count, seed))
        found = self._measured(
            lambda share: Tabulated(
                values, logs + np.log(share).reshape(-1, 1), lambda _: np.full(count, math.nan)
            ),
            self._plausible_shares(count),
        )
        # A curve of steps has no slope, so the data's rate in a bin gets no interval from it.
        is_slope = [one.kind == "hazard" for one in self._questions]
        found = np.where(is_slope, np.nan, found.reshape(len(self._questions), count).T)
        # A quantile that falls on the largest value could as well lie anywhere beyond it.
        is_value = np.array([one.kind in ("quantile", "return_level") for one in self._questions])
        at_the_end = is_value & (found > (whole.threshold + seen.end) * (1 - 1e-5))
        return np.where(at_the_end & (np.arange(count) % 2 == 1)[:, None], math.inf, found)

    def table(self, draws: Draws, heartbeat: Heartbeat) -> tuple[Array, Array]:
        """Some values, and the log survival of those `above` there: a row for the fit and for each draw."""
        if self._tabled is None or self._tabled[0] is not draws:
            whole, data = self._whole, self._data
            places = [x for one in self._questions for x in one.places]
            values = table_values(self.seen, whole.start, whole.threshold, [*places, whole.support()[1]])
            excesses = np.append(whole.start, values[1:] - whole.threshold)
            quick = FittedLaw(self.own(self._model), data, whole.start, _QUICK_PROFILES).up_to(whole.stop)
            own = quick.logsf(excesses)
            needed = count_needed(own)

            def logsf(model: AnyModel) -> Array:
                return until_negligible(quick.of(self.own(model)).logsf, excesses, needed)

            self._tabled = draws, values, np.vstack([own, draws.measure(logsf, own.shape, heartbeat)])
        return self._tabled[1:]

    def drawn(self, draws: Draws, heartbeat: Heartbeat) -> tuple[Array, list[Question]]:
        """The figures of each draw to about three digits, and the questions for which they are rougher."""
        survivors = self._quick_survivors()

        def failures(span: float) -> Array:
            count = partial(self._failures, rows=survivors[0], weights=survivors[1], span=span)
            return np.append(count(self._model), draws.measure(count, (), heartbeat))

        # The first row is the fit itself: what the table misses for it, it misses alike for its draws.
        values, logs = self.table(draws, heartbeat)
        shares = np.append(self._whole.share, self._plausible_shares(len(logs) - 1))
        found = self._measured(
            lambda share: Tabulated(values, logs + np.log(share).reshape(-1, 1), failures), shares
        )
        found = found.reshape(len(self._questions), len(logs)).T
        correction, rough = corrections(self.values, found[0])
        figures = found[1:] * correction
        for index, one in enumerate(self._questions):
            if one.is_count:
                chances = partial(self._chances, rows=survivors[0], span=one.numbers[0])
                drawn = draws.measure(chances, survivors[0].shape, heartbeat)[: len(draws)]
                figures[: len(draws), index] = predicted_counts(
                    figures[: len(draws), index], drawn, survivors[1]
                )
        return figures, [one for one, is_rough in zip(self._questions, rough, strict=True) if is_rough]

    def _measured(self, curve_for: Callable[[Reals], Curve], share: Reals) -> Array:
        """Each question's figure, from the curve of all or, if it is `narrowed`, of those above."""
        whole = curve_for(share)
        above = curve_for(1.0) if self.narrowed.any() else whole
        pairs = zip(self._questions, self.narrowed, strict=True)
        return np.array([one.figures(above if narrowed else whole) for one, narrowed in pairs])

    def _plausible_shares(self, count: int) -> Array:
        """The share above the threshold is a count too, and as uncertain."""
        if self._whole.share == 1:
            return np.ones(count)
        levels = np.random.default_rng(0).permutation((np.arange(count) + 0.5) / count)
        return np.asarray(betaincinv(self._data.n_obs + 0.5, self._data.n_below + 0.5, levels))

    def _quick_survivors(self) -> tuple[Indices, Array]:
        rows, weights = self._survivors, self._data.weights[self._survivors]
        if len(rows) <= _QUICK_SURVIVORS:
            return rows, weights
        passed = np.cumsum(weights)
        weights = np.full(_QUICK_SURVIVORS, passed[-1] / _QUICK_SURVIVORS)
        return rows[np.searchsorted(passed, np.cumsum(weights) - weights / 2)], weights

    def _failures(self, model: AnyModel, rows: Indices, weights: Array, span: float) -> float:
        """The expected number of these censored rows whose event comes within a further `span`."""
        return float(weights @ self._chances(model, rows, span))

    def _chances(self, model: AnyModel, rows: Indices, span: float) -> Array:
        """For each of these censored rows, the chance that its event comes within a further `span`."""
        if not len(rows):
            return np.empty(0)
        own, ages = all_causes(self.own(model), self._data), self._data.time[rows]
        x = covariates_for(own.covariate_names, self._data)
        now, later = (own.logsf(y, None if x is None else x[rows]) for y in (ages, ages + span))
        return -np.expm1(np.minimum(later - np.maximum(now, -1e300), 0))


def corrections(exact: Array, tabulated: Array) -> tuple[Array, Mask]:
    """The factors from the fit's `tabulated` figures to its `exact` ones, and which are too large to use."""
    with np.errstate(all="ignore"):
        ratios = exact / tabulated
    close = np.abs(ratios - 1) < _MOST_CORRECTION
    return np.where(close, ratios, 1.0), ~close & np.isfinite(exact) & (np.abs(exact) > _VANISHING)
