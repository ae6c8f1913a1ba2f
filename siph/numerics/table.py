"""Piecewise polynomial tables that fill themselves where they are asked."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from siph.arrays import Array
from siph.numerics.logs import LOG_ZERO

_ORDER = 16
_NODES = chebyshev.chebpts1(_ORDER)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1)).T
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly(np.eye(k + 1)[k]), (0, _ORDER - 1 - k)) for k in range(_ORDER)]
)
# Both axes are linear near 0 and logarithmic far out, so that -exp(x) and x = 1e9 cost no more than x = 1.
_ARGUMENT_SCALE = 16.0
_VALUE_SCALE = 50.0
_MOST_HALVINGS = 14
_CHUNK = 16384


def worth_tabulating(x: Array) -> bool:
    """Whether `x` is a batch of integrals or a long list, not the single rule of one step of a fit."""
    return x.ndim != 1 or x.size > 3000


class _Pieces(NamedTuple):
    left: Array
    width: Array
    coefficients: Array  # (outputs, order, pieces)


class Table:
    """Smooth functions of one real variable, interpolated to a tolerance.

    `function` maps n points to shape (outputs, n). The error is absolute for values below about 50 and
    relative above, which suits logarithms. The pieces are halves of fixed cells, so a value does not
    depend on what else was looked up.
    """

    def __init__(self, function: Callable[[Array], Array], outputs: int, tolerance: float) -> None:
        self._function = function
        self._tolerance = tolerance
        self._pieces = _Pieces(np.array([-np.inf]), np.zeros(1), np.zeros((outputs, _ORDER, 1)))

    def __call__(self, x: Array, output: int = 0) -> Array:
        z = _ARGUMENT_SCALE * np.arcsinh(np.ravel(x) / _ARGUMENT_SCALE)
        pieces = self._pieces
        index = np.searchsorted(pieces.left, z, side="right") - 1
        missing = z >= (pieces.left + pieces.width)[index]
        if missing.any():
            # One assignment of an immutable value: other threads see the old table or the new one.
            self._pieces = pieces = self._extended(pieces, np.unique(np.floor(z[missing])))
            index = np.searchsorted(pieces.left, z, side="right") - 1
        values = np.zeros(z.shape)
        for start in range(0, z.size, _CHUNK):
            part = slice(start, start + _CHUNK)
            piece, total = index[part], values[part]
            local = 2 * (z[part] - pieces.left[piece]) / pieces.width[piece] - 1
            for coefficient in pieces.coefficients[output, ::-1]:
                total *= local
                total += coefficient.take(piece)
        return _VALUE_SCALE * np.sinh(np.maximum(values / _VALUE_SCALE, -688)).reshape(np.shape(x))

    def _extended(self, old: _Pieces, left: Array) -> _Pieces:
        parts = [old]
        cells, width, previous = len(left), 1.0, np.full(left.shape, np.inf)
        for halvings in range(_MOST_HALVINGS + 1):
            z = left[:, None] + width * (_NODES + 1) / 2
            values = self._function(_ARGUMENT_SCALE * np.sinh(z.ravel() / _ARGUMENT_SCALE))
            values = _VALUE_SCALE * np.arcsinh(np.maximum(values, LOG_ZERO) / _VALUE_SCALE)
            series = values.reshape(-1, *z.shape) @ _TO_CHEBYSHEV
            error = np.abs(series[..., -2:]).sum(axis=-1).max(axis=0)
            # A small error that halving does not shrink is the function's own rounding.
            only_noise = (error < 1e-5) & (error > previous / 3)
            at_floor = values.reshape(-1, *z.shape).min(axis=(0, 2)) < -680 * _VALUE_SCALE
            done = (error < self._tolerance) | only_noise | (at_floor & (halvings > 2))
            done |= halvings == _MOST_HALVINGS or (~done).sum() > 8 * cells + 32
            powers = (series[:, done] @ _TO_POWERS).transpose(0, 2, 1)
            parts.append(_Pieces(left[done], np.full(done.sum(), width), powers))
            if done.all():
                break
            width /= 2
            left, previous = np.concatenate([left[~done], left[~done] + width]), np.tile(error[~done], 2)
        lefts, widths, coefficients = (np.concatenate(field, axis=-1) for field in zip(*parts, strict=True))
        order = np.argsort(lefts)
        return _Pieces(lefts[order], widths[order], np.ascontiguousarray(coefficients[..., order]))
