"""The models and figures published in section 6 of Bladt and Yslas, "Heavy-tailed phase-type
distributions: a unified approach"."""

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.intensities import Gompertz, Weibull
from siph.models.joint import JointModel
from siph.models.phase_type import PhaseType
from siph.models.univariate import Model
from siph.scalings import Gamma, MittagLeffler, Stable


def _printed(pi: list[float], T: list[list[float]]) -> PhaseType:
    """The printed probabilities are rounded, so they may miss 1 in the last digit."""
    return PhaseType(np.divide(pi, sum(pi)), T)


# Section 6.1
MITTAG_LEFFLER_TRUE = Model(
    PhaseType([0.2, 0.8, 0, 0], [[-2, 0, 2, 0], [5, -8, 0, 3], [0, 0, -1, 0.5], [0, 0, 0, -4]]),
    Weibull(0.8),
    MittagLeffler(0.8),
)
MITTAG_LEFFLER_FIT = Model(
    _printed(
        [0, 0.0381, 0.8481, 0.1139],
        [
            [-3.4286, 0.1942, 0.0495, 0.5393],
            [0.6080, -1.2013, 0.0184, 0.0084],
            [2.4001, 2.1178, -4.7794, 0.2615],
            [0.3800, 0.2744, 0.3870, -1.0648],
        ],
    ),
    Weibull(0.7928),
    MittagLeffler(0.7928),
)
MITTAG_LEFFLER_LOGLIKS = {"true": -1773.453, "fit": -1769.596}

# Section 6.2
WEIBULL_TARGET = Model(PhaseType([0.5, 0.3, 0.2], [[-1, 1, 0], [0, -2, 1], [0, 0, -5]]), Weibull(2))
WEIBULL_FIT = Model(
    _printed(
        [0.1876, 0.3037, 0.5086],
        [[-1.9843, 1.2605, 0.5706], [0.0133, -1.2985, 0.1584], [2.3573, 0.9338, -5.2052]],
    ),
    Weibull(2.1723),
    Stable(0.9146),
)
WEIBULL_SHAPE = 1.9867

# Section 6.3. Time counts from FIRST_AGE. The last entry of T is printed without its sign, to one digit.
FIRST_AGE = 50
SWEDISH_FIT = Model(
    _printed(
        [0.2097, 0.1572, 0.3135, 0.3196],
        [[-0.0022, 0.0004, 0, 0], [0, -1.1003, 1.1003, 0], [0, 0, -0.6730, 0.6730], [0, 0, 0, -0.0001]],
    ),
    Gompertz(0.1663),
    Gamma(5.803),
    {"female": -0.5389},
)

# Section 6.4
BIVARIATE_TRUE = JointModel(
    [
        Model(PhaseType([1, 0, 0], [[-0.5, 0.2, 0], [0, -1, 0.5], [0, 0, -2]])),
        Model(PhaseType([0.5, 0.5], [[-0.1, 0], [0, -1]])),
    ],
    Gamma(1.5),
)
BIVARIATE_FIT = JointModel(
    [
        Model(
            _printed(
                [0.3268, 0.2124, 0.4608],
                [[-2.0252, 1.0067, 0.9015], [0.0334, -1.0061, 0.3753], [0.9293, 0.6818, -1.7945]],
            )
        ),
        Model(_printed([0.884, 0.116], [[-0.8978, 0.3046], [0.1501, -0.1546]])),
    ],
    Gamma(1.5874),
)
BIVARIATE_LOGLIKS = {"true": -11753.27, "fit": -11752.45}
BIVARIATE_TAIL_DEPENDENCE = {"true": 0.2765, "sample": 0.28, "fit": 0.254}

# Figure 4.1, whose matrices are not printed.
FIGURE_TAIL_DEPENDENCE = (0.4128, 0.5659)


def from_first_age(ages: Lifetimes) -> Lifetimes:
    """Ages at entry and exit as years past FIRST_AGE, the time scale of the Swedish model."""
    return ages.replace(
        time=ages.time - FIRST_AGE, upper=ages.upper - FIRST_AGE, entry=ages.entry - FIRST_AGE
    )
