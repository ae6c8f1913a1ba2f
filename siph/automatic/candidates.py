"""Which models an automatic fit tries, and when it tries one with a phase more."""

import math
from collections.abc import Mapping
from dataclasses import replace

from siph.comparison.grid import Counts, Names, baseline_specs, each_once, grid_specs, several
from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.fits.single import FitResult
from siph.fitting.remarks import excess_parameters
from siph.fitting.spec import DEFAULT_STRUCTURE, AnySpec, Spec
from siph.intensities import FITTED_INTENSITIES

# Two with power tails, one lognormal-type and one Weibull-type.
_SINGLE = (("pareto", "none"), ("weibull", "gamma"), ("lognormal", "none"), ("weibull", "none"))
# Where many rows outlast the follow-up, the hazard may also be one of ageing, or fade to a cure.
_WITH_SURVIVORS = (("gompertz", "none"), ("weibull", "compound_poisson"))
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


class Plan:
    """The first models to fit, and for each family the next, given the fits so far."""

    def __init__(
        self, data: Lifetimes, intensities: Names, scalings: Names, phases: Counts, laws: Names | bool
    ) -> None:
        self._data, self._grows = data, phases is None
        narrowed = any(axis is not None for axis in (intensities, scalings, phases))
        named = laws is not None and not isinstance(laws, bool) and bool(several(laws, (), ["all"]))
        wanted = not narrowed and data.dimension == 1 if laws is None else laws
        self.laws = baseline_specs(data.dimension, wanted, DEFAULT_STRUCTURE)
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

    def first(self) -> list[AnySpec]:
        """The laws, and each family with its fewest phases."""
        return each_once([*self.laws, *self._families], self._data)

    def following(self, fits: Mapping[AnySpec, FitResult], phases: int) -> list[Spec]:
        """The families that go on to this many phases: those whose last phase paid for itself."""
        data, larger = self._data, []
        shared = data.dimension > 1 or data.cluster is not None
        if not self._grows or phases > (_MOST_SHARED_PHASES if shared else MOST_PHASES):
            return []
        by_identity = {spec.same_as(data): fit for spec, fit in fits.items()}
        best = max((fit.loglik for fit in fits.values() if not fit.flaws), default=-math.inf)
        for family in self._families:
            before, last, spec = (
                replace(family, phases=(count,) * data.dimension) for count in range(phases - 2, phases + 1)
            )
            if excess_parameters(spec, data):
                continue
            if phases > 2:
                old, new = by_identity.get(before.same_as(data)), by_identity.get(last)
                if old is None or new is None or new.flaws:
                    continue
                gain, price = (
                    new.loglik - old.loglik,
                    (new.n_params - old.n_params) * max(1, math.log(data.n_obs) / 6),
                )
                if gain < price or best - new.loglik > max(_BEHIND, _TIMES_ITS_GAIN * gain):
                    continue
            larger.append(spec)
        return larger


def _pairs(data: Lifetimes, intensities: Names, scalings: Names) -> list[tuple[Names, Names]]:
    """The usual pairs of an intensity and a scaling or, where some are named, their usual partners."""
    usual: list[tuple[str, str]] = list(
        _SHARED if data.dimension > 1 or data.cluster is not None else _SINGLE
    )
    if data.dimension == 1 and data.weights @ data.right_censored > _MANY_SURVIVORS * data.n_obs:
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
