"""The search for the highest of many local maxima.

A model is fitted along with the models it contains: one phase fewer, and a simpler scaling. Their fits seed
its starts and set a floor under its result. Of its many starts, each runs until it has no hope of winning.
"""

import math
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from siph.errors import FitError
from siph.fitting.embedding import embedded
from siph.fitting.monitor import Monitor
from siph.fitting.race import Race
from siph.fitting.spec import DEFAULT_STRUCTURE, Spec
from siph.fitting.starts import Start, Starts
from siph.likelihood.observations import Observations
from siph.likelihood.phase_type import Likelihood
from siph.likelihood.point import Point
from siph.solvers.run import Run

# Starts are ranked when they gain less than the first in three steps, and the best goes on to the second.
_TRIAL_TOLERANCE, _WINNER_TOLERANCE = 1e-3, 1e-3 / 30
_LONGEST_TRIAL = {"accelerated": 120, "em": 200}
_MOST_REDRAWS = 20  # of a start at which the likelihood cannot be computed
_SEARCH_SHARE = 0.95  # of the progress bar

# For each model, the runs that lasted, the best first. Fits with the same data and options may share one of
# these, since they would repeat each other's smaller models. That changes no result.
RunsBySpec = dict[Spec, list[Run]]


class Search:
    """Runs the starts. With a `slack`, those that might come that near the best are kept going too."""

    def __init__(
        self,
        observations: Observations,
        spec: Spec,
        monitor: Monitor,
        method: str,
        seed: int,
        max_iter: int,
        known: RunsBySpec | None = None,
        slack: float = 0.0,
    ) -> None:
        self.observations, self.spec, self.monitor = observations, spec, monitor
        self._method, self._seed, self._max_iter, self._slack = method, seed, max_iter, slack
        self._known = {} if known is None else known
        self.runs_by_spec: RunsBySpec = {}

    def with_nested_models(self, top: Spec) -> Run:
        """The default search."""
        ladder = list(_descent(top, _smaller))[::-1]
        total = sum(_cost(spec) for larger in ladder for spec in _descent(larger, _simpler))
        for spec in ladder:
            self._fit(spec, _SEARCH_SHARE / total)
        return self.runs_by_spec[top][0].copy()

    def _fit(self, spec: Spec, progress_per_cost: float) -> Run:
        """Fit `spec` and the simpler models with its phases, after those with a phase fewer."""
        if spec in self._known:
            self.runs_by_spec |= {
                one: self._known[one] for one in _descent(spec, _simpler) if one in self._known
            }
            return self.runs_by_spec[spec][0]
        likelihood, starts = self._prepare(spec, resolution=-1 if spec.is_scaled else 0)
        random, grown = _start_counts(spec)
        contained = self.runs_by_spec.get(_smaller(spec) or spec, [])[:1]
        queue = [starts.grown(point_of(smaller), turn) for smaller in contained for turn in range(grown)]
        queue += [starts.random(turn) for turn in range(random)]
        runs = self._race(
            spec, likelihood, queue, starts, self.monitor.goal + progress_per_cost * _cost(spec)
        )
        if (simpler := _simpler(spec)) is not None:
            with suppress(FitError):  # a lighter tail may be unable to reach these data at all
                contained.append(other := self._fit(simpler, progress_per_cost))
                again = [starts.rescaled(point_of(other))]
                runs = _ranked(
                    runs + self._race(spec, likelihood, again, starts, self.monitor.goal, runs[0].loglik)
                )
        for nested in contained:
            if nested.loglik > runs[0].loglik and (inherited := self._inherit(nested, spec, likelihood)):
                runs = _ranked([inherited, *runs])
        self.runs_by_spec[spec] = self._known[spec] = runs
        return runs[0]

    def from_starts(self, spec: Spec, count: int, initial: Point | None) -> Run:
        """Try `count` starts. `initial` is the first of them, and is also grown if its model is smaller."""
        likelihood, starts = self._prepare(spec)
        queue = []
        if initial is not None:
            same = embedded(initial, spec, self.observations.standards)
            queue.append(Start(same, warm_up=0))
            if _shape(initial) != _shape(same):
                pairs = zip(initial.margins, same.margins, strict=True)
                smaller = Point(
                    tuple(old._replace(intensity=new.intensity) for old, new in pairs), same.scaling
                )
                ways = 4 if _phases(initial) != _phases(same) else 1
                queue += [starts.grown(smaller, turn) for turn in range(ways)]
                if type(initial.scaling) is not type(same.scaling) or same.scaling.free_atoms:
                    queue += [
                        starts.grown(smaller._replace(scaling=starts.scaling()), turn) for turn in range(3)
                    ]
        queue += [starts.random(turn) for turn in range(count - (initial is not None))]
        return self._race(spec, likelihood, queue, starts, _SEARCH_SHARE if len(queue) > 1 else 0.2)[0]

    def _prepare(self, spec: Spec, resolution: int = 0) -> tuple[Likelihood, Starts]:
        # Each model has its own random stream, so it is searched alike on its own and within a larger one.
        rng = np.random.default_rng([self._seed, zlib.crc32(repr(spec).encode())])
        standards = self.observations.standards
        likelihood = Likelihood(self.observations, spec.layout(standards), resolution, self._method == "em")
        return likelihood, Starts(likelihood.layout, standards, rng)

    def _run(self, likelihood: Likelihood, start: Start) -> Run | None:
        evaluation = likelihood(likelihood.layout.pack(start.point))
        return evaluation and Run(likelihood, evaluation, self._method, self._max_iter, start.warm_up)

    def _inherit(self, nested: Run, spec: Spec, likelihood: Likelihood) -> Run | None:
        """The nested fit as a start of the larger model, with the history that led to it."""
        point = embedded(point_of(nested), spec, self.observations.standards)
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
        rival: float = -math.inf,
    ) -> list[Run]:
        """The starts that lasted against `rival` and each other, the best first."""
        label, runs, monitor = spec.label, [], self.monitor
        for start in queue:
            run = self._run(likelihood, start)
            for turn in range(_MOST_REDRAWS):
                run = run or self._run(likelihood, starts.random(turn))
            runs += [run] if run else []
            monitor.pulse()
        if not runs:
            raise FitError(
                f"{label} gives these data a likelihood too small to compute: they span too many decades "
                "for it. Try the Pareto intensity, or check the extreme values."
            )
        begun, iterations = monitor.goal, _LONGEST_TRIAL[self._method]

        def announce(number: int) -> None:
            monitor.begin(
                f"{label}: start {number} of {len(runs)}", begun + (goal - begun) * number / len(runs), 40
            )

        race = Race(runs, iterations, _TRIAL_TOLERANCE, rival, self._slack)
        runs = _ranked(race.lasting_runs(announce, monitor.report))
        if runs[0].loglik >= rival:
            runs[0].converge(iterations, _WINNER_TOLERANCE, monitor.report)
        return runs


