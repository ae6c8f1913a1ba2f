"""The `constant` intensity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from siph.arrays import Array
from siph.intensities.base import Growth, Intensity


@dataclass(frozen=True)
class Constant(Intensity):
    """H(y) = y: no change of time."""

    name = "constant"
    label = "Constant"
    story = "Time runs evenly, so the tail is left to the phases and the scaling."
    compiles = True
    template = "y"

    def transform(self, log_y: Array) -> tuple[Array, Array]:
        return log_y, np.zeros_like(log_y)

    def inverse(self, u: Array) -> Array:
        return u

    def growth(self) -> Growth:
        return Growth("power")
