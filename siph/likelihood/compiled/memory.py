"""How Python and the kernels lay out what they pass by address."""

from typing import NamedTuple, Protocol

import numpy as np

from siph.arrays import Array
from siph.numerics.compiling import compilable, floats_at


def record(whole: str, real: str = "") -> np.dtype:
    """A record with these whole numbers or addresses, and these floats."""
    return np.dtype([(name, np.int64) for name in whole.split()] + [(name, float) for name in real.split()])


class Problem(Protocol):
    """What a kernel reads of one likelihood. An array or a kernel is given by its address."""

    # Sizes: coordinates, lifetimes a row, terms of each, intervals, covariates, most phases, sets sharing a Θ
    size: int
    margins: int
    terms: int
    pairs: int
    columns: int
    widest: int
    groups: int
    # Arrays: see `Observations` and `Groups`. `blocks` holds a BLOCK, and `masks` a mask, for each margin.
    log_times: int
    kinds: int
    weights: int
    factors: int
    covariates: int
    group_starts: int
    group_items: int
    group_weights: int
    group_sharpness: int
    blocks: int
    masks: int
    # The scaling: its first coordinate and their number, its kernels (0 for none), its atoms and how many
    # of them have a finite place, and the room for nodes in an evaluation
    scaling: int
    scaling_size: int
    outline: int
    density: int
    atoms: int
    moving_atoms: int
    latent_room: int
    # The kernels that sum over rows (`pair_rows` may be 0), the lattice's points an octave, and so on
    rows: int
    pair_rows: int
    cyclic: int
    per_octave: int
    most_nodes: int
    fineness: float
    sharpness: float
    lead: float
    stretch: float
    constant: float
    total_weight: float
    least_visits: float


PROBLEM = np.dtype(
    [(name, np.int64 if kind is int else float) for name, kind in Problem.__annotations__.items()]
)
# One margin: its phases, where its coordinates start, its intensity's kernel, and each Kind's table or -1.
BLOCK = record("phases rates amplitudes intensity intensity_size beta clock density survival cdf")
# In a mask, a move is forbidden, or the only one from its phase, or has an amplitude of its own.
FORBIDDEN, CERTAIN, FREE = 0, 1, 2
# An outline of a scaling is its log scale, the six numbers of its `Spread`, then its atoms.
OUTLINE_ATOMS = 7


class Rows(NamedTuple):
    """The log kernels `given` each node (nodes, lattice points), and where each term reads them.

    A row kernel fills the derivatives `by_given` and `by_place`, and `sums`: the log-likelihood, and the
    expected numbers of lifetimes and of draws of Θ behind the truncated rows, seen or not.
    It overwrites `log_weights` with the expected number of draws at each node.
    """

    sums: Array
    log_weights: Array
    places: Array
    by_place: Array
    given: Array
    by_given: Array


@compilable
def rows_size(nodes: int, points: int, terms: int) -> int:
    """The floats that `rows_at` needs."""
    return 3 + nodes + 2 * terms + 2 * nodes * points


@compilable
def rows_at(address: int, nodes: int, points: int, terms: int) -> Rows:
    """The arrays of `Rows` in one piece of memory."""
    places = address + 8 * (3 + nodes)
    given = places + 16 * terms
    return Rows(
        floats_at(address, 3),
        floats_at(address + 24, nodes),
        floats_at(places, terms),
        floats_at(places + 8 * terms, terms),
        floats_at(given, (nodes, points)),
        floats_at(given + 8 * nodes * points, (nodes, points)),
    )


@compilable
def statistics_start(size: int, widest: int, margin: int) -> int:
    """Where an evaluation holds a margin's E-step. The nodes of the rule follow the last margin's.

    Before them come the log-likelihood, x, the gradient, the information and the two counts of `Rows.sums`.
    A margin has the score of its moves (p + 1, p + 1), that of the diagonal of T and of the closing vector,
    and the weight of the terms that were computed as 1 - S.
    """
    return 3 + 3 * size + margin * ((widest + 1) ** 2 + 2 * widest + 1)
