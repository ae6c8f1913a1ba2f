"""The search for the highest of many local maxima.

A model is fitted along with the models it contains: one phase fewer, and a simpler scaling. Their fits seed
its starts and set a floor under its result. Of its many starts, each runs until it has no hope of winning.
"""

import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import replace

import numpy as np

from siph.errors import FitError
from siph.fitting.progress import Callback, Progress
from siph.fitting.spec import DEFAULT_STRUCTURE, Spec
from siph.fitting.starts import Start, Starts, embedded
from siph.likelihood.observations import Observations
from siph.likelihood.phase_type import Likelihood
from siph.likelihood.point import Point, to_model
from siph.solvers.run import Run

_TRIAL_TOLERANCE = 1e-3
_LONGEST_TRIAL = {"accelerated": 120, "em": 200}
_SEARCH_SHARE = 0.95  # of the progress bar

# The fits of one grid share their data and options, so they would all repeat the same unscaled fits.
# Whoever runs such fits may set this to a dictionary for them to share. It changes no result.
SIMPLER_FITS: ContextVar[dict[Spec, Run] | None] = ContextVar("simpler_fits", default=None)


class Stopped(Exception):
    """The callback asked to stop."""


class Search:
    """Runs the starts, reports each iteration, and keeps the `leader` for a stop at any moment."""

    def __init__(
        self,
        observations: Observations,
        spec: Spec,
        method: str,
        seed: int,
        max_iter: int,
        callback: Callback | None,
    ) -> None:
        self.observations, self.spec = observations, spec
        self._method, self._seed, self._max_iter, self._callback = method, seed, max_iter, callback
        self.leader: Run | None = None
        self.winners: dict[Spec, Run] = {}
        self._stage, self._iteration = "", 0
        self._fraction, self._goal, self._pace = 0.0, 0.0, 0.0

    def with_nested_models(self) -> Run:
        """The default search."""
        # A redundant scaling adds no distribution to the model without it, which is far quicker to fit.
        top = replace(self.spec, scaling="none") if self.spec.exponent_is_redundant else self.spec
        ladder = list(_descent(top, _smaller))[::-1]
        total = sum(_cost(spec) for rung in ladder for spec in _descent(rung, _simpler))
        for rung in ladder:
            self._fit_rung(rung, _SEARCH_SHARE / total)
        return self.winners[top]

    def _fit_rung(self, spec: Spec, progress_per_cost: float) -> Run:
        """Fit `spec` and the simpler models with its phases, after those with a phase fewer."""
        likelihood, starts = self._prepare(spec, resolution=0 if spec.scaling == "none" else -1)
        random, grown = _start_counts(spec)
        smaller = self.winners.get(_smaller(spec) or spec)
        queue = [starts.grown(smaller.current.point, turn) for turn in range(grown)] if smaller else []
        queue += [starts.random(turn) for turn in range(random)]
        winner = self._race(spec, likelihood, queue, starts, self._goal + progress_per_cost * _cost(spec))
        contained = [smaller] if smaller else []
        if (simpler := _simpler(spec)) is not None:
            with suppress(FitError):  # a lighter tail may be unable to reach these data at all
                contained.append(other := self._fit_simpler(simpler, progress_per_cost))
                again = [starts.rescaled(other.current.point)]
                winner = _better(
                    self._race(spec, likelihood, again, starts, self._goal, winner.loglik), winner
                )
        for nested in contained:
            if nested.loglik > winner.loglik:
                winner = _better(winner, self._inherit(nested, spec, likelihood))
        self.winners[spec] = winner
        return winner

    def _fit_simpler(self, spec: Spec, progress_per_cost: float) -> Run:
        known = SIMPLER_FITS.get()
        if known is None or spec.scaling != "none":
            return self._fit_rung(spec, progress_per_cost)
        if spec not in known:
            known[spec] = self._fit_rung(spec, progress_per_cost)
        self.winners[spec] = known[spec]
        return known[spec]

    def from_starts(self, count: int, initial: Point | None) -> Run:
        """Try `count` starts. `initial` is the first of them, and is also grown if its model is smaller."""
        likelihood, starts = self._prepare(self.spec)
        queue = []
        if initial is not None:
            same = embedded(initial, self.spec, self.observations.standards)
            queue.append(Start(same, warm_up=0))
            if _shape(initial) != _shape(same):
                pairs = zip(initial.margins, same.margins, strict=True)
                smaller = Point(
                    tuple(old._replace(intensity=new.intensity) for old, new in pairs), same.scaling
                )
                queue += [
                    starts.grown(smaller, turn)
                    for turn in range(4 if _phases(initial) != _phases(same) else 1)
                ]
                if type(initial.scaling) is not type(same.scaling) or same.scaling.free_atoms:
                    queue += [
                        starts.grown(smaller._replace(scaling=starts.scaling()), turn) for turn in range(3)
                    ]
        queue += [starts.random(turn) for turn in range(count - (initial is not None))]
        return self._race(self.spec, likelihood, queue, starts, _SEARCH_SHARE if len(queue) > 1 else 0.2)

    def begin(self, stage: str, goal: float, iterations: int) -> None:
        """Start a stage that should take the progress to `goal` in about so many iterations."""
        self._fraction = max(self._fraction, self._goal)
        self._stage, self._goal, self._pace = stage, float(goal), 2 / iterations

    def report(self, run: Run) -> None:
        if self.leader is None or run.loglik >= self.leader.loglik:
            self.leader = run
        self._iteration += 1
        if self._callback is None:
            return
        self._fraction += max(0, self._goal - self._fraction) * min(self._pace, 1)
        point, spec, standards = self.leader.current.point, self.spec, self.observations.standards
        progress = Progress(
            self._iteration,
            self._stage,
            self._fraction,
            run.loglik,
            self.leader.loglik,
            tuple(run.history),
            lambda: to_model(embedded(point, spec, standards), standards),
        )
        try:
            answer = self._callback(progress)
        except StopIteration:
            answer = True
        if isinstance(answer, bool | np.bool_) and answer:
            raise Stopped

    def _prepare(self, spec: Spec, resolution: int = 0) -> tuple[Likelihood, Starts]:
        # Each model has its own random stream, so it is searched alike on its own and within a larger one.
        rng = np.random.default_rng([self._seed, zlib.crc32(repr(spec).encode())])
        layout = spec.layout(self.observations.standards)
        return Likelihood(self.observations, layout, resolution), Starts(
            layout, self.observations.standards, rng
        )

    def _run(self, likelihood: Likelihood, start: Start) -> Run | None:
        evaluation = likelihood(likelihood.layout.pack(start.point))
        return evaluation and Run(likelihood, evaluation, self._method, self._max_iter, start.warm_up)

    def _inherit(self, nested: Run, spec: Spec, likelihood: Likelihood) -> Run | None:
        """The nested fit as a start of the larger model, with the history that led to it."""
        point = embedded(nested.current.point, spec, self.observations.standards)
        if run := self._run(likelihood, Start(point, warm_up=0)):
            run.history = [value + run.loglik - nested.loglik for value in nested.history]
        return run

    def _race(
        self,
        spec: Spec,
        likelihood: Likelihood,
        queue: list[Start],
        starts: Starts,
        goal: float,
        rival: float = -np.inf,
    ) -> Run:
        """Run each start for as long as it might overtake `rival` and the best one before it."""
        label, best = spec.label, None
        goals = np.linspace(self._goal, goal, len(queue) + 1)[1:]
        for number, start in enumerate(queue, 1):
            run = self._run(likelihood, start)
            for turn in range(20):
                run = run or self._run(likelihood, starts.random(turn))
            if run is not None:
                self.begin(f"{label}: start {number} of {len(queue)}", goals[number - 1], 40)
                rival = rival if best is None else max(rival, best.loglik)
                run.advance(_LONGEST_TRIAL[self._method], _TRIAL_TOLERANCE, self.report, rival)
                best = _better(run, best)
        if best is None:
            raise FitError(
                f"{label} gives these data a likelihood too small to compute: they span too many decades "
                "for it. Try the Pareto intensity, or check the extreme values."
            )
        if best.loglik >= rival:
            best.converge(_LONGEST_TRIAL[self._method], _TRIAL_TOLERANCE / 30, self.report)
        return best


