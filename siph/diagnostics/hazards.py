"""The hazards that add up to a whole: each cause's, or the excess and the population's."""

from __future__ import annotations

import numpy as np

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.diagnostics.estimate import Empirical
from siph.models import Distribution, Minimum
from siph.models.average import MAX_PROFILES, Average, Profiles
from siph.models.background import Background, with_background
from siph.models.cohorts import Cohorts

EXCESS, BACKGROUND = "The excess", "Background mortality"


def has_hazards(data: Lifetimes) -> bool:
    """Whether a life in these data can end in more than one way."""
    return bool(data.cause_labels) or data.people is not None


class Hazards:
    """The parts of the hazard of `model`, among the rows of `data` that last beyond `start`."""

    def __init__(
        self, model: Distribution, data: Lifetimes, start: float = 0.0, most: int = MAX_PROFILES
    ) -> None:
        self._profiles, self._start, self._model = Profiles(model, data, start, most), start, model
        self.labels = model.labels if isinstance(model, Minimum) and model.labels else (EXCESS, BACKGROUND)

    def rates(self, y: Array, model: Distribution | None = None) -> Array:
        """Each part's hazard at each `y`, among those who last that long: of this model, or of a draw."""
        whole, x, log_shares = self._averaged(model or self._model)
        alive = np.maximum(_at(whole, "logsf", y, x), -1e300) + log_shares
        alive = np.exp(alive - alive.max(axis=1, keepdims=True))
        if isinstance(whole, Minimum):
            parts = [np.broadcast_to(one.hazard(y[:, None], own), alive.shape) for one, own in whole._with(x)]
        else:  # an average of models, each of which has its own multiplier on the table
            excess = model or self._model
            total = _at(whole, "hazard", y, x)
            columns = [whole.covariate_names.index(name) for name in excess.covariate_names]
            own = np.minimum(
                _at(excess, "hazard", y, None if x is None or not columns else x[:, columns]), total
            )
            parts = [own, total - own]
        return np.sum(np.where(alive > 0, parts, 0) * alive, axis=2) / alive.sum(axis=1)

    def incidences(self, y: Array, model: Distribution | None = None) -> Array:
        """The share that has had its event from each cause between the first of the rising `y` and each.

        Within a step the causes share the events as they share the hazard, so the steps should be small.
        """
        whole, x, log_shares = self._averaged(model or self._model)
        assert isinstance(whole, Minimum)
        shape = (len(y), len(log_shares))
        logs = np.array([np.broadcast_to(one.logsf(y[:, None], own), shape) for one, own in whole._with(x)])
        logs = np.maximum(logs, -1e100)
        alive = logs.sum(axis=0) + log_shares
        falls = -np.diff(np.exp(alive - np.logaddexp.reduce(alive[0])), axis=0)
        steps = np.maximum(-np.diff(logs, axis=1), 1e-300)
        return np.cumsum(np.insert((falls * steps / steps.sum(axis=0)).sum(axis=2), 0, 0, axis=1), axis=1)

    def _averaged(self, model: Distribution) -> tuple[Distribution, Array | None, Array]:
        whole = self._profiles.average(model)
        return whole.parts if isinstance(whole, Average) else (whole, None, np.zeros(1))


def _at(model: Distribution, method: str, y: Array, x: Array | None) -> Array:
    return np.asarray(getattr(model, method)(y[:, None], x))


def expected(data: Lifetimes, start: float = 0.0) -> Background:
    """The lifetime that the mortality table alone gives to the rows that last beyond `start`."""
    assert data.people is not None and data.person is not None
    # A row that entered late stands also for those like it who had died by then.
    before = data.people.cumulative(np.maximum(data.entry, start), data.person)
    weights = np.bincount(data.person, data.weights * np.exp(np.minimum(before, 200)), len(data.people))
    return Background(Cohorts.of(data.people, [weights]), 0)


def with_population(model: Distribution, data: Lifetimes) -> Distribution:
    """`model` with the background mortality of all the rows together, which is how it is saved."""
    return model if data.people is None else with_background(model, expected(data))


def aalen_johansen(data: Lifetimes, seen: Empirical) -> Array:
    """For each cause, its part of each step of `seen`, the empirical curve of all causes together.

    Their running sums are the Aalen-Johansen estimates. An event in an interval shares in every step there.
    """
    ended = ~data.right_censored
    upper, lower = data.upper[ended], data.time[ended]
    last = np.searchsorted(seen.upper, upper * (1 + 1e-12), "right")
    first = np.where(lower == upper, last - 1, np.searchsorted(seen.upper, lower, "right")).clip(0)
    falls = seen.before - seen.survival
    passed = np.append(0, np.cumsum(falls))
    density = data.weights[ended] / np.maximum(passed[last] - passed[first], 1e-300) * (last > first)
    parts = np.zeros((len(data.cause_labels), len(seen) + 1))
    for places, sign in ((first, 1), (last, -1)):
        np.add.at(parts, (np.asarray(data.cause)[ended], places), sign * density)
    parts = np.maximum(np.cumsum(parts, axis=1)[:, :-1], 0)
    return falls * parts / np.maximum(parts.sum(axis=0), 1e-300)
