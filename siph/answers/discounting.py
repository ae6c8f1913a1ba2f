"""The area under a survival curve S when later time counts for less: the integral of exp(-force y) S(y)."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import expit, exprel

from siph.arrays import Array, Reals
from siph.models import Distribution

_LAST_EXPONENT = 40.0  # exp(-40) is below the precision of a float
_KNOTS_A_DECADE = 4


def knots_for(distribution: Distribution) -> Array:
    """Values between which its curve is smooth, however steeply it falls."""
    quantiles = distribution.isf(expit(np.linspace(-18, 18, 37)))
    return np.append(quantiles, distribution.support())


def discounted_smooth(
    sf: Callable[[Array], Array], knots: Array, force: float, limit: float, order: int = 12
) -> Reals:
    """By a Gauss rule of this `order` between `knots`, and more that follow the discount factor.

    `sf` may give a row for each value, with an entry for each of several curves.
    """
    end = min(limit, _LAST_EXPONENT / force)
    inner = knots[(knots > 1e-14 * min(end, float(np.median(knots)))) & (knots < end)]
    first = float(inner.min(initial=end / 100))
    spread = np.geomspace(first, end, math.ceil(_KNOTS_A_DECADE * math.log10(end / first)) + 1)
    edges = np.unique(np.concatenate([[0], inner, spread, np.linspace(0, end, 21)]))
    nodes, weights = np.polynomial.legendre.leggauss(order)
    halves = np.diff(edges)[:, None] / 2
    y = (edges[:-1, None] + halves * (nodes + 1)).ravel()
    return ((halves * weights).ravel() * np.exp(-force * y)) @ sf(y)


def discounted_steps(knots: Array, heights: Array, force: float) -> float:
    """For a curve that has one of `heights` from each knot to the next."""
    widths = np.diff(knots)
    return float(heights @ (np.exp(-force * knots[:-1]) * widths * exprel(-force * widths)))
