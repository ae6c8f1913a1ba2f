"""Phase-type laws to start from. Each has mean 1, so that only the shape differs."""

from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.models.phase_type import PhaseType


class Preset(NamedTuple):
    """A phase-type law with a name and one line on what it shows."""

    label: str
    story: str
    law: PhaseType


PHASE_PRESETS = {
    "exponential": Preset("One phase (exponential)", "The classical families.", PhaseType([1], [[-1]])),
    "erlang": Preset(
        "Three in a row (Erlang)",
        "Three equal stages make the time less variable than an exponential.",
        PhaseType([1, 0, 0], [[-3, 3, 0], [0, -3, 3], [0, 0, -3]]),
    ),
    "mixture": Preset(
        "Fast or slow (mixture)",
        "One in five is slow, which makes the time more variable than an exponential.",
        PhaseType([0.8, 0.2], [[-1.6, 0], [0, -0.4]]),
    ),
    "coxian": Preset(
        "Early exits (Coxian)",
        "The chain ends or moves on to a slower phase.",
        PhaseType([1, 0, 0], [[-4, 2, 0], [0, -2, 1], [0, 0, -0.5]]),
    ),
    "loop": Preset(
        "Relapse (a loop)",
        "The chain can go back, any number of times.",
        PhaseType([1, 0], [[-4, 4], [2, -4]]),
    ),
    "humps": Preset(
        "Two humps",
        "A quick route and a long one give two modes.",
        PhaseType(
            [0.6, 0, 0, 0, 0.4, 0],
            [
                [-2.5, 2.5, 0, 0, 0, 0],
                [0, -2.5, 2.5, 0, 0, 0],
                [0, 0, -2.5, 2.5, 0, 0],
                [0, 0, 0, -2.5, 0, 0],
                [0, 0, 0, 0, -20, 20],
                [0, 0, 0, 0, 0, -20],
            ],
        ),
    ),
}


def resized(pi: Array, T: Array, phases: int) -> tuple[Array, Array]:
    """π and T with phases dropped from the end, or added there. A valid pair stays valid.

    A new phase takes over half of the exits of the one before it, so that it matters at once.
    """
    pi, T = pi[:phases].copy(), T[:phases, :phases].copy()
    pi[0] += max(1 - pi.sum(), 0)
    while len(pi) < phases:
        leaving = max(-T[-1].sum(), 0)
        pi, T = np.append(pi, 0), np.pad(T, (0, 1))
        T[-2, -1], T[-1, -1] = leaving / 2, -1
    return pi, T
