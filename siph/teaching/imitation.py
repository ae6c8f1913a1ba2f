"""A phase-type law that imitates a Pareto law for as long as its phases last."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import gamma

from siph.models.phase_type import PhaseType
from siph.models.univariate import Model
from siph.scalings import Gamma

_RATIO = 3.0


def pareto(index: float) -> Model:
    """S(y) = (1 + y)^-index: an exponential whose rate is gamma distributed."""
    return Model(PhaseType([1], [[-1]]), scaling=Gamma(index))


def imitate_pareto(index: float, phases: int) -> Model:
    """The trapezoid rule over the log of that rate, cut short: a phase for each node, a factor of 3 apart."""
    rates = 2 * index / _RATIO ** np.arange(phases)
    shares = np.log(_RATIO) * rates**index * np.exp(-rates) / gamma(index)
    shares[0] = 1 - shares[1:].sum()
    return Model(PhaseType(shares, -np.diag(rates)))


def parting_point(imitation: Model, target: Model) -> float:
    """Where the imitation's survival has fallen to half of the target's."""

    def gap(log_y: float) -> float:
        return float(imitation.logsf(np.exp(log_y)) - target.logsf(np.exp(log_y)) + np.log(2))

    slowest = imitation.phase_type.log_slowest
    return float(np.exp(brentq(gap, -slowest - 2, -slowest + 4, xtol=1e-6)))
