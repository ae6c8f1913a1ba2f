"""Some rows of the data, and what a model or the data alone say about them."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from siph.answers.curves import Exact, Observed, Tabulated, count_needed, table_values, until_negligible
from siph.answers.populations import BelowThresholdError, Population
from siph.answers.questions import Question
from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import FittedLaw, empirical
from siph.models.arguments import covariates_for

# For intervals, the rows' covariates and the survivors are stood for by at most so many.
_QUICK_PROFILES, _QUICK_SURVIVORS = 6, 200


class Group:
    """The figures of `model` for the rows of `data`, or for one `profile` of covariates.

    `share` is the part of the population that lies above the threshold. A question that reaches below the
    threshold is answered for those above it, and `narrowed` marks it.
    """

    def __init__(
        self,
        data: Lifetimes,
        model: Any,
        questions: Sequence[Question],
        share: float,
        ground_up: bool,
        profile: Any = None,
    ) -> None:
        self._data, self._questions, self._share, self._profile = data, questions, share, profile
        self.seen = seen = empirical(data)
        self._start, self._stop = (0.0, math.inf) if ground_up else (seen.start, seen.stop)
        self._comparable = profile is None and (self._start, self._stop) == (seen.start, seen.stop)
        model = self._own(model)
        self._quick = FittedLaw(model, data, self._start, most=_QUICK_PROFILES)
        places = [x for one in questions for x in (*one.numbers, sum(one.numbers))]
        places = [x - data.threshold for x in places] + [self._stop]
        self._values = table_values(seen, self._start, places, quick=True)
        self._needed = count_needed(self._quick.up_to(self._stop).logsf(self._values))
        self._survivors = np.flatnonzero(data.right_censored & (data.weights > 0))

        self.narrowed = [False] * len(questions)
        values = table_values(seen, self._start, places)
        curve = Exact(values, FittedLaw(model, data, self._start).up_to(self._stop).logsf)
        failures = self._failures(model, self._survivors, data.weights[self._survivors])
        self.values = np.empty(len(questions))
        for index, question in enumerate(questions):
            try:
                self.values[index] = question.measure(self._population(curve, share, failures))
            except BelowThresholdError:
                self.narrowed[index] = True
                self.values[index] = question.measure(self._population(curve, 1.0, failures))

    def quickly(self, model: Any, share: float | None = None) -> Array:
        """The figures of another model of the same data, to about three digits."""
        model, rows = self._own(model), self._survivors
        weights = self._data.weights[rows]
        if len(rows) > _QUICK_SURVIVORS:
            passed = np.cumsum(weights)
            weights = np.full(_QUICK_SURVIVORS, passed[-1] / _QUICK_SURVIVORS)
            rows = rows[np.searchsorted(passed, np.cumsum(weights) - weights / 2)]
        logs = until_negligible(self._quick.of(model).up_to(self._stop).logsf, self._values, self._needed)
        return self._measured(Tabulated(self._values, logs), share, self._failures(model, rows, weights))

    def observed(self, upper: bool) -> Array:
        """What the data alone say, at the `upper` or the lower end of any band; NaN where they cannot."""
        if not self._comparable:
            return np.full(len(self._questions), np.nan)
        return self._measured(Observed(self.seen, upper), None, lambda _: math.nan)

    def _measured(self, curve: Any, share: float | None, failures: Callable[[float], float]) -> Array:
        whole, above = (self._population(curve, part, failures) for part in (share or self._share, 1.0))
        values = np.full(len(self._questions), self._data.threshold)  # for a quantile at the very threshold
        for index, (question, narrowed) in enumerate(zip(self._questions, self.narrowed, strict=True)):
            with suppress(BelowThresholdError):
                values[index] = question.measure(above if narrowed else whole)
        return values

    def _population(self, curve: Any, share: float, failures: Callable[[float], float]) -> Population:
        return Population(curve, self._start, self._data.threshold, share, failures)

    def _own(self, model: Any) -> Any:
        return model if self._profile is None else model.given(self._profile)

    def _failures(self, model: Any, rows: Any, weights: Array) -> Callable[[float], float]:
        """The expected number of these censored rows whose event comes within a further span."""

        def expected(span: float) -> float:
            if not len(rows):
                return 0.0
            x, ages = covariates_for(model.covariate_names, self._data), self._data.time[rows]
            now, later = (model.logsf(y, None if x is None else x[rows]) for y in (ages, ages + span))
            return float(weights @ -np.expm1(np.minimum(later - np.maximum(now, -1e300), 0)))

        return expected
