"""The earlier families that are special cases of the one construction, all on the same chain."""

from typing import NamedTuple

from siph.intensities import Pareto, Weibull
from siph.models.univariate import Model
from siph.scalings import Gamma, MittagLeffler, Zeta
from siph.teaching.presets import PHASE_PRESETS

_CHAIN = PHASE_PRESETS["loop"].law


class SpecialCase(NamedTuple):
    """A family's short and full name, what defines it, its survival function in LaTeX, and one member."""

    label: str
    name: str
    recipe: str
    survival: str
    model: Model


SPECIAL_CASES = {
    "ph": SpecialCase("PH", "phase-type", "The chain alone.", r"\pi\, e^{T y}\, e", Model(_CHAIN)),
    "nph": SpecialCase(
        "NPH",
        "discretely scaled phase-type",
        "The chain's time, multiplied by a random whole number N = 1/Θ.",
        r"\sum_n P(N = n)\, \pi\, e^{T y / n}\, e",
        Model(_CHAIN, scaling=Zeta(3)),
    ),
    "cph": SpecialCase(
        "CPH",
        "continuously scaled phase-type",
        "The chain's time, divided by a continuous Θ.",
        r"\pi\, L(-T y)\, e",
        Model(_CHAIN, scaling=Gamma(1.5)),
    ),
    "iph": SpecialCase(
        "IPH",
        "inhomogeneous phase-type",
        "The chain, run on a clock H that is the same for everyone.",
        r"\pi\, e^{T H(y)}\, e",
        Model(_CHAIN, Pareto(1)),
    ),
    "mml": SpecialCase(
        "Matrix Mittag-Leffler",
        "fractional phase-type",
        "The clock is a power α, and L is the Mittag-Leffler function of the same α.",
        r"\pi\, E_\alpha(T y^\alpha)\, e",
        Model(_CHAIN, Weibull(0.7), MittagLeffler(0.7)),
    ),
    "siph": SpecialCase(
        "SIPH",
        "scaled inhomogeneous phase-type",
        "Any clock with any Θ. This one, a power clock with gamma Θ, is the matrix-Burr law.",
        r"\pi\, L(-T H(y))\, e",
        Model(_CHAIN, Weibull(2), Gamma(1.5)),
    ),
}
