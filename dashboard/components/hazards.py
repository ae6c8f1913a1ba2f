"""The plots of a fit whose hazards add, for the page and the report."""

import plotly.graph_objects as go

from siph import Lifetimes, diagnostics
from siph.diagnostics import FittedLaw, Hazards, has_hazards
from siph.models import Minimum, known_to_be
from ..figures.curve import Curve
from ..figures.hazards import REACH, add_population, cause_colour, shares_figure, stack_figure
from ..figures.paper import paper_figure
from ..session.state import SavedFit
from . import derived

PAPER, STACK, SHARES = "Each cause on Weibull paper", "The hazard, as a stack", "Each cause's share"
HELP = {
    PAPER: "Each cause is drawn as if the others were removed. A Weibull law is a straight line.",
    STACK: "The hazards add up to the whole. The one that is highest on the right owns the tail.",
    SHARES: "The share of all that have had the event from each cause. Thin steps are the data's own.",
}
_LEFT = 0.02  # the plots go on until this share is left, within so many times the end of the data
_FURTHEST = 8.0


def titles(data: Lifetimes) -> list[str]:
    """Those of the plots for these data; none if a life can end in only one way."""
    if not has_hazards(data):
        return []
    return [PAPER, STACK, SHARES] if data.cause_labels else [STACK]


@derived.remembered
def hazard_figure(fit: SavedFit, title: str) -> go.Figure:
    data, seen, name = (
        fit.dataset.lifetimes,
        derived.estimate(fit.dataset, 0),
        derived.axis_name(fit.dataset, 0),
    )
    hazards = Hazards(fit.result.model.marginal(0), data, seen.start)
    if title == STACK:
        return stack_figure(hazards, seen, name, reach(fit))
    model = known_to_be(Minimum, fit.result.model.marginal(0))
    if title == SHARES:
        parts = diagnostics.aalen_johansen(data, seen)[[data.cause_labels.index(one) for one in model.labels]]
        return shares_figure(hazards, seen, parts, name, reach(fit))
    curves = [Curve("All causes", fit.colour, derived.curve(fit, 0).law, seen)]
    for index, (label, part) in enumerate(zip(model.labels, model.components, strict=True)):
        own = diagnostics.empirical(rows := data.of_cause(label))
        curves.append(Curve(label, cause_colour(index), FittedLaw(part, rows, own.start), own))
    return paper_figure("Weibull", seen, curves, (), name, marked=1)


@derived.remembered
def reach(fit: SavedFit) -> float:
    """How far the plots go. Under a mortality table, that is to the end of nearly every life."""
    end, most = derived.estimate(fit.dataset, 0).end, _FURTHEST if fit.dataset.lifetimes.people else REACH
    return max(min(float(derived.curve(fit, 0).law.isf(_LEFT)), most * end), end)


def with_population(survival: go.Figure, fit: SavedFit) -> go.Figure:
    """A `survival` plot, with the curve that any mortality table alone gives to the same people."""
    data = fit.dataset.lifetimes
    if data.people is None:
        return survival
    start = derived.estimate(fit.dataset, 0).start
    return add_population(survival, FittedLaw(diagnostics.expected(data, start), start=start))
