"""The classical laws, each a `Distribution`. To add one, write its file and list it here."""

from siph.laws.base import Law
from siph.laws.burr import Burr
from siph.laws.exponential import Exponential
from siph.laws.frechet import Frechet
from siph.laws.gamma import Gamma
from siph.laws.generalized_gamma import GeneralizedGamma
from siph.laws.gompertz import Gompertz
from siph.laws.loglogistic import Loglogistic
from siph.laws.lognormal import Lognormal
from siph.laws.lomax import Lomax
from siph.laws.weibull import Weibull

LAWS: dict[str, type[Law]] = {
    law.name: law
    for law in (
        Exponential,
        Weibull,
        Gompertz,
        Gamma,
        GeneralizedGamma,
        Lognormal,
        Loglogistic,
        Lomax,
        Burr,
        Frechet,
    )
}

__all__ = [
    "LAWS",
    "Burr",
    "Exponential",
    "Frechet",
    "Gamma",
    "GeneralizedGamma",
    "Gompertz",
    "Law",
    "Loglogistic",
    "Lognormal",
    "Lomax",
    "Weibull",
]
