"""Where answers lie on a survival curve. Places are on the scale of the fit, as the plots are."""

import math
from collections.abc import Collection
from typing import NamedTuple

from siph.answers.questions import Question
from siph.answers.result import Answer, Answers
from siph.report.answers import with_span

# No plot is stretched by more than this factor beyond the data, which would leave nothing of them to see.
FURTHEST = 1e6


class Mark(NamedTuple):
    """An answer at one place, or over a stretch from `at` to `end`, which may be infinite.

    Attributes:
        group: The position of its group among those answered for, or None for all the rows.
        figure: The answer and its interval, in words.
        low, high: The interval of the place, where that is the answer itself; otherwise NaN.
    """

    title: str
    group: int | None
    figure: str
    at: float
    end: float | None = None
    low: float = math.nan
    high: float = math.nan

    @property
    def places(self) -> tuple[float, ...]:
        """What a plot must reach to show it."""
        return tuple(place for place in (self.at, self.end) if place and place < math.inf)


def marks_of(found: Answers, questions: Collection[Question], largest: float) -> tuple[Mark, ...]:
    """For those `questions` that have a place within reach of the data's `largest` value."""
    groups = list(dict.fromkeys(row.group for row in found if row.group))
    marks = []
    for row in found:
        if row.question not in questions or row.contrast or (groups and not row.group):
            continue
        mark = _placed(row, found.title(row), groups.index(row.group) if groups else None, found.threshold)
        if mark and mark.places and all(largest / FURTHEST**2 < x < largest * FURTHEST for x in mark.places):
            marks.append(mark)
    return tuple(marks)


def _placed(row: Answer, title: str, group: int | None, threshold: float) -> Mark | None:
    kind, numbers = row.question.kind, row.question.numbers
    if row.question.without:  # it lies on another curve
        return None
    if row.question.annual:  # these are about each loss too, and the others have no place on its curve
        kind = {"annual_layer": "layer", "loss_level": "return_level", "loss_period": "beyond"}.get(kind, "")
        numbers = numbers[:2]

    def moved(value: float) -> float:
        return max(value - threshold, 0.0)

    named = (title, group, with_span(row))
    if kind in ("quantile", "return_level"):
        return Mark(*named, moved(row.value), low=moved(row.low), high=moved(row.high))
    if kind in ("beyond", "probability_by", "return_period"):
        return Mark(*named, moved(numbers[0]))
    if kind == "layer":
        return Mark(*named, moved(numbers[1]), moved(sum(numbers)))
    if kind == "mean_between":
        return Mark(*named, moved(numbers[0]), moved(numbers[1]))
    return Mark(*named, 0.0, moved(numbers[0])) if kind == "limited_mean" else None
