"""The named parts of an evaluation. It is one vector, so that a solver can copy it whole."""

from typing import NamedTuple

from siph.numerics.compiling import Vector, compilable, kernel

_PARTS = 3  # the most independent variables that a Θ is made of


class Sizes(NamedTuple):
    """`widest` is the most phases of a margin, and `room` the most nodes whose E-step is kept."""

    coordinates: int
    margins: int
    widest: int
    room: int


class Score(NamedTuple):
    """What follows the log-likelihood in the vector of any objective."""

    x: Vector
    gradient: Vector
    information: Vector


class Statistics(NamedTuple):
    """One margin's E-step: see `Expectations`. `by_moves` is flat, and `complements` holds one number."""

    by_moves: Vector
    times: Vector
    closing: Vector
    complements: Vector


class Latent(NamedTuple):
    """The E-step for Θ or a part of it. `used` holds the number of nodes."""

    used: Vector
    places: Vector
    log_spacings: Vector
    counts: Vector


@compilable
def score_in(vector: Vector, size: int) -> Score:
    """`size` is the number of coordinates."""
    return Score(vector[1 : 1 + size], vector[1 + size : 1 + 2 * size], vector[1 + 2 * size : 1 + 3 * size])


@compilable
def hidden_in(vector: Vector, sizes: Sizes) -> Vector:
    """The `lifetimes` and `draws` of `Sums`."""
    return vector[1 + 3 * sizes.coordinates : statistics_start(sizes, 0)]


@compilable
def statistics_start(sizes: Sizes, margin: int) -> int:
    """The nodes follow the last margin's statistics."""
    return 3 + 3 * sizes.coordinates + margin * ((sizes.widest + 1) ** 2 + 2 * sizes.widest + 1)


@kernel()
def statistics_in(vector: Vector, sizes: Sizes, margin: int, phases: int) -> Statistics:
    """Those of one margin."""
    start = statistics_start(sizes, margin)
    times = start + (phases + 1) ** 2
    closing, end = times + phases, times + 2 * phases
    return Statistics(vector[start:times], vector[times:closing], vector[closing:end], vector[end : end + 1])


@compilable
def latent_in(vector: Vector, sizes: Sizes, part: int) -> Latent:
    """That of one part of Θ."""
    room = sizes.room
    places = statistics_start(sizes, sizes.margins) + part * (1 + 3 * room) + 1
    spacings, counts = places + room, places + 2 * room
    return Latent(
        vector[places - 1 : places],
        vector[places:spacings],
        vector[spacings:counts],
        vector[counts : counts + room],
    )


def width_of(sizes: Sizes) -> int:
    """The length of the whole vector."""
    return statistics_start(sizes, sizes.margins) + _PARTS * (1 + 3 * sizes.room)
