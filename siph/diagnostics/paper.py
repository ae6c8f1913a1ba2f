"""Probability paper: scales on which a classical law's distribution function is straight against log y."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from siph.arrays import Array

PAPERS = {"Weibull": lambda beyond: np.log(-np.log(beyond)), "Lognormal": lambda beyond: -ndtri(beyond)}


def on_paper(paper: str, survival: ArrayLike) -> Array:
    """The height of each survival probability on this paper. 0 and 1 are put just short of infinity."""
    return np.asarray(PAPERS[paper](np.clip(survival, 1e-300, 1 - 1e-15)))