def _better(run: Run, other: Run | None) -> Run:
    return other if other is not None and other.loglik >= run.loglik else run


def _start_counts(spec: Spec) -> tuple[int, int]:
    """How many starts are random, and how many grow from the fit with a phase fewer."""
    unscaled = spec.scaling == "none"
    if max(spec.phases) == 1:
        return (2 if unscaled else 3), 0
    if spec.phases == (2,):
        return (8 if unscaled else 5), 4
    if spec.phases in ((3,), (4,)):
        return (24, 4) if unscaled else (14, 8)
    return 3, 4


def _cost(spec: Spec) -> int:
    return sum(_start_counts(spec)) * min(sum(spec.phases), 4) * (1 if spec.scaling == "none" else 2)


def _smaller(spec: Spec) -> Spec | None:
    """The model with a phase fewer, taken from the last of the largest margins."""
    index = max(range(spec.dimension), key=lambda i: (spec.phases[i], i))
    phases = tuple(count - (i == index) for i, count in enumerate(spec.phases))
    return replace(spec, phases=phases) if min(phases) else None


def _simpler(spec: Spec) -> Spec | None:
    """The model with the same phases that this one generalises."""
    if spec.structure == "general":
        return replace(spec, structure=DEFAULT_STRUCTURE)
    simpler = spec.default_scaling().generalises
    return None if simpler is None else spec.with_scaling(simpler)


def _descent(spec: Spec | None, step: Callable[[Spec], Spec | None]) -> Iterator[Spec]:
    while spec is not None:
        yield spec
        spec = step(spec)


def _shape(point: Point) -> tuple[object, ...]:
    families = [point.scaling, *(margin.intensity for margin in point.margins)]
    return (*((family.name, len(family.coordinates())) for family in families), *_phases(point))


def _phases(point: Point) -> list[int]:
    return [len(margin.log_rates) for margin in point.margins]
