"""The plots of a year of losses, for the page and the report."""

from collections.abc import Callable
from typing import NamedTuple

import plotly.graph_objects as go

from siph.answers import YearPicture, year_picture
from ..figures.years import count_figure, exceedance_figure
from ..session.state import SavedFit
from . import asking, derived

EXCEEDANCE, COUNTS = "A year's total and its largest loss", "Losses in each year"


class Subject(NamedTuple):
    """Whose year: all the rows', or a `group` of the covariate `factor`, with any count that was given."""

    factor: str
    group: str
    per_year: float | None
    population: str


def subjects(fit: SavedFit) -> list[Subject]:
    """All the rows and each group last shown. There are none without dates, unless the user gave a count."""
    data = fit.dataset.lifetimes
    if data.dimension > 1:
        return []
    given = [one.per_year for one in asking.own_questions(fit, 0) if one.per_year]
    if data.calendar is None and not given:
        return []
    factor = asking.last_request(fit, 0)["by"] or ""
    groups = ["", *(derived.members(fit.dataset, 0, factor) if factor else ())]
    per_year = given[0] if data.calendar is None else None
    return [Subject(factor if group else "", group, per_year, asking.population(fit, 0)) for group in groups]


def picture(
    fit: SavedFit, subject: Subject, intervals: bool, callback: Callable[[], object] | None = None
) -> YearPicture:
    """With `intervals` it may take a second or two. It runs on any thread."""
    members = derived.members(fit.dataset, 0, subject.factor)[subject.group] if subject.group else None
    return year_picture(
        fit.dataset.lifetimes, fit.result, members, subject.per_year, subject.population, intervals, callback
    )


def figures(fit: SavedFit, found: YearPicture) -> dict[str, go.Figure]:
    """By title. Without dates there are no counts to plot."""
    data = fit.dataset.lifetimes
    money = f", in the money of {data.calendar.money_of:g}" if data.calendar and data.calendar.trend else ""
    drawn = {EXCEEDANCE: exceedance_figure(found, data.names[0] + money, fit.colour)}
    return drawn | ({COUNTS: count_figure(found.counts, fit.colour)} if found.counts else {})
