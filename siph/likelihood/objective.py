"""The contract of an objective: from free coordinates to a log-likelihood, a score and a model."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.families import Parameter
from siph.laws import Law
from siph.likelihood.compiled.problem import Evaluate, Problem
from siph.likelihood.layout import Block
from siph.likelihood.observations import Observations
from siph.models.joint import AnyModel, JointModel
from siph.models.univariate import Model

SingleModel = Law | Model | JointModel  # what one likelihood describes


class Evaluation(NamedTuple):
    """An objective's values at one point, in the one `vector` that it fills."""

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


class NamedCoordinate(NamedTuple):
    """A family's parameter among the coordinates. `name` is like `scaling.alpha`; `owner` is in words."""

    position: int
    name: str
    owner: str
    parameter: Parameter


class Objective(ABC):
    """A log-likelihood over coordinates from `lower` to `upper`. Where the two are equal, one is held.

    Attributes:
        width: The length of an evaluation's vector.
        compiled: A kernel that does what `fill` does, if there is one, and the problem to give it.
        seconds: How long an evaluation took lately.
    """

    observations: Observations
    lower: Array
    upper: Array
    width: int
    compiled: tuple[Evaluate, Problem] | None = None
    resolution = 0
    seconds = 1.0

    def __call__(self, x: Array, to_beat: float = -math.inf) -> Evaluation | None:
        """Evaluate at `x`, or return None where the result could not be trusted.

        If the log-likelihood is not above `to_beat`, the score is not worked out.
        """
        vector, size = np.zeros(self.width), len(x)
        vector[1 : 1 + size] = x
        started = time.perf_counter()
        with np.errstate(all="ignore"):
            done = self.fill(Evaluation(vector, size), to_beat)
        self.seconds = time.perf_counter() - started
        return Evaluation(vector, size) if done and math.isfinite(vector[: 1 + 3 * size].sum()) else None

    @abstractmethod
    def fill(self, evaluation: Evaluation, to_beat: float) -> bool:
        """Set the rest of `evaluation` from its x, or return False if that cannot be done."""


class ModelObjective(Objective):
    """The likelihood of a model, with all that fitting it and measuring its uncertainty ask for.

    Attributes:
        blocks: Where each lifetime's chain lies among the coordinates. A classical law has none.
    """

    blocks: Sequence[Block] = ()

    @abstractmethod
    def distribution(self, x: Array) -> SingleModel:
        """The model at `x`, in the user's units."""

    @abstractmethod
    def coordinates(self, model: AnyModel) -> Array:
        """The coordinates of `model`, within the bounds."""

    @abstractmethod
    def on(self, observations: Observations, resolution: int = 0) -> ModelObjective:
        """The same model on other terms, or on another lattice."""

    @abstractmethod
    def coefficients(self, margin: int) -> slice:
        """Where one lifetime's coefficients lie among the coordinates."""

    @abstractmethod
    def shifted(self, x: Array, margin: int, constant: float) -> Array:
        """`x` with a constant added to one lifetime's linear predictor."""

    @abstractmethod
    def named_coordinates(self) -> Iterator[NamedCoordinate]:
        """Each parameter of the model's families."""

    def family_parameters(self) -> list[NamedCoordinate]:
        """Those of `named_coordinates` that are not held."""
        return [
            one for one in self.named_coordinates() if self.lower[one.position] < self.upper[one.position]
        ]

    def margin_words(self, margin: int) -> tuple[str, str]:
        """What follows the name of one lifetime's parameter, and what follows its description."""
        if len(self.observations.margins) == 1:
            return "", ""
        return f"[{margin}]", f" of lifetime {margin + 1}"


class PythonObjective(Objective):
    """An objective that is worked out in Python, by `fill`."""

    def __init__(self, observations: Observations, lower: Array, upper: Array) -> None:
        self.observations, self.lower, self.upper = observations, lower, upper
        self.width = 1 + 3 * len(lower)
