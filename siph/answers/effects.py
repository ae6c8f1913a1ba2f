"""A covariate's effect as a factor on the value and as a ratio of hazards, for any model."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from siph.answers.curves import Tabulated, count_needed, table_values, until_negligible
from siph.answers.groups import corrections
from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, average_profile, factors
from siph.models import AnyModel
from siph.report.numbers import rough
from siph.uncertainty.draws import Draws, Heartbeat

TIME_RATIO, HAZARD_RATIO = "time ratio", "hazard ratio"
_CONSTANT = 1e-5
_APART = 2.0
_REACH = 20.0  # the table of a draw ends at this many times the last value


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
    """Reads both ratios of each covariate off one `lifetime` of `model`, and off its draws.

    They are for those that could be seen, unless `ground_up`. `notes` name the curves that cross, which have
    no single ratio.
    """

    def __init__(
        self, data: Lifetimes, seen: Empirical, model: AnyModel, lifetime: int, ground_up: bool
    ) -> None:
        self._start, self._stop = (0.0, math.inf) if ground_up else (seen.start, seen.stop)
        self._seen, self._model, self._lifetime, self._threshold = seen, model, lifetime, data.threshold
        own = model.marginal(lifetime)
        middle, early, late = seen.event_quantile([0.5, 0.1, 0.9]) if len(seen) else np.full(3, seen.end)
        self._at = float(middle)
        self._names, self._steps, self._profiles = _changes(data, own.covariate_names)

        places = np.array([middle, 0.9 * early + 0.1 * middle, 1.1 * late])
        logs = self._logs(model, np.append(seen.start, places))
        first, last = self._window(model)
        targets = last[:, 1] + np.exp(logs[1:, :, 0]) * (first - last)[:, 1]
        later = [
            own.given(after).isf(chances)
            for (_, after), chances in zip(self._profiles, targets.T, strict=True)
        ]
        self.values, *others = self._ratios(np.transpose(later) / places[:, None], logs[0], logs[1:])
        self._constant = np.isclose(others, self.values, rtol=_CONSTANT, atol=0).all(axis=0)
        self._crossings = self._where_they_cross(data)
        self.notes = [
            f"{name}: the curves cross near {rough(place)}, so no single ratio describes "
            "them. Compare their figures on either side."
            for name, place in self._crossings.items()
        ]

    def drawn(self, draws: Draws, heartbeat: Heartbeat) -> Array:
        """The ratios of each draw, to about three digits."""
        values = table_values(self._seen, self._start, 0.0, [self._at, self._seen.start])
        values = values[values < _REACH * max(self._seen.end, self._at)]
        own = self._logs(self._model, values)
        needed = count_needed(own)

        def tabulate(model: AnyModel) -> Array:
            return until_negligible(partial(self._logs, model), values, needed)

        # Along its axes are the fit and its draws, the values, the covariates, and before and after a change.
        logs = np.concatenate([own[None], draws.measure(tabulate, own.shape, heartbeat)])
        first, last = (logs[:, np.abs(values - y).argmin()] for y in (self._seen.start, self._at))
        times = [
            Tabulated(values, logs[:, :, change, 1], lambda _: math.nan).isf(np.exp(last[:, change, 0]))
            for change in range(len(self._names))
        ]
        found = self._ratios(np.transpose(times) / self._at, first, last)
        return found[1:] * corrections(self.values, found[0])[0]

    def described(self, low: Array, high: Array) -> list[Effect]:
        """Each ratio with its interval."""
        labels = [(name, kind) for kind in (TIME_RATIO, HAZARD_RATIO) for name in self._names]
        near = np.where(self._constant, math.nan, self._at + self._threshold)
        numbers = np.column_stack([self.values, low, high, near]).tolist()
        found = [Effect(*label, *row) for label, row in zip(labels, numbers, strict=True)]
        return [one for one in found if one.name not in self._crossings]

    def _window(self, model: AnyModel) -> tuple[Array, Array]:
        """For each profile, the survival where the population starts and where it stops."""
        own, none = model.marginal(self._lifetime), np.zeros(self._profiles.shape[:2])
        first = own.sf(self._start, self._profiles) if self._start else none + 1
        return first, own.sf(self._stop, self._profiles) if self._stop < math.inf else none

    def _logs(self, model: AnyModel, values: Array) -> Array:
        logs = model.marginal(self._lifetime).logsf(values[:, None, None], self._profiles)
        first, last = self._window(model)
        with np.errstate(all="ignore"):
            if self._stop < math.inf:
                logs = np.log(np.maximum(np.exp(logs) - last, 0))
            return np.asarray(np.minimum(logs - np.log(first - last), 0))

    def _where_they_cross(self, data: Lifetimes) -> dict[str, float]:
        """Those whose curves lie apart by over two binomial errors on one side, and later on the other."""
        if not len(self._seen):
            return {}
        places = np.append(self._seen.event_quantile(np.linspace(0.04, 0.96, 24)), self._seen.end)
        before, after = np.moveaxis(np.exp(self._logs(self._model, places)), -1, 0)
        mean, found = (before + after) / 2, {}
        scores = (after - before) / np.sqrt(np.maximum(mean * (1 - mean), 0.01) * 4 / data.n_obs)
        for name, own in zip(self._names, scores.T, strict=True):
            if own.min() < -_APART and own.max() > _APART:
                first, last = sorted((int(own.argmin()), int(own.argmax())))
                between = np.sign(own[last]) * own[first : last + 1]
                found[name] = float(np.interp(0, np.maximum.accumulate(between), places[first : last + 1]))
        return {name: place + self._threshold for name, place in found.items()}

    def _ratios(self, times: Array, first: Array, last: Array) -> Array:
        """For one unit: the ratios of `times`, then of the hazards between two log survivals."""
        with np.errstate(all="ignore"):
            hazards = (first - last)[..., 1] / (first - last)[..., 0]
            return np.concatenate([times, hazards], axis=-1) ** np.tile(1 / self._steps, 2)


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
