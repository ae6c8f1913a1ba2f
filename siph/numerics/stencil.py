"""Six-point interpolation from a uniform lattice, and its transpose."""

import numpy as np
from scipy.sparse import csr_array

from siph.arrays import Array, Indices

POINTS = 6
_OFFSETS = np.arange(POINTS)
# Row k holds the coefficients of fraction^k in the six Lagrange weights.
_BASIS = np.linalg.inv(np.vander(_OFFSETS - 2.0, increasing=True))
_SLOPE_BASIS = np.vstack([_BASIS[1:] * _OFFSETS[1:, None], np.zeros(POINTS)])


def scatter(index: Indices, amounts: Array, size: int) -> Array:
    """Add up `amounts` by their `index`: the transpose of `take`."""
    return np.asarray(np.bincount(index.ravel(), amounts.ravel(), size), float)


class Stencil:
    """Reads a function at `points` from its values at the multiples of `step` around them.

    Attributes:
        first, size: The lattice is (first + arange(size)) · step.
        index: The six lattice positions that each point uses, shape (6, n).
        weights: Their weights, shape (6, n).
    """

    def __init__(self, points: Array, step: float) -> None:
        scaled = points / step
        floor = np.floor(scaled)
        self.step = step
        self.first = int(floor.min()) - 2
        self.size = int(floor.max()) + 4 - self.first
        self.index = (floor.astype(np.intp) - (self.first + 2)) + _OFFSETS[:, None]
        self._powers = powers = np.empty((POINTS, len(points)))
        powers[0] = 1
        np.subtract(scaled, floor, out=powers[1])
        np.multiply(powers[1], powers[1], out=powers[2])
        np.multiply(powers[2], powers[1], out=powers[3])
        np.multiply(powers[2:4], powers[2], out=powers[4:])
        self.weights = _BASIS.T @ powers

    @property
    def lattice(self) -> Array:
        return (self.first + np.arange(self.size)) * self.step

    def slope_weights(self) -> Array:
        """The weights that give the derivative, shape (6, n)."""
        return (_SLOPE_BASIS.T / self.step) @ self._powers

    def matrix(self, weights: Array | None = None) -> csr_array:
        """The interpolation, or other `weights` on the same positions, as shape (n, size)."""
        count = self.index.shape[1]
        values = (self.weights if weights is None else weights).T.ravel()
        return csr_array(
            (values, self.index.T.ravel(), np.arange(count + 1) * POINTS), shape=(count, self.size)
        )

    def projection(self, masses: Array) -> Array:
        """For points in rows of len(`masses`): each row's masses moved onto the lattice, (rows, size)."""
        rows = self.index.shape[1] // len(masses)
        weights = self.weights.reshape(POINTS, rows, -1) * masses
        return scatter(self.row_index(rows), weights, rows * self.size).reshape(rows, -1)

    def row_index(self, rows: int) -> Indices:
        """`index` into a flattened `projection`, shape (6, rows, points a row)."""
        return self.index.reshape(POINTS, rows, -1) + self.size * np.arange(rows)[:, None]
