"""Telling the callback how a fit goes, and keeping the best point for a stop at any moment."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from siph.arrays import Array
from siph.errors import FitError
from siph.fitting.progress import Callback, Progress, asks_to_stop
from siph.likelihood.objective import ModelObjective, SingleModel
from siph.solvers.run import Stretch

_LONGEST_SILENCE = 0.2  # seconds


class Stopped(Exception):
    """The callback asked to stop."""


class Iterate(NamedTuple):
    """A point that some start has reached, and the log-likelihoods on the way to it."""

    objective: ModelObjective
    x: Array
    history: tuple[float, ...]


class Monitor:
    """Calls `callback` for each iteration. `build` makes a model of an objective and its coordinates.

    `watch` is a cheaper callback, asked now and then. If it returns True the fit is given up, with no result.
    """

    def __init__(
        self,
        callback: Callback | None,
        build: Callable[[ModelObjective, Array], SingleModel],
        watch: Callable[[], object] | None = None,
    ) -> None:
        self._callback, self._build, self._watch = callback, build, watch
        self.leader: Iterate | None = None
        self.goal = 0.0
        self._stage, self._iteration, self._fraction, self._pace = "", 0, 0.0, 0.0
        self._last: Progress | None = None
        self._follows, self._called = False, time.monotonic()

    def begin(self, stage: str, goal: float, iterations: int, leader: Iterate | None = None) -> None:
        """Start a stage that should take the progress to `goal` in about so many iterations.

        With a `leader`, only that start goes on, and it leads also when finer terms lower its score.
        """
        self._fraction = max(self._fraction, self.goal)
        self._stage, self.goal, self._pace = stage, float(goal), min(2 / iterations, 1)
        self.leader, self._follows = leader or self.leader, leader is not None

    def report(self, stretch: Stretch) -> None:
        """Pass on each iteration of `stretch`, and raise `Stopped` if the callback asks for that."""
        if self._callback is None:
            return self.pulse()
        for count, row in enumerate(stretch.path, len(stretch.history) - len(stretch.path) + 1):
            history = stretch.history[:count]
            if self.leader is None or self._follows or history[-1] >= self.leader.history[-1]:
                self.leader = Iterate(stretch.objective, row[2:], history)
            self._iteration += 1
            self._fraction += max(0, self.goal - self._fraction) * self._pace
            objective, x, best = self.leader
            model = partial(self._build, objective, x)
            self._last = Progress(
                self._iteration, self._stage, self._fraction, history[-1], best[-1], history, model
            )
            self._tell(self._callback, self._last)
        self._called = time.monotonic()

    def pulse(self) -> None:
        """Between iterations on large data, repeat the last report now and then, as a chance to stop."""
        if self._watch is not None and self._watch():
            raise FitError("The fit was stopped.")
        if self._callback and self._last and time.monotonic() > self._called + _LONGEST_SILENCE:
            self._tell(self._callback, self._last)
            self._called = time.monotonic()

    @staticmethod
    def _tell(callback: Callback, progress: Progress) -> None:
        if asks_to_stop(callback, progress):
            raise Stopped
