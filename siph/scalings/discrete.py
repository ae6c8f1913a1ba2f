"""Θ takes finitely many values."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, as_floats
from siph.errors import ModelError
from siph.saved import Json
from siph.scalings.base import FastDecay, Scaling

MAX_ATOMS = 50


@dataclass(frozen=True, init=False)
class Discrete(Scaling):
    """Θ takes a few values, so L(u) = Σ probs · exp(-u · values).

    Args:
        values: Up to 50 numbers above 0. They are kept as `points`.
        probs: Their probabilities.
    """

    points: tuple[float, ...]
    probs: tuple[float, ...]

    name = "discrete"
    label = "Discrete"
    story = "A few risk classes. The slowest class decides the tail."
    formula = r"\sum_i p_i \, e^{-u \theta_i}"
    free_atoms = True

    def __init__(self, values: ArrayLike = (0.25, 1.75), probs: ArrayLike = (0.5, 0.5)) -> None:
        points = as_floats(values, "discrete: values", ModelError)
        weights = as_floats(probs, "discrete: probs", ModelError)
        if points.ndim != 1 or points.shape != weights.shape or not 1 <= len(points) <= MAX_ATOMS:
            raise ModelError(
                f"discrete: there are {points.size} values and {weights.size} probs. "
                f"Give two lists of the same length, from 1 to {MAX_ATOMS}."
            )
        if not np.all((points > 0) & np.isfinite(points)):
            raise ModelError(f"discrete: values are {points.tolist()}. Use finite numbers above 0.")
        if not (np.all(weights >= 0) and abs(weights.sum() - 1) < 1e-9):
            raise ModelError(f"discrete: probs are {weights.tolist()}. Use probabilities that add up to 1.")
        object.__setattr__(self, "points", tuple(points.tolist()))
        object.__setattr__(self, "probs", tuple(weights.tolist()))

    @classmethod
    def with_atoms(cls, count: int) -> Self:
        """`count` equally likely atoms at 1."""
        return cls(np.ones(count), np.full(count, 1 / count))

    even = with_atoms

    @property
    def atom_count(self) -> int:
        return len(self.points)

    def redundancy(self) -> str:
        places, log_probabilities = self.atoms()
        idle = np.diff(np.sort(places)).min(initial=1) < 1e-2 or np.ptp(log_probabilities) > 18
        return "Some atoms coincide or have no weight: fewer fit as well." if idle else ""

    def to_dict(self) -> Json:
        return {"family": self.name, "values": list(self.points), "probs": list(self.probs)}

    @classmethod
    def from_values(cls, values: Any) -> Self:
        if set(values) != {"values", "probs"}:
            raise ModelError(f"discrete takes 'values' and 'probs', but {list(values)!s:.200} are given.")
        return cls(**values)

    @property
    def log_scale(self) -> float:
        return float(np.log(self.points) @ self.probs)

    def atoms(self) -> tuple[Array, Array]:
        return np.log(self.points), np.log(np.maximum(self.probs, 5e-324))

    def effective(self) -> Scaling:
        used = np.array(self.probs) > 0
        return self if used.all() else Discrete(np.array(self.points)[used], np.array(self.probs)[used])

    def sample_logs(self, size: int, rng: np.random.Generator) -> Array:
        return rng.choice(np.log(self.points), size, p=self.probs)

    def decay(self) -> FastDecay:
        smallest = min(self.points)
        share = sum(p for point, p in zip(self.points, self.probs, strict=True) if point == smallest)
        return FastDecay(rate=smallest, log_constant=math.log(share))

    def imitating(self, other: Scaling) -> Self | None:
        if isinstance(other, Discrete) and (missing := len(self.points) - len(other.points)) >= 0:
            shares = [other.probs[-1] / (missing + 1)] * (missing + 1)
            return type(self)(other.points + other.points[-1:] * missing, [*other.probs[:-1], *shares])
        return self.with_atoms(len(self.points)) if other.name == "none" else None

    def coordinates(self) -> Array:
        """Log values, then log probabilities, each relative to the first atom's: T carries the scale."""
        return np.concatenate([logs[1:] - logs[0] for logs in self.atoms()])

    def at(self, coordinates: Array) -> Self:
        logs = np.zeros((2, len(self.points)))
        logs[:, 1:] = coordinates.reshape(2, len(self.points) - 1)
        points, probs = np.exp(logs)
        probs /= probs.sum()
        return type(self)(points / (points @ probs), probs)

    def coordinate_ranges(self, which: str) -> Array:
        reach = [40.0, 30.0] if which == "limits" else [2.5, 1.5]
        return np.repeat(reach, len(self.points) - 1)[:, None] * np.array([-1, 1])
