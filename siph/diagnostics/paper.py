"""Probability paper: scales on which a classical law's distribution function is straight against log y."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from siph.arrays import Array
from siph.models import Distribution

PAPERS = {"Weibull": lambda beyond: np.log(-np.log(beyond)), "Lognormal": lambda beyond: -ndtri(beyond)}
B10_SURVIVAL = 0.9
# A B10 life further than this factor from the data is left off the paper, which it would leave blank.
_FURTHEST = 1e6


def b10_life(law: Distribution, largest: float) -> float | None:
    """The value by which 10% have failed, if there is one within reach of the data's `largest`."""
    life = float(law.isf(B10_SURVIVAL))
    return life if largest / _FURTHEST**2 < life < largest * _FURTHEST else None


def on_paper(paper: str, survival: ArrayLike) -> Array:
    """The height of each survival probability on this paper. 0 and 1 are put just short of infinity."""
    return np.asarray(PAPERS[paper](np.clip(survival, 1e-300, 1 - 1e-15)))
