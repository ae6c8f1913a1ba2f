"""Which models an automatic fit tries, and when it tries one with a phase more."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, Self

import numpy as np

from siph.automatic.weighing import Entry
from siph.comparison.grid import Counts, Names, baseline_specs, each_once, grid_specs, several
from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.fitting.remarks import FEWEST_CLUSTERS, excess_parameters
from siph.fitting.spec import DEFAULT_STRUCTURE, AnySpec, LawSpec, Spec
from siph.intensities import FITTED_INTENSITIES
from siph.saved import Json

# Two with power tails, one lognormal-type and one Weibull-type.
_SINGLE = (("pareto", "none"), ("weibull", "gamma"), ("lognormal", "none"), ("weibull", "none"))
# Where many rows outlast the follow-up, the hazard may also be one of ageing, or fade to a cure.
_WITH_SURVIVORS = (("gompertz", "none"), ("weibull", "compound_poisson"))
# A mortality table does the ageing, and an excess over it often fades.
_OVER_A_TABLE = (("weibull", "compound_poisson"), ("loglogistic", "compound_poisson"))
_MANY_SURVIVORS = 0.1
# Where rows share their Θ, its family decides the dependence.
_SHARED = (
    *(("weibull", scaling) for scaling in ("none", "gamma", "inverse_gaussian", "stable", "pvf")),
    ("pareto", "none"),
    ("pareto", "inverse_gaussian"),
)
MOST_PHASES, _MOST_SHARED_PHASES = 6, 3
# A family gets no more phases once it trails the best by this much log-likelihood, and by this many times
# what its last phase gained.
_BEHIND, _TIMES_ITS_GAIN = 10.0, 1.0
# Phases need so many bands for each parameter, and so many events for each covariate. With fewer, the
# coefficients can line the rows up with the bumps of a density.
_BANDS_A_PARAMETER, _EVENTS_A_COVARIATE = 3, 20
# The budget of a search of up to so many terms.
_WORK, _SCALED_WORK, _USUAL_TERMS, _MOST_TERMS = 2400, 6, 600, 8000


class Options(NamedTuple):
    """The keywords of `fit_auto` that narrow its search."""

    intensities: Names = None
    scalings: Names = None
    phases: Counts = None
    laws: Names | bool = None
    separate: str | bool | None = None

    @classmethod
    def of(cls, *given: object) -> Self:
        """With every collection as a list, so that it can be read twice and saved."""
        return cls._make(
            list(islice(one, 1000)) if isinstance(one, Iterable) and not isinstance(one, str) else one
            for one in given
        )

    def keywords(self) -> Json:
        """Those that were given, as plain JSON values."""
        return {
            name: np.asarray(value).tolist() for name, value in self._asdict().items() if value is not None
        }


class Plan:
    """The first models to fit, and for each family the next, given the fits so far.

    The rows are fitted in the bands between any `edges`, and have this `share` of the budget of work.
    """

    def __init__(
        self, data: Lifetimes, options: Options, edges: Sequence[float] = (), share: float = 1.0
    ) -> None:
        intensities, scalings, phases, laws, _ = self.options = options
        self._work = share * _budget(data)
        self._data, self._grows, self._bands = data, phases is None, len(edges) + 1 if edges else math.inf
        narrowed = any(axis is not None for axis in (intensities, scalings, phases))
        named = laws is not None and not isinstance(laws, bool) and bool(several(laws, (), ["all"]))
        wanted = not narrowed and data.dimension == 1 if laws is None else laws
        self.laws = baseline_specs(data.dimension, wanted, DEFAULT_STRUCTURE)
        if data.people is not None:  # a cohort is often healthier than the population, or less so
            self.laws += [law.multiplied() for law in self.laws if isinstance(law, LawSpec)]
        self._families: list[Spec] = []
        if narrowed or not named:
            pairs = _pairs(data, intensities, scalings)
            grids = (
                grid_specs(data.dimension, *pair, 1 if phases is None else phases, DEFAULT_STRUCTURE)
                for pair in pairs
            )
            self._families = [spec for grid in grids for spec in grid if isinstance(spec, Spec)]
        if not self.laws and not self._families:
            raise ModelError("There is nothing to fit. Leave at least one law or one phase-type family.")

    @property
    def is_one_law(self) -> bool:
        """Whether it was narrowed to a single law, so that there is nothing to weigh."""
        return len({one.law for one in self.laws}) == 1 and not self._families

    def first(self) -> list[AnySpec]:
        """The laws, and each family with its fewest phases."""
        return each_once([*self.laws, *self._families], self._data)

    def following(self, fits: Mapping[AnySpec, Entry], phases: int) -> list[Spec]:
        """The families that go on to this many phases: those whose last phase paid for itself.

        The best come first, for as long as the budget lasts.
        """
        data, larger = self._data, list[tuple[float, Spec]]()
        events = float(np.sum(data.weights @ ~data.right_censored))
        if events < _EVENTS_A_COVARIATE * len(data.covariate_names):
            return []
        shared = data.dimension > 1 or data.cluster is not None
        if not self._grows or phases > (_MOST_SHARED_PHASES if shared else MOST_PHASES):
            return []
        by_identity = {spec.same_as(data): fit for spec, fit in fits.items()}
        best = max((fit.score for fit in fits.values() if not fit.result.flaws), default=-math.inf)
        for family in self._families:
            before, last, spec = (
                replace(family, phases=(count,) * data.dimension) for count in range(phases - 2, phases + 1)
            )
            if excess_parameters(spec, data) or _BANDS_A_PARAMETER * spec.n_params() > self._bands:
                continue
            if phases > 2:
                old, new = by_identity.get(before.same_as(data)), by_identity.get(last)
                if old is None or new is None or new.result.flaws:
                    continue
                gain, price = (
                    new.score - old.score,
                    (new.result.n_params - old.result.n_params) * max(1, math.log(data.n_obs) / 6),
                )
                if gain < price or best - new.score > max(_BEHIND, _TIMES_ITS_GAIN * gain):
                    continue
            so_far = by_identity.get(last.same_as(data))
            larger.append((-so_far.score if so_far else math.inf, spec))
        left, chosen = self._work - sum(map(_work_of, fits)), []
        for _, spec in sorted(larger, key=lambda pair: pair[0]):
            if _work_of(spec) <= left:
                left -= _work_of(spec)
                chosen.append(spec)
        return chosen


def _budget(data: Lifetimes) -> float:
    """It shrinks for rows that cannot be binned, and faster if they share their Θ, which is dearer."""
    size = max(min(len(data), _MOST_TERMS) / _USUAL_TERMS, 1)
    if data.cluster is not None:
        return _WORK / size / (1 if len(data.cluster_labels) >= FEWEST_CLUSTERS else _SCALED_WORK)
    return _WORK / (math.sqrt(size) if data.covariate_names else 1) / max(data.dimension / 2, 1)


def _work_of(spec: AnySpec) -> float:
    """About what the evaluations of its search cost, where those of one phase without scaling cost 1."""
    if not isinstance(spec, Spec) or max(spec.phases) == 1:
        return 0
    return sum(count**3 for count in spec.phases) * (_SCALED_WORK if spec.is_scaled else 1)


def _pairs(data: Lifetimes, intensities: Names, scalings: Names) -> list[tuple[Names, Names]]:
    """The usual pairs of an intensity and a scaling or, where some are named, their usual partners."""
    usual: list[tuple[str, str]] = list(
        _SHARED if data.dimension > 1 or data.cluster is not None else _SINGLE
    )
    if data.people is not None:
        usual += _OVER_A_TABLE
    elif data.dimension == 1 and data.weights @ data.right_censored > _MANY_SURVIVORS * data.n_obs:
        usual += _WITH_SURVIVORS
    if intensities is not None and scalings is not None:
        return [(intensities, scalings)]
    if intensities is not None:
        partners = list(dict.fromkeys(scaling for _, scaling in usual))
        named = several(
            intensities, (), [name for name, family in FITTED_INTENSITIES.items() if not family.tied_to]
        )
        ties = [getattr(FITTED_INTENSITIES.get(str(name)), "tied_to", None) for name in named]
        return [(name, tie or partners) for name, tie in zip(named, ties, strict=True)]
    if scalings is not None:
        return [(clock, scalings) for clock in dict.fromkeys(["constant", *(clock for clock, _ in usual)])]
    return list(usual)
