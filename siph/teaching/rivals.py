"""Models that fit one data set about equally well, and part beyond it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.fits.driver import fit
from siph.fits.single import FitResult
from siph.models.phase_type import PhaseType
from siph.models.univariate import Model
from siph.saved import Json
from siph.scalings import ShiftedCompoundPoisson

# A power tail of index 2, which none of the `CLAIM_MODELS` holds exactly.
CLAIM_LAW = Model(PhaseType([1, 0], [[-0.2, 0.2], [0, -0.2]]), scaling=ShiftedCompoundPoisson(1, 2))


def _phases(intensity: str, scaling: str, phases: int) -> Json:
    return {"intensity": intensity, "scaling": scaling, "phases": phases}


CLAIM_MODELS: dict[str, Json] = {
    "Lognormal": {"law": "lognormal"},
    "Generalised gamma": {"law": "generalized_gamma"},
    "Loglogistic": {"law": "loglogistic"},
    "Burr": {"law": "burr"},
    "Matrix-Burr": _phases("weibull", "gamma", 3),
    "Matrix-Pareto": _phases("pareto", "none", 2),
    "Matrix-Weibull": _phases("weibull", "none", 3),
    "Weibull-Pareto": _phases("loglogistic", "none", 2),
}
PAIR_MODELS: dict[str, Json] = {
    "PVF Θ, 2 phases": _phases("weibull", "pvf", 2),
    "Gamma Θ, 2 phases": _phases("weibull", "gamma", 2),
    "Gamma Θ, 3 phases": _phases("weibull", "gamma", 3),
}


@dataclass(frozen=True, eq=False)
class Rivals:
    """Fits of `data` by name, the best by AIC first."""

    data: Lifetimes
    fits: dict[str, FitResult]

    @classmethod
    def of(cls, data: Lifetimes, models: Mapping[str, Mapping[str, Any]]) -> "Rivals":
        """Fit each of `models`, which are keywords of `fit`."""
        fits = {name: fit(data, **keywords) for name, keywords in models.items()}
        return cls(data, dict(sorted(fits.items(), key=lambda item: item[1].aic)))

    @property
    def gaps(self) -> Array:
        """Each fit's AIC above the best."""
        scores = np.array([result.aic for result in self.fits.values()])
        return scores - scores[0]

    def quantiles(self, chance: float) -> Array:
        """The value that each fit exceeds with this `chance`."""
        return np.array([result.model.marginal(0).isf(chance) for result in self.fits.values()])

    def average(self, values: Array) -> float:
        """The geometric mean of a value for each fit, with Akaike's weights exp(-gap / 2)."""
        return float(np.exp(np.average(np.log(values), weights=np.exp(-self.gaps / 2))))


def claim_rivals(size: int, seed: int) -> Rivals:
    """The `CLAIM_MODELS`, fitted to `size` draws from `CLAIM_LAW`."""
    return Rivals.of(Lifetimes(CLAIM_LAW.rvs(size, seed)), CLAIM_MODELS)
