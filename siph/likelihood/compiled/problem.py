"""What the kernels read of one likelihood."""

from collections.abc import Callable, Sequence
from typing import Annotated, NamedTuple, Protocol

import numpy as np

from siph.arrays import Indices
from siph.likelihood.compiled.fields import Sizes
from siph.numerics.compiling import Form, Matrix, Vector, WholeMatrix, WholeVector
from siph.scalings.base import Spread

# In a mask, a move is forbidden, or the only one from its phase, or has an amplitude of its own.
FORBIDDEN, CERTAIN, FREE = 0, 1, 2


class Block(Protocol):
    """One margin: its phases, where its coordinates start, and the row of each Kind's table, or -1."""

    phases: int
    rates: int
    amplitudes: int
    intensity: int
    intensity_size: int
    beta: int
    density: int
    survival: int
    cdf: int


BLOCK = np.dtype((np.record, [(name, np.int64) for name in Block.__annotations__]))


class Outline(NamedTuple):
    """All of a scaling but its density. Without one, the `spread` means nothing."""

    log_scale: float
    spread: Spread
    places: Vector
    log_probabilities: Vector


# Each takes its family's coordinates first.
Clock = Callable[[Vector, Vector], tuple[Vector, Vector]]  # log times → u and its log slope
OutlineAt = Callable[[Vector, float], Outline]  # at a depth, as for `Scaling.spread`
Density = Callable[[Vector, Vector], Vector]  # log Θ → its log density


class Margins(NamedTuple):
    """Each lifetime's terms (see `Terms`) and its model. The lattice has `per_octave` points an octave."""

    log_times: Matrix
    kinds: WholeMatrix
    weights: Vector
    covariates: Matrix
    pairs: int
    blocks: Annotated[Sequence[Block], Form(BLOCK, 1)]
    masks: Annotated[Indices, Form(np.dtype(np.int64), 3)]
    clocks: tuple[Clock, ...]
    cyclic: bool
    per_octave: int
    stretch: float
    total_weight: float
    least_visits: float


class Mixing(NamedTuple):
    """How Θ is integrated out. As it stands, there is no Θ.

    Attributes:
        start, stop: Where the scaling's coordinates lie.
        moving_atoms: How many of its atoms have a finite place.
        fineness, sharpness: As `fineness` and `phases` in `lay_rule`.
        lead: How far below the range of the kernels a product of them still changes.
    """

    start: int = 0
    stop: int = 0
    outline: OutlineAt | None = None
    density: Density | None = None
    moving_atoms: int = 0
    most_nodes: int = 0
    fineness: float = 0.0
    sharpness: float = 0.0
    lead: float = 0.0


class Sample(NamedTuple):
    """What a sum over the rows reads: see `Terms` and `Groups`. Each interval has one of the `factors`."""

    weights: Vector
    factors: Vector
    scaled: bool
    atoms: int
    sharpness: float
    group_starts: WholeVector
    group_items: WholeVector
    group_weights: Vector
    group_sharpness: Vector


class Rows(NamedTuple):
    """The log kernels `given` each node (nodes, lattice points), and the `places` where the terms read them.

    A sum over the rows fills the derivatives `by_given` and `by_place`, and the expected draws at each node.

    Attributes:
        split: Where the first margin's lattice points end.
        curvature: That of the scaling's log density.
    """

    log_weights: Vector
    given: Matrix
    places: Matrix
    split: int
    curvature: float
    counts: Vector
    by_given: Matrix
    by_place: Matrix


class Sums(NamedTuple):
    """The log-likelihood, and the expected lifetimes and draws of Θ behind truncated rows, seen or not."""

    trusted: bool
    loglik: float
    lifetimes: float
    draws: float


RowSum = Callable[[Sample, Rows], Sums]


class Problem(NamedTuple):
    """One likelihood. `sum_pairs` can take the place of `sum_rows` where that is quicker."""

    sizes: Sizes
    margins: Margins
    mixing: Mixing
    sample: Sample
    sum_rows: RowSum
    sum_pairs: RowSum | None
    constant: float


# Fills an evaluation's vector from its x, or returns False. At the last argument or below, it sets only the
# log-likelihood.
Evaluate = Callable[[Problem, Vector, float], bool]
