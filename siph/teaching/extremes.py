"""Pairs with one scale between them or one each, and a pair's one-phase counterpart."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from siph.arrays import Array, Mask
from siph.models.joint import JointModel
from siph.models.univariate import Model
from siph.scalings import Gamma
from siph.teaching.presets import PHASE_PRESETS

_ONE_PHASE = Model(PHASE_PRESETS["exponential"].law)


def one_phase(model: JointModel) -> JointModel:
    """The same scaling on exponential lifetimes. A shared one then gives an Archimedean survival copula."""
    return JointModel([_ONE_PHASE] * model.dimension, model.scaling)


class Pairs(NamedTuple):
    """Simulated pairs in medians, with the `threshold` beyond which a value counts as extreme.

    `chance` is the exact probability that one is extreme given that the other is, and `limit` is λ_U.
    """

    values: Array
    threshold: float
    chance: float
    limit: float

    @property
    def extreme(self) -> Mask:
        """Which values lie beyond the threshold."""
        return self.values > self.threshold


def pareto_pairs(index: float, shared: bool, level: float, size: int, seed: int) -> Pairs:
    """Exponentials over gamma scales. Sharing the scale changes neither margin, nor any first value."""
    rng = np.random.default_rng(seed)
    own, scales = rng.standard_exponential((size, 2)), gammaincinv(index, rng.random((size, 2)))
    model = JointModel([_ONE_PHASE] * 2, Gamma(index))
    median, threshold = model.marginal(0).ppf([0.5, level])
    values = own / (scales[:, :1] if shared else scales) / median
    if not shared:
        return Pairs(values, threshold / median, 1 - level, 0.0)
    return Pairs(
        values, threshold / median, float(model.tail_dependence(level)), model.upper_tail_dependence()
    )
