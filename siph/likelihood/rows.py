"""Summing the log-likelihood over the rows: the only step whose cost grows with their number."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from siph.arrays import Array, Indices
from siph.errors import OutOfRange
from siph.likelihood.mixing import DEPTH, Mixing
from siph.likelihood.observations import Terms
from siph.numerics.logs import log1mexp
from siph.numerics.stencil import POINTS, Stencil, scatter

_JOINT_ROWS = 1024
_MOST_PAIR_ROWS = 300_000  # the lattice route holds 36 values a row at once


class Kernels(NamedTuple):
    """One margin's log kernels `given` each node, and where its terms read them."""

    terms: Terms
    stencil: Stencil
    places: Indices
    given: Array


class Sums(NamedTuple):
    """The log-likelihood of the kernels, Σ weight / S(entry), and each margin's derivatives."""

    loglik: float
    unseen: float
    by_u: Sequence[Array]
    by_given: Sequence[Array]


def sum_rows(margins: list[Kernels], mixing: Mixing | None) -> Sums:
    """Sum over the rows by the quickest route."""
    if mixing is None or len(margins) == 1:
        logliks, unseen, by_u, by_given = zip(*(_single(margin, mixing) for margin in margins), strict=True)
        return Sums(sum(logliks), unseen[0], list(by_u), list(by_given))
    rows, nodes = len(margins[0].terms.weights), len(mixing.log_weights)
    lattice_points = math.prod(margin.given.shape[1] for margin in margins)
    if len(margins) == 2 and rows <= _MOST_PAIR_ROWS and lattice_points < rows * nodes:
        return _pair(margins[0], margins[1], mixing)
    return _joint(margins, mixing)


def _single(margin: Kernels, mixing: Mixing | None) -> tuple[float, float, Array, Array]:
    """One lifetime: mix on the lattice, then interpolate. Only this step sees the number of rows."""
    terms, stencil = margin.terms, margin.stencil
    table = margin.given[0]
    if mixing is not None:
        shares = margin.given + mixing.log_weights[:, None]
        table, totals = _normalise(shares, axis=0)
    around = table.take(margin.places)
    logs = np.einsum("ij,ij->j", around, stencil.weights)
    weights, singles = terms.weights, len(logs) - 2 * terms.pairs
    loglik = weights[:singles] @ logs[:singles]
    if terms.pairs:
        (larger, smaller), counts = logs[singles:].reshape(2, -1), weights[-terms.pairs :]
        share = log1mexp(np.minimum(smaller - larger, -1e-15))
        loglik += counts @ (larger + share)
        by_larger = counts * np.exp(-share)
        weights = np.concatenate([weights[:singles], by_larger, counts - by_larger])
    unseen = 0.0
    if terms.entries.size:
        entered = logs[terms.entries]
        if entered.min() < (-3e3 if mixing is None else 25 - DEPTH):
            raise OutOfRange  # a ratio of such small probabilities is beyond the rule's depth
        unseen = float(-weights[terms.entries] @ np.exp(-entered))

    by_u = weights * np.einsum("ij,ij->j", around, stencil.slope_weights())
    by_table = scatter(margin.places, stencil.weights * weights, len(table))
    return float(loglik), unseen, by_u, by_table[None] if mixing is None else shares * (by_table / totals)


def _pair(first: Kernels, second: Kernels, mixing: Mixing) -> Sums:
    """Two lifetimes: mix on the product of their lattices by one matrix product, then interpolate."""
    halves = [margin.given + mixing.log_weights[:, None] / 2 for margin in (first, second)]
    peaks = [_exponentiate(half, axis=0) for half in halves]
    mixed = halves[0].T @ halves[1]
    table = np.log(mixed) + peaks[0].T + peaks[1]
    index = first.places[:, None] * table.shape[1] + second.places
    around, weights = table.take(index), first.terms.weights
    along = np.einsum("ijn,jn->in", around, second.stencil.weights)
    across = np.einsum("ijn,in->jn", around, first.stencil.weights)
    by_first = weights * np.einsum("in,in->n", along, first.stencil.slope_weights())
    by_second = weights * np.einsum("jn,jn->n", across, second.stencil.slope_weights())
    weighted = first.stencil.weights * weights
    by_mixed = (
        scatter(index, weighted[:, None] * second.stencil.weights, table.size).reshape(table.shape) / mixed
    )
    by_given = [halves[0] * (halves[1] @ by_mixed.T), halves[1] * (halves[0] @ by_mixed)]
    return Sums(float(np.vdot(along, weighted)), 0.0, [by_first, by_second], by_given)


def _joint(margins: list[Kernels], mixing: Mixing) -> Sums:
    """Several lifetimes: interpolate each given the nodes, multiply, then mix, a batch of rows at a time."""
    weights, loglik = margins[0].terms.weights, 0.0
    tables = [np.ascontiguousarray(margin.given.T) for margin in margins]
    slopes = [margin.stencil.slope_weights() for margin in margins]
    by_u, by_given = [np.empty(len(weights)) for _ in margins], [np.zeros(table.shape).T for table in tables]
    for start in range(0, len(weights), _JOINT_ROWS):
        rows = slice(start, start + _JOINT_ROWS)
        matrices = [_sparse(margin, margin.stencil.weights, rows) for margin in margins]
        shares = matrices[0] @ tables[0]
        for matrix, table in zip(matrices[1:], tables[1:], strict=True):
            shares += matrix @ table
        shares += mixing.log_weights
        logs, totals = _normalise(shares, axis=1)
        loglik += float(weights[rows] @ logs)
        shares *= (weights[rows] / totals)[:, None]
        for i, (margin, matrix, table, slope) in enumerate(
            zip(margins, matrices, tables, slopes, strict=True)
        ):
            by_given[i] += (matrix.T @ shares).T
            by_u[i][rows] = np.einsum("ij,ij->i", _sparse(margin, slope, rows) @ table, shares)
    return Sums(loglik, 0.0, by_u, by_given)


def _sparse(margin: Kernels, weights: Array, rows: slice) -> csr_array:
    index = margin.places[:, rows].T
    starts = np.arange(len(index) + 1) * POINTS
    return csr_array(
        (weights[:, rows].T.ravel(), index.ravel(), starts), shape=(len(index), margin.given.shape[1])
    )


def _normalise(logs: Array, axis: int) -> tuple[Array, Array]:
    """Turn `logs` into shares of their largest, in place; return the log sums and the sums of the shares."""
    peak = _exponentiate(logs, axis)
    totals = logs.sum(axis=axis)
    return peak.squeeze(axis) + np.log(totals), totals


def _exponentiate(logs: Array, axis: int) -> Array:
    peak = logs.max(axis=axis, keepdims=True)
    logs -= peak
    np.exp(np.maximum(logs, -200, out=logs), out=logs)  # subnormal numbers are slow
    return peak
