"""Sample paths of the hidden chain, and three ways to stretch the same paths into a power tail."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from siph.arrays import Array, Indices
from siph.intensities import Pareto, Weibull
from siph.models.phase_type import PhaseType
from siph.models.univariate import Model
from siph.scalings import Gamma, MittagLeffler

# Its slowest rate of decay is 1, which the time change relies on for its index.
CHAIN = PhaseType([1, 0, 0], [[-3, 3, 0], [0, -3, 2], [1, 0, -2.5]])


class Path(NamedTuple):
    """The phases visited, and the time spent in each."""

    phases: Indices
    stays: Array


def sample_path(law: PhaseType, rng: np.random.Generator) -> Path:
    """Run the chain of `law` until it is absorbed."""
    rates = -np.diag(law.T)
    moves = np.column_stack([law.T + np.diag(rates), law.exit_rates]) / rates[:, None]
    visited = [rng.choice(law.phases, p=law.pi)]
    while (following := rng.choice(law.phases + 1, p=moves[visited[-1]])) < law.phases:
        visited.append(following)
    return Path(np.array(visited), rng.standard_exponential(len(visited)) / rates[visited])


def sample_paths(law: PhaseType, count: int, seed: int) -> list[Path]:
    """`count` independent paths."""
    return [sample_path(law, rng) for rng in np.random.default_rng(seed).spawn(count)]


def lifetime_histogram(law: PhaseType, size: int, edges: Array, seed: int) -> Array:
    """The density of `size` simulated lifetimes between `edges`. Those beyond count towards the whole."""
    return np.histogram(law.sample(size, np.random.default_rng(seed)), edges)[0] / (size * np.diff(edges))


def _faster(factor: float) -> PhaseType:
    return PhaseType(CHAIN.pi, CHAIN.T * factor)


def _slowing_clock(stays: Array, index: float, _: np.random.Generator) -> Array:
    return np.diff(index * np.expm1(np.cumsum(stays) / index), prepend=0)


def _one_scale(stays: Array, index: float, rng: np.random.Generator) -> Array:
    # By inversion, so that a path keeps its luck when the index moves.
    return stays * index / gammaincinv(index, rng.random())


def _stalling_clock(stays: Array, index: float, rng: np.random.Generator) -> Array:
    """Each stay becomes a Mittag-Leffler waiting time, independently of the others."""
    return (stays / np.exp(MittagLeffler(index).sample_logs(len(stays), rng))) ** (1 / index)


class Way(NamedTuple):
    """`stretch` turns the stays of a path of `CHAIN` into those of a lifetime from `model(index)`."""

    label: str
    model: Callable[[float], Model]
    stretch: Callable[[Array, float, np.random.Generator], Array]

    def paths(self, index: float, count: int, seed: int) -> list[Path]:
        """With the same seed, every way and index stretches the same paths."""
        generators = np.random.default_rng(seed).spawn(count)
        plain = [(sample_path(CHAIN, rng), rng) for rng in generators]
        return [Path(path.phases, self.stretch(path.stays, index, rng)) for path, rng in plain]


WAYS = {
    "plain": Way("Plain chain", lambda _: Model(CHAIN), lambda stays, *_: stays),
    "time_change": Way("Time change", lambda index: Model(_faster(index), Pareto(index)), _slowing_clock),
    "random_scale": Way(
        "Random scale", lambda index: Model(_faster(1 / index), scaling=Gamma(index)), _one_scale
    ),
    "fractional": Way(
        "Fractional time", lambda index: Model(CHAIN, Weibull(index), MittagLeffler(index)), _stalling_clock
    ),
}
