"""The search for the highest of many local maxima.

A model is fitted after the models it contains: one phase fewer, and a simpler scaling. Their fits seed
its starts and set a floor under its result. Many starts then race, and the laggards drop out in rounds.
"""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from siph.errors import FitError
from siph.fitting.climb import Climb
from siph.fitting.layout import Layout
from siph.fitting.likelihood import Likelihood
from siph.fitting.observations import Observations
from siph.fitting.point import Point, to_model
from siph.fitting.progress import Callback, Progress
from siph.fitting.spec import FRACTIONAL, Spec
from siph.fitting.starts import Starts, embedded

SEARCH_TOLERANCE = 1e-4
_SEARCH_SHARE = 0.95  # of the progress bar


class Stopped(Exception):
    """The callback asked to stop."""


class Plan(NamedTuple):
    """How many starts of each kind, and the rounds as (starts kept, further iterations)."""

    random: int
    grown: int
    rescaled: int
    rounds: tuple[tuple[int, int], ...]

    @property
    def work(self) -> int:
        return sum(min(kept, sum(self[:3])) * iterations for kept, iterations in self.rounds)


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
        self.leader: Climb | None = None
        self.winners: dict[Spec, Climb] = {}
        self._stage, self._iteration = "", 0
        self._fraction, self._goal, self._pace = 0.0, 0.0, 0.0

    def with_nested_models(self) -> Climb:
        """The default search."""
        ladder = list(dict.fromkeys(_ladder(self.spec)))
        costs = np.cumsum([_plan(spec).work * (1 if spec.scaling == "none" else 2.5) for spec in ladder])
        for spec, goal in zip(ladder, _SEARCH_SHARE * costs / costs[-1], strict=True):
            plan, (likelihood, starts) = _plan(spec), self._prepare(spec)
            smaller, simpler = (self.winners.get(other or spec) for other in (_smaller(spec), _simpler(spec)))
            points = [starts.random() for _ in range(plan.random)]
            if smaller is not None:
                points += [starts.grown(smaller.current.point, turn) for turn in range(plan.grown)]
            if simpler is not None:
                points += [starts.rescaled(simpler.current.point) for _ in range(plan.rescaled)]
            self.begin(f"Searching: {spec.label}", goal, plan.work)
            winner = self._race(self._climbs(likelihood, points, starts), plan.rounds)
            for nested in (smaller, simpler):
                if nested is not None and nested.loglik > winner.loglik - SEARCH_TOLERANCE:
                    winner = max(
                        winner, self._inherit(nested, likelihood) or winner, key=lambda climb: climb.loglik
                    )
            self.winners[spec] = winner
        return self.winners[self.spec]

    def from_starts(self, count: int, initial: Point | None) -> Climb:
        """Race `count` starts. `initial` is the first of them, and is also grown if it has too few phases."""
        likelihood, starts = self._prepare(self.spec)
        points = [starts.random() for _ in range(count - (initial is not None))]
        climbs = []
        if initial is not None:
            same = embedded(initial, self.spec, self.observations.standards)
            climbs = [climb for climb in [self._climb(likelihood, same, warm_up=0)] if climb]
            if _shape(initial) != _shape(same):
                kept = [
                    new._replace(log_rates=old.log_rates, moves=old.moves)
                    for new, old in zip(same.margins, initial.margins, strict=True)
                ]
                points += [starts.grown(Point(tuple(kept), same.scaling), turn) for turn in range(6)]
            elif not climbs:
                raise FitError("init gives these data a likelihood too small to compute. Fit without init.")
        if points:
            climbs += self._climbs(likelihood, points, starts)
        rounds = ((len(climbs), 25), (max(3, len(climbs) // 3), 40), (3, 150))
        self.begin(f"Fitting: {self.spec.label}", 0.5, Plan(len(climbs), 0, 0, rounds).work)
        return self._race(climbs, rounds)

    def begin(self, stage: str, goal: float, iterations: int) -> None:
        """Start a stage that should take the progress to `goal` in about so many iterations."""
        self._fraction = max(self._fraction, self._goal)
        self._stage, self._goal, self._pace = stage, float(goal), 2 / iterations

    def report(self, climb: Climb) -> None:
        if self.leader is None or climb.loglik >= self.leader.loglik:
            self.leader = climb
        self._iteration += 1
        if self._callback is None:
            return
        self._fraction += max(0, self._goal - self._fraction) * min(self._pace, 1)
        point, spec, standards = self.leader.current.point, self.spec, self.observations.standards
        progress = Progress(
            self._iteration,
            self._stage,
            self._fraction,
            climb.loglik,
            self.leader.loglik,
            tuple(climb.history),
            lambda: to_model(embedded(point, spec, standards), standards),
        )
        try:
            answer = self._callback(progress)
        except StopIteration:
            answer = True
        if isinstance(answer, bool | np.bool_) and answer:
            raise Stopped

    def _prepare(self, spec: Spec) -> tuple[Likelihood, Starts]:
        # Each model has its own random stream, so it is searched alike on its own and within a larger one.
        rng = np.random.default_rng([self._seed, zlib.crc32(repr(spec).encode())])
        layout = Layout(spec, self.observations.standards)
        return Likelihood(self.observations, layout), Starts(layout, self.observations.standards, rng)

    def _climb(self, likelihood: Likelihood, point: Point, warm_up: int) -> Climb | None:
        start = likelihood(likelihood.layout.pack(point))
        return start and Climb(likelihood, start, self._method, self._max_iter, warm_up)

    def _climbs(self, likelihood: Likelihood, points: Iterable[Point], starts: Starts) -> list[Climb]:
        climbs = []
        for point in points:
            climb = self._climb(likelihood, point, WARM)
            for _ in range(30):
                climb = climb or self._climb(likelihood, starts.random(), WARM)
            climbs += [climb] if climb else []
        if not climbs:
            raise FitError(
                f"{likelihood.layout.spec.label} gives these data a likelihood too small to compute: "
                "they span too many decades for it. Try the Pareto intensity, or check the extreme values."
            )
        return climbs

    def _inherit(self, nested: Climb, likelihood: Likelihood) -> Climb | None:
        """The nested fit as a start of the larger model, with the history that led to it."""
        point = embedded(nested.current.point, likelihood.layout.spec, self.observations.standards)
        if climb := self._climb(likelihood, point, warm_up=0):
            climb.history = [value + climb.loglik - nested.loglik for value in nested.history]
        return climb

    def _race(self, climbs: list[Climb], rounds: Iterable[tuple[int, int]]) -> Climb:
        slowness = 5 if self._method == "em" else 1
        for kept, iterations in rounds:
            climbs = climbs[:kept]
            for climb in climbs:
                climb.advance(slowness * iterations, SEARCH_TOLERANCE, self.report)
            climbs.sort(key=lambda climb: -climb.loglik)
        return climbs[0]


WARM = 3


def _plan(spec: Spec) -> Plan:
    total, mixed = sum(spec.phases), spec.scaling != "none"
    if max(spec.phases) == 1:
        return Plan(4 if mixed else 2, 0, 1 if mixed else 0, ((9, 15), (2, 100)))
    if total == 2:
        return Plan(4, 6, 2 if mixed else 0, ((99, 12), (5, 15), (2, 80)))
    if total <= 4 and spec.dimension == 1:
        return Plan(10, 12, 2 if mixed else 0, ((99, 14), (10, 15), (5, 25), (2, 100)))
    return Plan(2, 6, 1 if mixed else 0, ((99, 15), (4, 20), (2, 30), (1, 100)))


def _smaller(spec: Spec) -> Spec | None:
    """The model with a phase fewer, taken from the last of the largest margins."""
    index = max(range(spec.dimension), key=lambda i: (spec.phases[i], i))
    phases = tuple(count - (i == index) for i, count in enumerate(spec.phases))
    return replace(spec, phases=phases) if min(phases) else None


def _simpler(spec: Spec) -> Spec | None:
    if spec.scaling == "none":
        return None
    intensity = tuple("constant" if name == FRACTIONAL else name for name in spec.intensity)
    return replace(
        spec, intensity=intensity, scaling="gamma" if spec.scaling == "correlated_gamma" else "none", atoms=2
    )


def _ladder(spec: Spec) -> Iterator[Spec]:
    """`spec` after every model that it is built on."""
    rungs: list[Spec] = []
    rung: Spec | None = spec
    while rung is not None:
        rungs.append(rung)
        rung = _smaller(rung)
    for rung in reversed(rungs):
        simpler = [rung]
        while (next_simpler := _simpler(simpler[-1])) is not None:
            simpler.append(next_simpler)
        yield from reversed(simpler)


def _shape(point: Point) -> tuple[object, ...]:
    return (point.scaling.name, *((margin.intensity.name, len(margin.log_rates)) for margin in point.margins))
