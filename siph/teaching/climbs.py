"""A fit recorded step by step, from a start that both methods can share."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.fitting.job import Job, PreparedData
from siph.fitting.progress import Progress
from siph.fitting.spec import Spec, spec_of
from siph.intensities import Pareto
from siph.likelihood.phase_type import Likelihood
from siph.models.phase_type import PhaseType
from siph.models.univariate import Model
from siph.solvers.em import em_step

PHASES = 3


@dataclass(frozen=True)
class Ascent:
    """The log-likelihood at the start and after each step. Past its last step, a climb stays put."""

    start: Model
    logliks: tuple[float, ...]
    converged: bool
    _steps: tuple[Progress, ...]

    @property
    def steps(self) -> int:
        """The number of iterations made."""
        return len(self._steps)

    def loglik(self, step: int) -> float:
        """The log-likelihood after `step` iterations."""
        return self.logliks[min(step, self.steps)]

    def model(self, step: int) -> Model:
        """The model after `step` iterations."""
        model = self._steps[min(step, self.steps) - 1].model if step else self.start
        assert isinstance(model, Model)
        return model


def random_start(data: Lifetimes, seed: int) -> Model:
    """A matrix-Pareto model of roughly the data's size, and otherwise a blind guess."""
    rng = np.random.default_rng(seed)
    rates = np.exp(rng.uniform(0, 3, PHASES))
    T = np.diag(rates[:-1] * rng.uniform(0.2, 0.9, PHASES - 1), 1) - np.diag(rates)
    scale = float(np.median(data.time) * np.exp(rng.uniform(-1, 2)))
    return Model(PhaseType(rng.dirichlet(np.full(PHASES, 2.0)), T), Pareto(scale))


def ascent(data: Lifetimes, start: Model, method: str, most_steps: int) -> Ascent:
    """Fit `data` from `start` by `method`, and record up to `most_steps` iterations."""
    steps: list[Progress] = []
    result = Job(PreparedData(data), spec_of(start), method, 1, most_steps, start, steps.append).run()
    logliks = (start.loglik(data), *(step.loglik for step in steps))
    return Ascent(start, logliks, result.status != "max_iter", tuple(steps))


class Iteration(NamedTuple):
    """One E-step and one M-step for the chain, with the clock held.

    The E-step gives the expected `starts` in, `jumps` between and `exits` from the phases, and the `times`
    spent in them on the clock, each added up over the rows. `gain` is the rise in log-likelihood.
    """

    before: PhaseType
    starts: Array
    jumps: Array
    exits: Array
    times: Array
    after: PhaseType
    gain: float


def iteration(data: Lifetimes, model: Model) -> Iteration:
    """What the solver's next step from `model` computes. The data must be exact or right-censored."""
    spec = spec_of(model)
    assert isinstance(spec, Spec)
    observations = PreparedData(data).terms(spec)[2]
    likelihood = Likelihood(observations, spec.layout(observations.standards), resolution=1)
    x, (block,) = likelihood.coordinates(model), likelihood.layout.blocks
    current = likelihood(x)
    assert current is not None
    expected, following = likelihood.e_step(current, 0), em_step(likelihood, current, False) or current
    counts = expected.by_moves * block.moves(x)
    # The solver counts time in a unit of its own.
    times = expected.times * np.exp(x[block.rates]) / -np.diag(model.phase_type.T)
    after = likelihood.distribution(following.x).marginal(0).phase_type
    gain = following.loglik - current.loglik
    return Iteration(model.phase_type, counts[-1, :-1], counts[:-1, :-1], counts[:-1, -1], times, after, gain)


def summits(ascents: list[Ascent], apart: float = 0.01) -> list[float]:
    """The distinct heights at which the converged climbs ended, highest first."""
    heights = sorted((climb.logliks[-1] for climb in ascents if climb.converged), reverse=True)
    return [height for i, height in enumerate(heights) if i == 0 or heights[i - 1] - height > apart]
