"""The plots of a fit whose hazards add, for the page and the report."""

import plotly.graph_objects as go

from siph import diagnostics
from siph.diagnostics import FittedLaw, Hazards, has_hazards
from siph.models import Minimum
from ..figures.curve import Curve
from ..figures.hazards import REACH, cause_colour, shares_figure, stack_figure
from ..figures.paper import paper_figure
from ..figures.univariate import survival_figure
from ..session.state import SavedFit
from . import derived

PAPER, STACK, SHARES = "Each cause on Weibull paper", "The hazard, as a stack", "Each cause's share"
POPULATION = "Survival, beside the population's"
HELP = {
    PAPER: "Each cause is drawn as if the others were removed. A Weibull law is a straight line.",
    STACK: "The hazards add up to the whole. The one that is highest on the right owns the tail.",
    SHARES: "The share of all that have had the event from each cause. Thin steps are the data's own.",
    POPULATION: "The population is that of the mortality table, with the same ages and sexes as the rows.",
}
_LEFT = 0.02  # the plots go on until this share is left, within so many times the end of the data
_FURTHEST = 8.0


@derived.remembered
def hazard_figures(fit: SavedFit) -> dict[str, go.Figure]:
    """By title; none if a life can end in only one way."""
    data = fit.dataset.lifetimes
    if not has_hazards(data):
        return {}
    model, whole = fit.result.model.marginal(0), derived.curve(fit, 0)
    seen, name = derived.estimate(fit.dataset, 0), derived.axis_name(fit.dataset, 0)
    hazards = Hazards(model, data, seen.start)
    end = max(min(float(whole.law.isf(_LEFT)), (_FURTHEST if data.people else REACH) * seen.end), seen.end)
    stack = stack_figure(hazards, seen, name, end)
    if not (data.cause_labels and isinstance(model, Minimum)):
        curves = [
            Curve("All causes", fit.colour, whole.law),
            Curve("Population", cause_colour(1), population(fit)),
        ]
        return {POPULATION: survival_figure(seen, curves, name, False, False, reach=[end]), STACK: stack}
    curves = [Curve("All causes", fit.colour, whole.law, seen)]
    for index, (label, part) in enumerate(zip(model.labels, model.components, strict=True)):
        own = diagnostics.empirical(rows := data.of_cause(label))
        curves.append(Curve(label, cause_colour(index), FittedLaw(part, rows, own.start), own))
    parts = diagnostics.aalen_johansen(data, seen)[[data.cause_labels.index(one) for one in model.labels]]
    return {
        PAPER: paper_figure("Weibull", seen, curves, (), name),
        STACK: stack,
        SHARES: shares_figure(hazards, seen, parts, name, end),
    }


@derived.remembered
def population(fit: SavedFit) -> FittedLaw:
    """The survival that the mortality table alone gives to all the rows."""
    start = derived.estimate(fit.dataset, 0).start
    return FittedLaw(diagnostics.expected(fit.dataset.lifetimes, start), start=start)
