"""A fit in which each level of a covariate has its own parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

import numpy as np
from scipy.linalg import block_diag

from siph.data.lifetimes import Lifetimes
from siph.diagnostics import average_profile, tail_check
from siph.diagnostics.levels import levels_of, rows_by_level
from siph.errors import ModelError, SiphError
from siph.fits.single import FitResult
from siph.fitting.holding import COEFFICIENT
from siph.fitting.job import Job, PreparedData, population_of
from siph.fitting.progress import Callback, Progress, asks_to_stop
from siph.fitting.record import REASONS, Record, saved_record
from siph.fitting.spec import AnySpec
from siph.models import AnyModel, Distribution, known_to_be
from siph.models.grouped import Grouped, Levels
from siph.saved import Json, Saved
from siph.uncertainty.draws import Draws, Heartbeat
from siph.uncertainty.estimates import Estimate
from siph.uncertainty.parameters import Parameters
from siph.uncertainty.resampling import Refit, refit
from siph.workers import StopSignal

SHARED_CLUSTERS = (
    "Some clusters have members in several groups. The groups are taken as independent all the same, so the "
    "interval of a difference between them is probably too wide."
)
_WORST_FIRST = ("loaded", "stopped", "max_iter", "limit", "converged")


@dataclass(frozen=True, repr=False)
class SeparateFit(FitResult):
    """One model fitted to each group's own rows. Its scores are the sums of theirs.

    Attributes:
        groups: Each group's fit, by a label such as "arm = Obs".
    """

    groups: Mapping[str, FitResult] = field(default_factory=dict, compare=False)

    kind = "separate"

    @property
    def components(self) -> Mapping[str, FitResult]:
        """The `groups`."""
        return self.groups

    @property
    def shapes(self) -> Mapping[str, float]:
        """Each group has its own."""
        return dict.fromkeys(self.groups, 1.0)

    def refitter(self) -> Refit:
        """A function that fits the same model to each group of other rows, starting from this one."""
        self._require_a_maximum()
        return partial(_refit, self.spec, self._grouped)

    def estimates(self, level: float = 0.95, callback: Callable[[], object] | None = None) -> list[Estimate]:
        """Each group's covariate effects, then its tail index or its cured share."""
        self._require_a_maximum()
        return [
            replace(one, group=label)
            for label, own in self.groups.items()
            for one in own.estimates(level, callback)
        ]

    def to_dict(self) -> Json:
        """The result, with each group's, as plain JSON values."""
        return super().to_dict() | {
            "kind": self.kind,
            "groups": [one.to_dict() for one in self.groups.values()],
        }

    @classmethod
    def _from_saved(cls, saved: Saved) -> Self:
        whole = cls.of(saved_record(saved), None)
        if not isinstance(whole.model, Grouped):
            raise TypeError("its model has no groups")
        groups = [FitResult.from_dict(one.values) for one in saved.parts("groups")]
        return replace(whole, groups=dict(zip(whole.model.levels.labels, groups, strict=True)))

    @property
    def _grouped(self) -> Grouped:
        return known_to_be(Grouped, self.model)

    def _owning(self, data: Lifetimes) -> Self:
        own = rows_by_level(data, self._grouped.levels)
        return replace(
            self, data=data, groups={label: one.with_data(own[label]) for label, one in self.groups.items()}
        )

    def _draw(self, count: int, level: float, heartbeat: Heartbeat) -> Draws:
        self.own_data()
        own = [one.draws(level, heartbeat) for one in self.groups.values()]
        rng, levels = np.random.default_rng([self.seed, 3]), self._grouped.levels
        # The groups' draws come from one seed, and are independent only once they are shuffled.
        columns = [[one.models[index].marginal(0) for index in rng.permutation(count)] for one in own]
        fitted = self._grouped.components
        extremes = [
            Grouped([*fitted[:index], extreme.marginal(0), *fitted[index + 1 :]], levels)
            for index, one in enumerate(own)
            for extreme in one.extremes
        ]
        models = tuple(Grouped(parts, levels) for parts in zip(*columns, strict=True))
        return Draws(models, (self.label,) * count, own[0].method, tuple(extremes))

    def _parameters(self, level: float, heartbeat: Heartbeat) -> Parameters:
        own = {label: one.parameter_estimates(level, heartbeat) for label, one in self.groups.items()}
        estimates = [replace(one, group=label) for label, found in own.items() for one in found.estimates]
        return Parameters(estimates, block_diag(*(found.covariance for found in own.values())))

    def _fit_as_law(self) -> None:
        return None


