"""What only a joint fit has: the choice of what to show, and the dependence of two lifetimes."""

import itertools
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from siph import Estimate, report
from siph.diagnostics import spans_decades
from ...components import derived, inputs
from ...components.background import worked_out
from ...components.charts import chart, heading, log_switch
from ...figures import joint
from ...figures.style import HEIGHT
from ...session.dataset import Dataset
from ...session.state import SavedFit
from ...text import number
from .arrangement import Plot
from .card import show_card

Pair = tuple[int, int]
HELP = {
    "sample": "A smoothed density that passes a censored row's weight on to the values beyond it. "
    "An arrowhead is a censored value, and points to where the true one lies.",
    "fitted": "The same axes and contour levels as the sample's. Smoothing makes the sample's peaks lower.",
    "copula": "The dependence with the margins taken out. A censored value's rank is a lower bound.",
    "tail": "The chance that one value is extreme when the other is. Its limit is the upper tail "
    "dependence. The last points rest on about ten rows, so expect them to scatter.",
}
AT_THE_AVERAGE = (
    "Each value is moved to the same quantile at the average covariates, to take their effect out."
)


def negative_dependence(dataset: Dataset) -> list[report.Doubt]:
    """A doubt if the data show a dependence that no scaling can give."""
    names = dataset.lifetimes.names
    negative = "; ".join(
        f"{names[first]} and {names[second]} (Kendall's τ = {number(tau, 2)})"
        for first, second, tau in _negative_pairs(dataset)
    )
    sentence = f"The data show negative dependence between {negative}, which these models cannot give."
    return [report.Doubt("negative dependence", sentence, "Fit each on its own.")] if negative else []


@derived.remembered
def missed_dependence(fit: SavedFit) -> list[report.Doubt]:
    """A doubt for the first pair of lifetimes whose dependence the fit misses, if there is one."""
    for pair in itertools.combinations(range(fit.dataset.lifetimes.dimension), 2):
        seen, tau = derived.fitted_pair(fit, *pair)[0].concordance, _without_intervals(fit, pair)[0].value
        if doubts := report.dependence_doubts(fit.result, tau, seen):
            return doubts
    return []


def choose_subject(fit: SavedFit) -> int | Pair:
    """One lifetime, or two for their dependence. There is a control only for joint data."""
    names = fit.dataset.lifetimes.names
    if len(names) == 1:
        return 0
    first, *others = pairs = list(itertools.combinations(range(len(names)), 2))
    subjects: list[int | Pair] = [first, *range(len(names)), *others]
    labels = {place: f"{names[one]} alone" for place, one in enumerate(subjects) if isinstance(one, int)}
    labels |= {subjects.index(pair): f"Dependence: {names[pair[0]]} and {names[pair[1]]}" for pair in pairs}
    labels = dict(sorted(labels.items()))
    look = {"label_visibility": "collapsed", "icon": ":material/visibility:"}
    return subjects[inputs.select(f"fit_tab_{fit.fingerprint}", "Show", labels, 0, **look)]


@derived.remembered
def headline(fit: SavedFit, margin: int) -> str:
    """What a joint fit says of one lifetime."""
    return report.lifetime_headline(fit.result, margin)


def dependence_card(fit: SavedFit, pair: Pair) -> str:
    """Draw the card, and return the headline that goes with it."""
    names, place = [fit.dataset.lifetimes.names[one] for one in pair], st.container(gap="xxsmall")
    work = partial(report.pair_estimates, fit.result, pair, True)
    found = worked_out(fit, "Finding the intervals", pair, work) or _without_intervals(fit, pair)
    with place:
        show_card(report.dependence_card(found, names, derived.fitted_pair(fit, *pair)[0].concordance))
    return report.dependence_headline(fit.result, found, names)


def contour_plots(fit: SavedFit, pair: Pair) -> list[Plot]:
    key = f"fit_joint_log_{fit.fingerprint}"
    needed = any(spans_decades(derived.estimate(fit.dataset, margin)) for margin in pair)

    def contours(which: int) -> go.Figure:
        return _contours(fit, *pair, inputs.is_on(key, needed))[which]

    def sample() -> None:
        with heading("Contours of the sample", HELP["sample"]):
            log_switch("Scale of the contours", needed, key)
        chart(contours(0), "contours_sample", alt="Contours of the sample")
        if fit.dataset.lifetimes.covariate_names:
            st.caption(AT_THE_AVERAGE)

    return [sample, lambda: chart(contours(1), "contours_fitted", "Contours of the fit", HELP["fitted"])]


def copula_plots(fit: SavedFit, pair: Pair) -> list[Plot]:
    return [
        lambda: chart(
            _copula_figures(fit, *pair)[0], "copula", "Ranks over the fitted copula", HELP["copula"]
        ),
        lambda: chart(_copula_figures(fit, *pair)[1], "tail_dependence", "Tail dependence", HELP["tail"]),
    ]


@derived.remembered
def _without_intervals(fit: SavedFit, pair: Pair) -> list[Estimate]:
    return report.pair_estimates(fit.result, pair, intervals=False)


@derived.remembered
def _negative_pairs(dataset: Dataset) -> list[tuple[int, int, float]]:
    pairs = itertools.combinations(range(dataset.lifetimes.dimension), 2)
    found = [(*both, derived.pair(dataset, *both).concordance) for both in pairs]
    return [(first, second, concordance.tau) for first, second, concordance in found if concordance.negative]


@derived.remembered
def _contours(fit: SavedFit, first: int, second: int, log: bool) -> list[go.Figure]:
    pair, curve = derived.fitted_pair(fit, first, second)
    return [one.update_layout(height=HEIGHT) for one in joint.contour_figures(pair, [curve], (log, log))]


@derived.remembered
def _copula_figures(fit: SavedFit, first: int, second: int) -> tuple[go.Figure, go.Figure]:
    pair, curve = derived.fitted_pair(fit, first, second)
    return joint.copula_figure(curve, pair.names, pair), joint.tail_dependence_figure([curve], pair)
