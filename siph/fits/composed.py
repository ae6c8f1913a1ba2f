"""A fit that is made of independent fits, such as one for each group or for each cause."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

import numpy as np
from scipy.linalg import block_diag

from siph.data.lifetimes import Lifetimes
from siph.diagnostics import average_profile, tail_check
from siph.fits.single import FitResult
from siph.fitting.job import population_of
from siph.fitting.progress import Callback, Progress, asks_to_stop
from siph.fitting.record import REASONS, saved_record
from siph.fitting.spec import AnySpec
from siph.models import Distribution, known_to_be
from siph.models.combination import Combination
from siph.saved import Json, Saved
from siph.uncertainty.draws import Draws, Heartbeat
from siph.uncertainty.estimates import Estimate
from siph.uncertainty.parameters import Parameters

_WORST_FIRST = ("loaded", "stopped", "max_iter", "limit", "converged")


@dataclass(frozen=True, repr=False)
class ComposedFit(FitResult):
    """Its model combines those of its `groups`, and its scores are the sums of theirs.

    Attributes:
        groups: Each part's fit, by a label such as "arm = Obs".
    """

    groups: Mapping[str, FitResult] = field(default_factory=dict, compare=False)

    kind = "composed"

    @property
    def components(self) -> Mapping[str, FitResult]:
        """The `groups`."""
        return self.groups

    def estimates(self, level: float = 0.95, callback: Callable[[], object] | None = None) -> list[Estimate]:
        """Each part's covariate effects, then its tail index or its cured share."""
        self._require_a_maximum()
        return [
            replace(one, group=label)
            for label, own in self.components.items()
            for one in own.estimates(level, callback)
        ]

    def to_dict(self) -> Json:
        """The result, with each part's, as plain JSON values."""
        return super().to_dict() | {
            "kind": self.kind,
            "groups": [one.to_dict() for one in self.groups.values()],
        }

    @property
    @abstractmethod
    def _labels(self) -> Sequence[str]:
        """Those of its parts, as its model has them."""

    @abstractmethod
    def _rows(self, data: Lifetimes) -> Mapping[str, Lifetimes]:
        """What each part was fitted to."""

    @classmethod
    def _from_saved(cls, saved: Saved) -> Self:
        whole = cls.of(saved_record(saved), None)
        parts = [FitResult.from_dict(one.values) for one in saved.parts("groups")]
        return replace(whole, groups=dict(zip(whole._labels, parts, strict=True)))

    def _owning(self, data: Lifetimes) -> Self:
        own = self._rows(data)
        return replace(
            self, data=data, groups={label: one.with_data(own[label]) for label, one in self.groups.items()}
        )

    def _draw(self, count: int, level: float, heartbeat: Heartbeat) -> Draws:
        self.own_data()
        own = [one.draws(level, heartbeat) for one in self.groups.values()]
        whole = known_to_be(Combination, self.model)  # type: ignore[type-abstract]
        fitted = whole.components
        extremes = [
            whole.made_of([*fitted[:index], extreme.marginal(0), *fitted[index + 1 :]])
            for index, one in enumerate(own)
            for extreme in one.extremes
        ]
        return Draws(
            independently(whole, own, self.seed), (self.label,) * count, own[0].method, tuple(extremes)
        )

    def _parameters(self, level: float, heartbeat: Heartbeat) -> Parameters:
        own = {label: one.parameter_estimates(level, heartbeat) for label, one in self.components.items()}
        estimates = [replace(one, group=label) for label, found in own.items() for one in found.estimates]
        return Parameters(estimates, block_diag(*(found.covariance for found in own.values())))

    def _fit_as_law(self) -> None:
        return None


Composed = TypeVar("Composed", bound=ComposedFit)


def independently(whole: Combination, draws: Sequence[Draws], seed: int) -> tuple[Combination, ...]:
    """`whole`, made of a draw of each part. Those come from one seed, and so have to be shuffled."""
    rng = np.random.default_rng([seed, 3])
    columns = [[one.models[index].marginal(0) for index in rng.permutation(len(one))] for one in draws]
    return tuple(whole.made_of(parts) for parts in zip(*columns, strict=True))


def joined(
    kind: type[Composed],
    data: Lifetimes,
    spec: AnySpec,
    model: Combination,
    parts: Mapping[str, FitResult],
    notes: Sequence[str],
) -> Composed:
    """The one fit that these `parts` make, with `notes` on the way that they are put together."""
    fits = list(parts.values())
    loglik = sum(one.loglik for one in fits)
    status = min((one.status for one in fits), key=_WORST_FIRST.index)
    own = [
        f"{label}: {note}"
        for label, one in parts.items()
        for note in one.notes
        if note not in REASONS.values()
    ]
    ending = [] if status in ("converged", "limit") else [REASONS[status]]
    whole = replace(
        fits[0],
        model=model,
        spec=spec,
        loglik=loglik,
        n_params=sum(one.n_params for one in fits),
        n_obs=data.n_obs,
        status=status,
        notes=(*data.notes, *own, *notes, *ending),
        history=(loglik,),
        at_limit=tuple(dict.fromkeys(name for one in fits for name in one.at_limit)),
        fingerprint=data.fingerprint,
        profile=average_profile(data),
        flaws=tuple(dict.fromkeys(flaw for one in fits for flaw in one.flaws)),
        tail_check=tail_check(data, model),
        population=population_of(data),
    )
    return replace(kind.of(whole, data), groups=dict(parts))


class Watcher:
    """Tells a callback of each part's progress as a share of the whole. One stop ends every part.

    `whole` makes the model from a distribution for each of the `labels`.
    """

    def __init__(
        self,
        callback: Callback,
        labels: Sequence[str],
        finished: Mapping[str, FitResult],
        whole: Callable[[Sequence[Distribution]], Combination],
    ) -> None:
        self._callback, self._labels, self._finished, self._whole = callback, labels, finished, whole
        self._iteration, self._stopped = 0, False

    def __call__(self, progress: Progress) -> bool:
        if self._stopped:
            return True
        done = [one.model.marginal(0) for one in self._finished.values()]

        def whole() -> Combination:
            """The parts that are still to come look like the one being fitted."""
            return self._whole([*done, *[progress.model.marginal(0)] * (len(self._labels) - len(done))])

        self._iteration += 1
        report = replace(
            progress,
            iteration=self._iteration,
            stage=f"{self._labels[len(done)]}: {progress.stage}",
            fraction=(len(done) + progress.fraction) / len(self._labels),
            _build=whole,
        )
        self._stopped = asks_to_stop(self._callback, report)
        return self._stopped