def point_of(run: Run) -> Point:
    """Where a run of a phase-type model stands."""
    assert isinstance(run.objective, Likelihood)
    return run.objective.layout.unpack(run.x)


def _ranked(runs: list[Run]) -> list[Run]:
    return sorted(runs, key=lambda run: -run.loglik)


def _start_counts(spec: Spec) -> tuple[int, int]:
    """How many starts are random, and how many grow from the fit with a phase fewer."""
    unscaled = not spec.is_scaled
    if max(spec.phases) == 1:
        return (2 if unscaled else 3), 0
    if spec.phases == (2,):
        return (8 if unscaled else 5), 4
    if spec.phases in ((3,), (4,)) or spec.chain.moves:
        return (24, 4) if unscaled else (14, 8)
    return 3, 4


def _cost(spec: Spec) -> int:
    return sum(_start_counts(spec)) * min(sum(spec.phases), 4) * (2 if spec.is_scaled else 1)


def _smaller(spec: Spec) -> Spec | None:
    """The model with a phase fewer, taken from the last of the largest margins."""
    index = max(range(spec.dimension), key=lambda i: (spec.phases[i], i))
    phases = tuple(count - (i == index) for i, count in enumerate(spec.phases))
    return replace(spec, phases=phases) if min(phases) and not spec.chain.moves else None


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
