"""A Gompertz population with gamma frailty, and what leaving the frailty out does to an estimate."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv
from scipy.stats import qmc

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.fits.driver import fit
from siph.intensities import Gompertz
from siph.models import known_to_be
from siph.models.phase_type import PhaseType
from siph.models.univariate import Model
from siph.scalings import Gamma

FIRST_HAZARD = 0.005
GROWTH = 0.1
HAZARD_RATIO = 2.0
EXPOSED = "exposed"


class Estimates(NamedTuple):
    """Hazard ratios fitted to one sample: without the hidden covariate, and with a gamma Θ in its place."""

    omitted: float
    with_frailty: float


@dataclass(frozen=True)
class Population:
    """Each person's hazard is Θ · FIRST_HAZARD · exp(GROWTH · y), times HAZARD_RATIO if exposed.

    Θ is gamma with mean 1 and the given `variance`. Its log is the covariate that goes unrecorded.
    """

    variance: float

    @cached_property
    def model(self) -> Model:
        """The distribution of a lifetime, with the covariate `EXPOSED`."""
        law = PhaseType([1], [[-FIRST_HAZARD * self.variance]])
        return Model(law, Gompertz(GROWTH), Gamma(1 / self.variance), {EXPOSED: math.log(HAZARD_RATIO)})

    @property
    def plateau(self) -> float:
        """The limit of the population's hazard."""
        return GROWTH / self.variance

    def frailties(self, levels: Array) -> Array:
        """The quantiles of Θ."""
        return gammaincinv(1 / self.variance, levels) * self.variance

    def individual_hazards(self, y: Array, count: int) -> Array:
        """A row for each of `count` unexposed people, at evenly spaced quantiles of Θ."""
        return np.outer(self.frailties((np.arange(count) + 0.5) / count), FIRST_HAZARD * np.exp(GROWTH * y))

    def hazard_ratio(self, y: Array) -> Array:
        """The hazard of the exposed survivors over that of the unexposed ones."""
        return self.model.hazard(y, covariates=[1]) / self.model.hazard(y)

    def survivors_frailty(self, y: Array, exposed: bool) -> Array:
        """The mean Θ of those still alive at `y`."""
        return self.model.given([float(exposed)]).expected_scaling(y, event=False) * self.variance

    def sample(self, size: int, seed: int) -> Lifetimes:
        """Half are exposed, independently of Θ.

        The draws are quasi-random, so that what is left between an estimate and the truth is its bias.
        """
        draws = qmc.Halton(3, rng=np.random.default_rng(seed)).random(size)
        exposed = (draws[:, 0] < 0.5).astype(float)
        rates = FIRST_HAZARD * self.frailties(draws[:, 1]) * HAZARD_RATIO**exposed
        time = np.log1p(-GROWTH * np.log(draws[:, 2]) / rates) / GROWTH
        return Lifetimes(time, covariates=exposed[:, None], covariate_names=[EXPOSED])

    def estimates(self, size: int, seed: int) -> Estimates:
        """Fit one sample of `size` people with and without the frailty."""
        data = self.sample(size, seed)
        fits = (fit(data, "gompertz", scaling, 1, starts=1) for scaling in ("none", "gamma"))
        return Estimates(
            *(math.exp(known_to_be(Model, result.model).coefficients[EXPOSED]) for result in fits)
        )
