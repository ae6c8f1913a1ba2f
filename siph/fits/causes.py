"""A fit in which each cause of an event has its own distribution, and a life ends by the first."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from siph.data.lifetimes import Lifetimes
from siph.errors import DataError, ModelError, SiphError
from siph.fits.composed import ComposedFit, Watcher, joined
from siph.fits.contract import Fit
from siph.fits.separate import fit_separately
from siph.fits.single import FitResult
from siph.fitting.job import Job, PreparedData
from siph.fitting.remarks import excess_parameters
from siph.fitting.spec import AnySpec, LawSpec, spec_of
from siph.io import counted
from siph.models import AnyModel, Minimum
from siph.uncertainty.resampling import Refit
from siph.workers import StopSignal

INDEPENDENT = (
    "The causes are taken to be independent, which no such data can check. The whole, and each cause's "
    "share, do not rest on that. A figure with a cause removed does."
)
FEWEST_FOR_A_SHAPE = 3  # events; with fewer, a cause has a constant hazard
EVENTS_A_COVARIATE = 5


@dataclass(frozen=True, repr=False)
class CauseFit(ComposedFit):
    """A fit for each cause, to the rows with the other causes' events as censored. `groups` holds them."""

    kind = "causes"

    @property
    def components(self) -> Mapping[str, FitResult]:
        """Each cause's fit or, where groups have their own, each of those."""
        return {
            f"{cause}, {group}" if group else cause: part
            for cause, one in self.groups.items()
            for group, part in one.components.items()
        }

    @property
    def shapes(self) -> Mapping[str, float]:
        """Those of any cause's groups."""
        return {group: share for one in self.groups.values() for group, share in one.shapes.items()}

    @property
    def doubts(self) -> tuple[str, ...]:
        """Those about the whole, and any cause whose own curve misses the data."""
        return (*super().doubts, *cause_doubts(self.groups))

    def refitter(self) -> Refit:
        """A function that fits the same models to each cause of other rows, starting from these."""
        self._require_a_maximum()
        return partial(_refit, {cause: one.refitter() for cause, one in self.groups.items()}, self._minimum)

    @property
    def _minimum(self) -> Minimum:
        if not isinstance(self.model, Minimum):
            raise TypeError("its model has no causes")
        return self.model

    @property
    def _labels(self) -> Sequence[str]:
        return self._minimum.labels

    def _rows(self, data: Lifetimes) -> Mapping[str, Lifetimes]:
        return {cause: data.of_cause(cause) for cause in self._labels}


def run_job(job: Job) -> FitResult:
    """The fit that `job` asks for: of each cause if the data have causes, and of each group if it says so."""
    if job.prepared.data.cause_labels:
        return _fit_causes(job)
    return fit_separately(job) if job.spec.separate else FitResult.of(job.run(), job.prepared.data)


def combined(
    data: Lifetimes, spec: AnySpec, causes: Mapping[str, FitResult], notes: Sequence[str] = ()
) -> CauseFit:
    """The one fit that these fits of each cause make."""
    model = Minimum([one.model.marginal(0) for one in causes.values()], list(causes))
    return joined(CauseFit, data, spec, model, causes, [*notes, *design_notes(data)])


def design_notes(data: Lifetimes) -> list[str]:
    """What a fit by cause assumes of these data."""
    if not data.interval_censored.any():
        return [INDEPENDENT]
    return [INDEPENDENT, "For the other causes, an event within an interval is censored at its middle."]


def cause_doubts(causes: Mapping[str, Fit]) -> list[str]:
    """A few words on each cause whose fit contradicts its events."""
    return [
        f"misses the events from {cause}"
        for cause, one in causes.items()
        if one.curve_check and not one.curve_check.passed
    ]


def simple_law(events: float) -> str:
    """The law to which a cause with so few events is held."""
    return "weibull" if events >= FEWEST_FOR_A_SHAPE else "exponential"


def held_note(cause: str, events: float, held_to: str) -> str:
    """That a cause got a simpler model than was asked for."""
    return f"{cause} has only {counted(events, 'event')}, so it is held to {held_to}."


def _fit_causes(job: Job) -> CauseFit:
    data, fits, notes = job.prepared.data, dict[str, FitResult](), []
    counts = data.cause_counts()
    whole = partial(Minimum, labels=list(counts))
    watcher = Watcher(job.callback, list(counts), fits, whole) if job.callback else None
    for cause, events in counts.items():
        rows, spec = data.of_cause(cause), job.spec
        start = _start(job.initial, cause)
        if _is_too_few(events, spec, rows):
            if events < EVENTS_A_COVARIATE * len(rows.covariate_names):
                rows = rows.replace(covariates=None)
            spec = LawSpec(simple_law(events))
            without = " without covariates" if rows.covariate_names != data.covariate_names else ""
            notes.append(held_note(cause, events, f"the {spec.label} law{without}"))
            start = None
        try:
            own = replace(job, prepared=PreparedData(rows, job.prepared.seed), spec=spec, callback=watcher)
            fits[cause] = run_job(replace(own, initial=start if start and _suits(start, spec) else None))
        except SiphError as error:
            raise type(error)(f"For the cause {cause}: {error}") from None
    return combined(data, job.spec, fits, notes)


def _is_too_few(events: float, spec: AnySpec, rows: Lifetimes) -> bool:
    if spec == LawSpec(simple_law(events)) and not rows.covariate_names:
        return False
    needed = spec.n_params() + EVENTS_A_COVARIATE * len(rows.covariate_names)
    return events <= needed or (spec.can_spike and bool(excess_parameters(spec, rows)))


def _start(initial: AnyModel | None, cause: str) -> AnyModel | None:
    if initial is None:
        return None
    if not (isinstance(initial, Minimum) and cause in initial.labels):
        raise ModelError(
            f"init cannot start this fit: it has no part for the cause {cause}. Fit without init."
        )
    return initial.components[initial.labels.index(cause)]


def _suits(start: AnyModel, spec: AnySpec) -> bool:
    return spec_of(start).law == spec.law


def _refit(refits: Mapping[str, Refit], start: Minimum, data: Lifetimes, stop: StopSignal) -> Minimum:
    if missing := set(refits) - set(data.cause_counts()):
        raise DataError(f"The resample has no event from {min(missing)}.")
    parts = []
    for (cause, refit), own in zip(refits.items(), start.components, strict=True):
        rows = data.of_cause(cause)
        parts.append(refit(rows if own.covariate_names else rows.replace(covariates=None), stop).marginal(0))
    return start.made_of(parts)
