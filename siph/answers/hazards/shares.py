"""Each cause's share of the events by a time: the model's, and the Aalen-Johansen estimate."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from siph.answers.alone import plausible_curves
from siph.answers.groups import corrections
from siph.answers.questions import Question
from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, FittedLaw, Hazards, aalen_johansen
from siph.models import AnyModel, Distribution
from siph.uncertainty.draws import Draws, Heartbeat

_STEPS, _QUICK_STEPS, _QUICK_PROFILES = 1500, 50, 6
_ALL_BUT = 1e-9  # of those who ever have an event have had it where "for ever" is read off
_BINS = 40  # of the data's events, in each of which the causes' shares are drawn


class Shares:
    """The figures of `questions` about one cause each, among the rows of `data` that last beyond `start`.

    `own` takes a model to the distribution that they are about. `seen` is None if the data say nothing of it.
    """

    def __init__(
        self,
        data: Lifetimes,
        seen: Empirical | None,
        start: float,
        questions: Sequence[Question],
        model: AnyModel,
        own: Callable[[AnyModel], Distribution],
    ) -> None:
        self._data, self._seen, self._start, self._own, self._model = data, seen, start, own, own(model)
        self._causes = [one.cause for one in questions]
        self._times = np.maximum([one.numbers[0] - data.threshold for one in questions], start)
        self._whole = FittedLaw(self._model, data, start)
        self.values = self._figures(Hazards(self._model, data, start), self._grid(_STEPS), self._model)
        self.narrowed = np.zeros(len(questions), bool)

    def observed(self, upper: bool) -> Array:
        """The Aalen-Johansen estimates; NaN beyond the data."""
        if (seen := self._seen) is None:
            return np.full(len(self._causes), np.nan)
        parts = aalen_johansen(self._data, seen)[[self._data.cause_labels.index(one) for one in self._causes]]
        found = np.sum(parts * (seen.upper <= self._times[:, None]), axis=1)
        return np.where((self._times > seen.end) & (seen.leftover > 0), np.nan, found)

    def observed_draws(self, count: int, seed: int) -> Array:
        """Plausible curves of all causes together, each step of which is shared out as its events allow."""
        if (seen := self._seen) is None or not len(seen):
            return np.full((count, len(self._causes)), np.nan)
        steps = seen.upper[np.linspace(0, len(seen) - 1, _BINS).astype(int)]
        edges = np.unique([*steps, *np.minimum(self._times, seen.end)])
        falls = -np.diff(plausible_curves(self._data, seen, edges, count, seed), prepend=1, axis=1)
        events = (
            aalen_johansen(self._data, seen) * seen.events / np.maximum(seen.before - seen.survival, 1e-300)
        )
        counts = np.array(
            [np.bincount(np.searchsorted(edges, seen.upper), one, len(edges)) for one in events]
        )
        rng = np.random.default_rng([seed, 7])
        drawn = rng.gamma(counts + 0.5 / counts.size, size=(count, *counts.shape)) + 1e-300
        shares = np.cumsum(falls[:, None] * drawn / drawn.sum(axis=1, keepdims=True), axis=2)
        rows = [self._data.cause_labels.index(one) for one in self._causes]
        found = shares[:, rows, np.searchsorted(edges, np.minimum(self._times, seen.end))]
        return np.where(np.isnan(self.observed(True)), np.nan, found)

    def drawn(self, draws: Draws, heartbeat: Heartbeat) -> tuple[Array, list[Question]]:
        """The figures of each draw, to about three digits."""
        quick, grid = Hazards(self._model, self._data, self._start, _QUICK_PROFILES), self._grid(_QUICK_STEPS)
        found = draws.measure(
            lambda one: self._figures(quick, grid, self._own(one)), self.values.shape, heartbeat
        )
        correction, _ = corrections(self.values, self._figures(quick, grid, self._model))
        return np.minimum(found * correction, 1), []

    def _grid(self, steps: int) -> Array:
        """From the start to the last time asked about: evenly in the events, and on a log scale."""
        cured = self._whole.cure_fraction
        left = np.append(np.linspace(1, 0, steps)[1:-1], np.geomspace(1 / steps, _ALL_BUT, steps // 5))
        events = np.minimum(self._whole.isf(cured + (1 - cured) * left), 1e290)
        last = min(self._times.max(), max(events[-1], self._times[np.isfinite(self._times)].max(initial=0)))
        first = max(min(events[0], last) - self._start, 1e-280)
        spread = self._start + np.geomspace(first * 1e-3, max(last - self._start, first), steps // 2)
        return np.unique(np.minimum([self._start, *events, *spread, *self._times], last))

    def _figures(self, hazards: Hazards, grid: Array, model: Distribution) -> Array:
        rows = [hazards.labels.index(one) for one in self._causes]
        return hazards.incidences(grid, model)[rows, np.searchsorted(grid, np.minimum(self._times, grid[-1]))]