def fit_separately(job: Job) -> SeparateFit:
    """Run `job`, whose spec names the covariate, on each group's rows."""
    data, spec = job.prepared.data, job.spec
    levels = levels_of(data, spec.separate)
    starts = _starts(job.initial, levels)
    groups: dict[str, FitResult] = {}
    watcher = _Watcher(job.callback, levels, groups) if job.callback else None
    for (label, rows), start in zip(rows_by_level(data, levels).items(), starts, strict=True):
        try:
            prepared = PreparedData(rows, job.prepared.seed)
            own = replace(
                job, prepared=prepared, spec=spec_within(spec, rows), initial=start, callback=watcher
            )
            groups[label] = FitResult.of(own.run(), rows)
        except SiphError as error:
            raise type(error)(f"In the group {label}: {error} Or fit one shape to all the groups.") from None
    return combined(data, spec, levels, groups)


def combined(data: Lifetimes, spec: AnySpec, levels: Levels, groups: Mapping[str, FitResult]) -> SeparateFit:
    """The one fit that these fits of each level's rows make."""
    fits = list(groups.values())
    model = Grouped([one.model.marginal(0) for one in fits], levels)
    loglik = sum(one.loglik for one in fits)
    status = min((one.status for one in fits), key=_WORST_FIRST.index)
    notes = [
        f"{label}: {note}"
        for label, one in groups.items()
        for note in one.notes
        if note not in REASONS.values()
    ]
    whole = replace(
        fits[0],
        model=model,
        spec=spec,
        loglik=loglik,
        n_params=sum(one.n_params for one in fits),
        n_obs=data.n_obs,
        status=status,
        notes=(*data.notes, *notes, *_design_notes(data, levels, groups), *_ending(status)),
        history=(loglik,),
        at_limit=tuple(dict.fromkeys(name for one in fits for name in one.at_limit)),
        fingerprint=data.fingerprint,
        profile=average_profile(data),
        flaws=tuple(dict.fromkeys(flaw for one in fits for flaw in one.flaws)),
        tail_check=tail_check(data, model),
        population=population_of(data),
    )
    return replace(SeparateFit.of(whole, data), groups=dict(groups))


def spec_within(spec: AnySpec, rows: Lifetimes) -> AnySpec:
    """The model of one group, which holds only the coefficients that it has."""
    own = {COEFFICIENT + name for name in rows.covariate_names}
    fixed = tuple(entry for entry in spec.fixed if not entry[0].startswith(COEFFICIENT) or entry[0] in own)
    return replace(spec, separate="", fixed=fixed)


def shares_clusters(data: Lifetimes, levels: Levels) -> bool:
    """Whether some cluster has members in two groups."""
    if data.cluster is None:
        return False
    return sum(len(np.unique(data.cluster[rows])) for rows in levels.rows(data)) > len(data.cluster_labels)


def _ending(status: str) -> list[str]:
    return [] if status in ("converged", "limit") else [REASONS[status]]


def _design_notes(data: Lifetimes, levels: Levels, groups: Mapping[str, Record]) -> list[str]:
    notes = [SHARED_CLUSTERS] if shares_clusters(data, levels) else []
    for label, one in groups.items():
        used = {*one.model.covariate_names, *levels.columns}
        if idle := [name for name in data.covariate_names if name not in used]:
            notes.append(
                f"{label}: its rows cannot show an effect of {', '.join(idle)}, so there it has none."
            )
    return notes


def _starts(initial: AnyModel | None, levels: Levels) -> Sequence[AnyModel | None]:
    if initial is None:
        return [None] * len(levels)
    if isinstance(initial, Grouped) and initial.levels.labels == levels.labels:
        return initial.components
    raise ModelError(
        f"init cannot start this fit: it has no curve for each level of {levels.name}. Fit without init."
    )


def _refit(spec: AnySpec, start: Grouped, data: Lifetimes, stop: StopSignal) -> Grouped:
    parts: list[Distribution] = []
    for rows, own in zip(rows_by_level(data, start.levels).values(), start.components, strict=True):
        parts.append(refit(spec_within(spec, rows), own, rows, stop).marginal(0))
    return Grouped(parts, start.levels)


class _Watcher:
    """Tells a callback of each group's progress as a part of the whole. One stop ends every group."""

    def __init__(self, callback: Callback, levels: Levels, finished: Mapping[str, FitResult]) -> None:
        self._callback, self._levels, self._finished = callback, levels, finished
        self._iteration, self._stopped = 0, False

    def __call__(self, progress: Progress) -> bool:
        if self._stopped:
            return True
        done = [one.model.marginal(0) for one in self._finished.values()]

        def whole() -> Grouped:
            """The groups that are still to come look like the one being fitted."""
            return Grouped(
                [*done, *[progress.model.marginal(0)] * (len(self._levels) - len(done))], self._levels
            )

        self._iteration += 1
        report = replace(
            progress,
            iteration=self._iteration,
            stage=f"{self._levels.labels[len(done)]}: {progress.stage}",
            fraction=(len(done) + progress.fraction) / len(self._levels),
            _build=whole,
        )
        self._stopped = asks_to_stop(self._callback, report)
        return self._stopped
