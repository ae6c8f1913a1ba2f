"""A covariate's effect as a factor on the value and as a ratio of hazards, for any model."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from siph.answers.curves import Exact, Tabulated, count_needed, table_values, until_negligible
from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, average_profile, factors

TIME_RATIO, HAZARD_RATIO = "time ratio", "hazard ratio"
_CONSTANT = 1e-5


@dataclass(frozen=True)
class Effect:
    """What one unit more of a covariate, or a level against its baseline, multiplies.

    Attributes:
        name: The covariate and the change, such as "arm: Obs against Lev+5FU".
        kind: "time ratio", a factor on the lifetime or loss, or "hazard ratio".
        near: NaN if the model makes the ratio the same everywhere. Otherwise the value near which a time
            ratio holds, or up to which a hazard ratio is the average, at the mean of other covariates.
    """

    name: str
    kind: str
    value: float
    low: float
    high: float
    near: float


class Effects:
    """Reads both ratios of each covariate off `model`, and off other models of the same data."""

    def __init__(self, data: Lifetimes, seen: Empirical, model: Any) -> None:
        self._start, self._values = seen.start, table_values(seen, 0.0, [], quick=True)
        shares = seen.event_quantile([0.5, 0.1, 0.9]) if len(seen) else np.full(3, seen.end)
        self._at, self._threshold = float(shares[0]), data.threshold
        self._names, self._steps, self._profiles = _changes(data, model.covariate_names)
        self._needed = count_needed(self._logs(model, self._values))
        values = table_values(seen, 0.0, [])
        pairs = [[Exact(values, partial(model.logsf, covariates=x)) for x in pair] for pair in self._profiles]

        def ratios(y: float) -> Array:
            times = [after.isf(before.sf(y)) / y for before, after in pairs]
            return self._ratios(model, y, times)

        self.values, *others = map(ratios, (self._at, 0.9 * shares[1] + 0.1 * self._at, 1.1 * shares[2]))
        self._constant = np.isclose(others, self.values, rtol=_CONSTANT, atol=0).all(axis=0)

    def quickly(self, model: Any) -> Array:
        """The ratios of another model, to about three digits."""
        logs = until_negligible(partial(self._logs, model), self._values, self._needed)
        curves = [[Tabulated(self._values, one) for one in pair.T] for pair in logs.transpose(1, 0, 2)]
        times = [after.isf(before.sf(self._at)) / self._at for before, after in curves]
        return self._ratios(model, self._at, times)

    def described(self, low: Array, high: Array) -> list[Effect]:
        """Each ratio with its interval."""
        labels = [(name, kind) for kind in (TIME_RATIO, HAZARD_RATIO) for name in self._names]
        near = np.where(self._constant, math.nan, self._at + self._threshold)
        numbers = np.column_stack([self.values, low, high, near]).tolist()
        return [Effect(*label, *row) for label, row in zip(labels, numbers, strict=True)]

    def _logs(self, model: Any, values: Array) -> Array:
        return np.asarray(model.logsf(values[:, None, None], self._profiles))

    def _ratios(self, model: Any, y: float, times: list[float]) -> Array:
        first, last = self._logs(model, np.array([self._start, y]))
        with np.errstate(all="ignore"):
            hazards = (first - last)[:, 1] / (first - last)[:, 0]
            return np.asarray(np.append(times, hazards) ** np.tile(1 / self._steps, 2))


def _changes(data: Lifetimes, used: tuple[str, ...]) -> tuple[list[str], Array, Array]:
    """For each covariate, its description, a step, and the profiles before and after that step."""
    mean, names, steps, profiles = average_profile(data), [], [], []
    levels = {
        column: f"{factor.name}: {level} against {factor.baseline}"
        for factor in data.factors
        for level, column in zip(factor.levels, factor.columns, strict=True)
    }
    for columns in factors(data).values():
        for name in (name for name in columns if name in used):
            values = data.covariates[:, data.covariate_names.index(name)]
            step = min(float(np.ptp(values)), 1.0) or 1.0
            first = float(np.clip(mean[name] - step / 2, values.min(), values.max() - step))
            before = mean | dict.fromkeys(columns, 0.0 if name in levels else first)
            after = before | {name: before[name] + step}
            names.append(levels.get(name, f"{name}: one more"))
            steps.append(step)
            profiles.append([[profile[key] for key in used] for profile in (before, after)])
    return names, np.array(steps), np.array(profiles)
