"""Intensities: the deterministic change of time. To add one, write its file and list it here."""

from siph.intensities.base import Intensity
from siph.intensities.constant import Constant
from siph.intensities.fractional import Fractional
from siph.intensities.gompertz import Gompertz
from siph.intensities.loglogistic import Loglogistic
from siph.intensities.lognormal import Lognormal
from siph.intensities.pareto import Pareto
from siph.intensities.weibull import Weibull

INTENSITIES: dict[str, type[Intensity]] = {
    family.name: family for family in (Constant, Pareto, Weibull, Lognormal, Loglogistic, Gompertz)
}
# What a fit may be asked for.
FITTED_INTENSITIES: dict[str, type[Intensity]] = {**INTENSITIES, Fractional.name: Fractional}

__all__ = [
    "INTENSITIES",
    "Constant",
    "Gompertz",
    "Intensity",
    "Loglogistic",
    "Lognormal",
    "Pareto",
    "Weibull",
]
