"""Which plots mean something for these data, which two come first, and under which tab the others go."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from siph.answers import Question
from siph.diagnostics import has_hazards
from ...components import asking, derived, hazards, years
from . import covariates, plots, year
from .subject import Subject

Plot = Callable[[], None]


class Arrangement(NamedTuple):
    first: list[Plot]
    answers: list[Plot]
    checks: list[Plot]
    tail: list[Plot]


def arranged(subject: Subject) -> Arrangement:
    """The first two show the main figure, and how the model meets the data in the way that the field does."""
    fit, margin, view = subject
    data, field = derived.lifetime(fit.dataset, margin), asking.field(fit, margin)
    survival, histogram, qq, hazard = (
        partial(plot, subject) for plot in (plots.survival, plots.histogram, plots.qq, plots.hazard)
    )
    body = hazard if field != "losses" and data.right_censored.any() else histogram
    first: list[Plot] = [survival, qq if field == "reliability" else body]
    answers: list[Plot] = []
    if has_hazards(data):
        parts: list[Plot] = [partial(plots.hazard_part, subject, title) for title in hazards.titles(data)]
        first = parts[:2] if data.cause_labels else [survival, *parts]
        answers += parts
    if view.factor and len(covariates.curves(fit, margin, view)) > 1:
        answers.insert(0, gap := partial(plots.gap, subject))
        first = [survival, histogram if field == "losses" else gap]
    if years.subjects(fit):
        answers.append(total := partial(year.total, subject))
        answers += [partial(year.counts, subject)] if data.calendar else []
        if Question.parse(subject.request["questions"][0]).annual:
            first = [total, survival]
    is_seen = derived.shows_the_tail(fit.dataset, margin)
    tail: list[Plot] = [partial(plots.far_out, subject, title) for title in plots.FAR_OUT if is_seen]
    checks: list[Plot] = [survival, qq, histogram, hazard]
    return Arrangement(
        first, *([one for one in part if one not in first] for part in (answers, checks, tail))
    )
