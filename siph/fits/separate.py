"""A fit in which each level of a covariate has its own parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.diagnostics.levels import levels_of, rows_by_level
from siph.errors import ModelError, SiphError
from siph.fits.composed import ComposedFit, Watcher, joined
from siph.fits.single import FitResult
from siph.fitting.holding import COEFFICIENT
from siph.fitting.job import Job, PreparedData
from siph.fitting.record import Record
from siph.fitting.spec import AnySpec
from siph.models import AnyModel, Distribution
from siph.models.grouped import Grouped, Levels
from siph.uncertainty.resampling import Refit, refit
from siph.workers import StopSignal

SHARED_CLUSTERS = (
    "Some clusters have members in several groups. The groups are taken as independent all the same, so the "
    "interval of a difference between them is probably too wide."
)


@dataclass(frozen=True, repr=False)
class SeparateFit(ComposedFit):
    """One model fitted to each group's own rows. `groups` holds those fits, by labels such as "arm = Obs"."""

    kind = "separate"

    @property
    def shapes(self) -> Mapping[str, float]:
        """Each group has its own."""
        return dict.fromkeys(self.groups, 1.0)

    def refitter(self) -> Refit:
        """A function that fits the same model to each group of other rows, starting from this one."""
        self._require_a_maximum()
        return partial(_refit, self.spec, self._grouped)

    @property
    def _grouped(self) -> Grouped:
        if not isinstance(self.model, Grouped):
            raise TypeError("its model has no groups")
        return self.model

    @property
    def _labels(self) -> Sequence[str]:
        return self._grouped.levels.labels

    def _rows(self, data: Lifetimes) -> Mapping[str, Lifetimes]:
        return rows_by_level(data, self._grouped.levels)


def fit_separately(job: Job) -> SeparateFit:
    """Run `job`, whose spec names the covariate, on each group's rows."""
    data, spec = job.prepared.data, job.spec
    levels = levels_of(data, spec.separate)
    starts = _starts(job.initial, levels)
    groups: dict[str, FitResult] = {}
    watcher = (
        Watcher(job.callback, levels.labels, groups, partial(Grouped, levels=levels))
        if job.callback
        else None
    )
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
    model = Grouped([one.model.marginal(0) for one in groups.values()], levels)
    return joined(SeparateFit, data, spec, model, groups, _design_notes(data, levels, groups))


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
