"""The figures that only a year of losses has. Any other annual figure is that of the year's total."""

import math
from typing import Protocol

import numpy as np

from siph.answers.curves import Curve
from siph.arrays import Reals

LAYER_INPUTS = ("width", "attachment", "annual limit", "annual deductible")
_NUDGE = 1e-9  # a total of full losses can equal a deductible or a limit exactly


class Year(Protocol):
    """What a question needs of a year of losses. Several plausible years give an entry for each."""

    def total(self, width: float = math.inf, attachment: float = 0.0) -> Curve:
        """The curve of the year's total of each loss's part in a layer, which by default is all of it."""

    def mean(self, width: float = math.inf, attachment: float = 0.0) -> Reals:
        """The mean of that total."""

    def count_above(self, amount: float) -> Reals:
        """The mean number of losses above `amount`."""

    def any_above(self, amount: float) -> Reals:
        """The chance of at least one."""

    def level(self, count: float) -> Reals:
        """The amount that `count` losses a year exceed."""


def layer_cost(year: Year, width: float, attachment: float, limit: float, deductible: float) -> Reals:
    """The annual deductible comes off the year's total in the layer, and the annual limit caps the rest."""
    if math.isinf(limit) and not deductible:
        return year.mean(width, attachment)
    return year.total(width, attachment).area(deductible, deductible + limit)


def chance_hit(year: Year, width: float, attachment: float, limit: float, deductible: float) -> Reals:
    """That the layer pays anything."""
    if not deductible:
        return year.any_above(attachment)
    return year.total(width, attachment).sf(deductible * (1 + _NUDGE))


def chance_used_up(year: Year, width: float, attachment: float, limit: float, deductible: float) -> Reals:
    """That it pays all of its annual limit."""
    return year.total(width, attachment).sf((deductible + limit) * (1 - _NUDGE))


def rate_on_line(year: Year, width: float, attachment: float, limit: float, deductible: float) -> Reals:
    """The expected cost as a share of the most that it pays for one loss."""
    return np.divide(layer_cost(year, width, attachment, limit, deductible), min(width, limit))
