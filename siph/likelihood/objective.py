"""The contract of an objective: from free coordinates to a log-likelihood, a score and a distribution."""

import math
import time
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from siph.arrays import Array
from siph.likelihood.observations import Observations
from siph.numerics.compiling import Callback, Kernel, floats_at, run


class Evaluation(NamedTuple):
    """An objective's values at one point, in the one `vector` that its kernel fills."""

    vector: Array
    size: int

    @property
    def loglik(self) -> float:
        """The log-likelihood, in the user's units."""
        return float(self.vector[0])

    @property
    def x(self) -> Array:
        """The coordinates."""
        return self.vector[1 : 1 + self.size]

    @property
    def gradient(self) -> Array:
        """The score."""
        return self.vector[1 + self.size : 1 + 2 * self.size]

    @property
    def information(self) -> Array:
        """A rough diagonal of the information, to scale a first step."""
        return self.vector[1 + 2 * self.size : 1 + 3 * self.size]


class Objective(ABC):
    """A log-likelihood over coordinates from `lower` to `upper`. Where the two are equal, one is held.

    Attributes:
        kernel: Takes `context`, an evaluation's vector with its x set, that vector's `width`, and `to_beat`.
        seconds: How long an evaluation took lately.
    """

    observations: Observations
    lower: Array
    upper: Array
    kernel: Kernel | Callback
    context: Any
    width: int
    resolution = 0
    seconds = 1.0

    def __call__(self, x: Array, to_beat: float = -math.inf) -> Evaluation | None:
        """Evaluate at `x`, or return None where the result could not be trusted.

        If the log-likelihood is not above `to_beat`, the score is not worked out.
        """
        vector, size = np.zeros(self.width), len(x)
        vector[1 : 1 + size] = x
        started = time.perf_counter()
        done = run(self.kernel, self.context, vector, self.width, to_beat)
        self.seconds = time.perf_counter() - started
        return Evaluation(vector, size) if done and math.isfinite(vector[: 1 + 3 * size].sum()) else None

    @abstractmethod
    def distribution(self, x: Array) -> Any:
        """The model at `x`, in the user's units."""

    @abstractmethod
    def coordinates(self, model: Any) -> Array:
        """The coordinates of `model`, within the bounds."""


class PythonObjective(Objective):
    """An objective that is worked out in Python, by `fill`."""

    def __init__(self, observations: Observations, lower: Array, upper: Array) -> None:
        self.observations, self.lower, self.upper = observations, lower, upper
        self.width, self.context, self.kernel = 1 + 3 * len(lower), 0, Callback(self._kernel)

    def _kernel(self, _: int, address: int, width: int, to_beat: float) -> float:
        with np.errstate(all="ignore"):
            return float(self.fill(Evaluation(floats_at(address, width), len(self.lower)), to_beat))

    @abstractmethod
    def fill(self, evaluation: Evaluation, to_beat: float) -> bool:
        """Set the rest of `evaluation` from its x, or return False if that cannot be done."""
