"""Choose which of many points to draw."""

import numpy as np

from siph.arrays import Array, Indices

MAX_POINTS = 1500


def thin(count: int, limit: int = MAX_POINTS) -> Indices:
    """At most `limit` of `count` ordered positions: all the outermost, and fewer towards the middle."""
    if count <= limit:
        return np.arange(count)
    outermost = np.arange(limit // 10)
    outer = np.geomspace(len(outermost) + 1, count / 2, limit // 5).astype(np.intp)
    even = np.linspace(0, count - 1, 2 * limit // 5).astype(np.intp)
    ends = np.concatenate([outermost, outer])
    return np.unique(np.concatenate([ends, even, count - 1 - ends]))


def thin_rows(points: Array, weights: Array, limit: int = 2500) -> tuple[Indices, Indices]:
    """Rows of an (n, d) cloud to draw: a sample in proportion to the weights, and the extreme rows it missed.

    They come apart because the extremes would crowd the corners of a plot of ranks.
    """
    rows = np.flatnonzero(weights > 0)
    if len(rows) <= limit:
        return rows, rows[:0]
    each = limit // (20 * points.shape[1])
    order = np.argpartition(points[rows], [each, len(rows) - each], axis=0)
    extremes = rows[np.concatenate([order[:each], order[-each:]])]
    waiting = np.random.default_rng(0).exponential(size=len(rows)) / weights[rows]
    size = limit - extremes.size
    sample = np.sort(rows[np.argpartition(waiting, size)[:size]])
    return sample, np.setdiff1d(extremes, sample)
