"""Scalings: the random factor Θ. To add one, write its file and list it here."""

from siph.scalings.base import PowerDecay, Scaling
from siph.scalings.compound_poisson import CompoundPoisson
from siph.scalings.correlated_gamma import CorrelatedGamma
from siph.scalings.discrete import Discrete
from siph.scalings.gamma import Gamma
from siph.scalings.inverse_gaussian import InverseGaussian
from siph.scalings.mittag_leffler import MittagLeffler
from siph.scalings.none import NoScaling
from siph.scalings.pvf import PVF
from siph.scalings.shifted_compound_poisson import ShiftedCompoundPoisson
from siph.scalings.stable import Stable
from siph.scalings.zeta import Zeta

SCALINGS: dict[str, type[Scaling]] = {
    family.name: family
    for family in (
        NoScaling,
        Gamma,
        Stable,
        InverseGaussian,
        PVF,
        CompoundPoisson,
        ShiftedCompoundPoisson,
        Discrete,
        Zeta,
        MittagLeffler,
    )
}

JointScaling = Scaling | CorrelatedGamma
JOINT_SCALINGS: dict[str, type[JointScaling]] = {**SCALINGS, CorrelatedGamma.name: CorrelatedGamma}

__all__ = [
    "JOINT_SCALINGS",
    "PVF",
    "SCALINGS",
    "CompoundPoisson",
    "CorrelatedGamma",
    "Discrete",
    "Gamma",
    "InverseGaussian",
    "JointScaling",
    "MittagLeffler",
    "NoScaling",
    "Scaling",
    "ShiftedCompoundPoisson",
    "Stable",
    "Zeta",
]
