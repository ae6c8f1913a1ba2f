"""Figures that set a model against the population, or that are about its excess alone."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from siph.answers.groups import Group
from siph.answers.questions import Question
from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import FittedLaw, expected
from siph.models import AnyModel, Distribution, Population
from siph.uncertainty.draws import Draws, Heartbeat

_PROFILES = 8
_FEW_CURES = 0.05  # of the draws, which an interval would leave out


def of_all_causes(question: Question) -> Question:
    """The figure of the whole curve from which `question` follows; itself, unless it is a relative one."""
    kind = {"relative_survival": "beyond", "years_lost": "limited_mean"}.get(question.kind)
    return Question(kind, question.numbers) if kind else replace(question, without=())


class Relative:
    """The figures of `questions`, from those of a `group` that was asked each `of_all_causes`.

    Relative survival and life-years lost are such figures, scaled and moved by the mortality table's.
    """

    def __init__(self, questions: Sequence[Question], group: Group) -> None:
        self._group, self._scale, self._shift = group, np.ones(len(questions)), np.zeros(len(questions))
        data, whole = group.rows, group.above
        if data.people is not None:
            table = Population(expected(data, whole.start), whole.start, whole.stop, whole.threshold)
            for place, one in enumerate(questions):
                if one.kind == "relative_survival":
                    self._scale[place] = 1 / (float(table.sf(one.numbers[0])) or math.nan)
                elif one.kind == "years_lost":
                    self._scale[place] = -data.people.years_a_unit
                    self._shift[place] = data.people.years_a_unit * table.limited_mean(one.numbers[0])
        self.values, self.narrowed = self._moved(group.values), group.narrowed

    def observed(self, upper: bool) -> Array:
        """From the data's own curve; NaN beyond it."""
        return self._moved(self._group.observed(upper))

    def observed_draws(self, count: int, seed: int) -> Array:
        """From the curves that the data alone leave plausible."""
        return self._moved(self._group.observed_draws(count, seed))

    def drawn(self, draws: Draws, heartbeat: Heartbeat) -> tuple[Array, list[Question]]:
        """The figures of each draw, and the questions for which they are rough."""
        figures, rough = self._group.drawn(draws, heartbeat)
        return self._moved(figures), rough

    def _moved(self, figures: Array) -> Array:
        with np.errstate(invalid="ignore", over="ignore"):
            return figures * self._scale + self._shift


class Cured:
    """The share of the rows of `data` that the model itself never ends, whatever a mortality table does."""

    def __init__(
        self, data: Lifetimes, start: float, model: AnyModel, own: Callable[[AnyModel], Distribution]
    ) -> None:
        self._law, self._own = FittedLaw(own(model), data.replace(people=None), start, _PROFILES), own
        self._end = float(np.max(np.where(data.right_censored, data.time, data.upper)))
        self._has_survivors = bool(data.right_censored.any())
        self.values, self.narrowed = np.array([self._law.cure_fraction]), np.zeros(1, bool)

    def observed(self, upper: bool) -> Array:
        """NaN: no follow-up is long enough to show it."""
        return np.full(1, np.nan)

    def observed_draws(self, count: int, seed: int) -> Array:
        """NaN."""
        return np.full((count, 1), np.nan)

    def drawn(self, draws: Draws, heartbeat: Heartbeat) -> tuple[Array, list[Question]]:
        """The share in each draw. If no model can cure, that leaves open any share that outlasts the data."""
        found = draws.measure(lambda one: self._law.of(self._own(one)).cure_fraction, (1,), heartbeat)
        if self._has_survivors and np.mean(found > 0) < _FEW_CURES:
            found[: len(draws), 0] = np.linspace(0, 1, len(draws)).round() * self._law.sf(self._end)
        return found, []
