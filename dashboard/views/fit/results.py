"""A finished fit: the first screen with its finding, its main figure and two plots, and the rest in tabs."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from siph import report
from ...components import asking, data_panel, inputs
from ...components.expected_scaling import expected_scalings
from ...components.guard import guarded
from ...components.headline import headline
from ...session.dataset import Dataset
from ...session.state import SavedFit
from . import covariates, joint
from .answers import answers_panel, ask, main_figure, seek
from .arrangement import Plot, arranged
from .checks import checks_panel
from .contenders import contenders
from .covariates import View
from .finding import finding
from .parameters import parameters
from .subject import Subject
from .tail import tail_panel
from .thresholds import threshold_panel

Part = Callable[[], object] | Sequence[Plot]
CONTROLS_WIDTH = 340


def results(fit: SavedFit, dataset: Dataset) -> None:
    """`dataset` is the one now open. It has the fit's observations, but perhaps other covariates."""
    top = st.container(gap="xsmall")
    with st.container(horizontal=True, key="asking"):
        card = st.container(border=True, gap="xxsmall", key="first_answer")
        controls = st.container(width=CONTROLS_WIDTH, gap="xsmall", key="asking_controls")
    box = controls.container(horizontal=True, wrap=False, gap="xsmall")
    with controls.container(horizontal=True, wrap=False, gap="xsmall"):
        margin = joint.choose_subject(fit)
        if isinstance(margin, int) and fit.dataset.lifetimes.covariate_names:
            view = covariates.choose_view(fit, margin)
        else:
            view = View()
    if isinstance(margin, tuple):
        _dependence(fit, dataset, margin, top, card)
        return
    if view.profile is not None:
        view = covariates.choose_profile(fit.dataset, margin)
    _lifetime(Subject(fit, margin, view), dataset, top, card, box)


def _lifetime(
    subject: Subject, dataset: Dataset, top: DeltaGenerator, card: DeltaGenerator, box: DeltaGenerator
) -> None:
    fit, job, messages = subject.fit, seek(subject), st.empty()
    found, plots = subject.main_answers, arranged(subject)
    is_beyond = found is not None and report.is_beyond_the_data(found)
    could_age = data_panel.could_use_a_table()
    with top:
        own = headline(fit) if fit.dataset.lifetimes.dimension == 1 else [joint.headline(fit, subject.margin)]
        finding(
            fit,
            dataset,
            report.short_headline(own, fit.dataset.lifetimes, found),
            found,
            offers_a_table=could_age and is_beyond,
        )
    with card:
        main_figure(subject, job)
    with box:
        ask(subject, messages)
    _side_by_side(plots.first)

    def answers() -> None:
        answers_panel(subject)
        if could_age and not is_beyond and any(row.beyond_data for row in subject.answers or ()):
            data_panel.table_offer()

    tail = partial(tail_panel, fit, {subject.margin: subject.view.factor}, subject.is_answered)
    has_threshold = fit.dataset.lifetimes.dimension == 1 and asking.field(fit, 0) == "losses" and plots.tail
    _tabs(
        "fit_section",
        {
            "Answers": [answers, plots.answers],
            "Checks": [partial(checks_panel, fit), plots.checks],
            "Tail": [tail, plots.tail, *([partial(threshold_panel, fit)] if has_threshold else [])],
            "Model": _model(fit),
        },
    )


def _dependence(
    fit: SavedFit, dataset: Dataset, pair: tuple[int, int], top: DeltaGenerator, card: DeltaGenerator
) -> None:
    with card:
        lead = joint.dependence_card(fit, pair)
    with top:
        finding(fit, dataset, lead)
    _side_by_side(joint.contour_plots(fit, pair))
    _tabs(
        "fit_joint_section",
        {
            "Checks": [partial(checks_panel, fit), joint.copula_plots(fit, pair)],
            "Tail": [partial(tail_panel, fit, dict.fromkeys(pair), True)],
            "Model": _model(fit),
        },
    )


def _model(fit: SavedFit) -> list[Part]:
    return [partial(part, fit) for part in (contenders, parameters, expected_scalings)]


def _tabs(name: str, sections: Mapping[str, Sequence[Part]]) -> None:
    """Only the open one is drawn."""
    index, tab = inputs.tabs(name, list(sections))
    for part in list(sections.values())[index]:
        with tab, guarded():
            if isinstance(part, Sequence):
                _side_by_side(part)
            else:
                part()


def _side_by_side(plots: Sequence[Plot]) -> None:
    for first in range(0, len(plots), 2):
        for column, plot in zip(st.columns(2, gap="medium"), plots[first : first + 2], strict=False):
            with column, st.container(gap=None), guarded():
                plot()
