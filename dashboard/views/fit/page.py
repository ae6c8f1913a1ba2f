"""The Fit page: choose data and a model, watch the fit, read the result."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...components import data_panel
from ...components.exports.downloads import fit_downloads
from ...components.exports.menu import workspace_menu
from ...components.preview import data_preview
from ...session import state
from ...session.dataset import Dataset
from ...session.state import SavedFit
from ...text import markdown_text
from . import picker
from .joint import negative_dependence
from .results import results
from .running import current_job, failure, fit_buttons, live_view, preload_live_view, what_would_be_fitted
from .welcome import welcome

VIEWS = ("live", "preview", "results")


def show() -> None:
    """Draw the page."""
    dataset = data_panel.data_controls()
    choice = picker.model_picker(dataset)
    job = current_job(dataset, choice)
    fit = None if job else state.fits().selected(dataset)

    # Once there is something to see, the data and their roles make room for it.
    is_folded = (job is not None or fit is not None) and not data_panel.pending()
    with _own_place("toolbar" if is_folded else "setting_up", ("toolbar", "setting_up")):
        if is_folded:
            _toolbar(dataset, choice, fit)
        else:
            _setting_up(dataset, choice, is_busy=job is not None)
    failure()

    if job is not None:
        with _own_place("live", VIEWS):
            live_view(job)
    elif fit is None:
        with _own_place("preview", VIEWS):
            for doubt in negative_dependence(dataset):
                st.warning(markdown_text(f"{doubt.sentence} {doubt.remedy}"), icon=":material/warning:")
            data_preview(dataset)
            preload_live_view()
    else:
        with _own_place("results", VIEWS):
            results(fit, dataset)


def _own_place(view: str, views: tuple[str, ...]) -> DeltaGenerator:
    """A view that took another's place would make the browser draw the old plots again before they go."""
    places = {name: st.container(key=name, gap="xsmall") if name == view else st.empty() for name in views}
    return places[view]


def _setting_up(dataset: Dataset, choice: picker.Choice, is_busy: bool) -> None:
    with st.container():
        welcome()
    # Each part has a container of its own, so that a message in one does not make the others redraw.
    with st.container(horizontal=True):
        with st.container(gap="xsmall"):
            data_panel.data_summary()
        workspace_menu()
    with st.container(border=True, horizontal=True, vertical_alignment="center", gap="medium", key="fit_bar"):
        fit_buttons(is_busy)
        with st.container(gap="xxsmall"):
            what_would_be_fitted(dataset, choice)


def _toolbar(dataset: Dataset, choice: picker.Choice, fit: SavedFit | None) -> None:
    """Without a `fit`, one is running."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        fit_buttons(is_busy=fit is None)
        data_panel.folded_summary()
        with st.container(horizontal=True, gap="xsmall", width="content", key="downloads"):
            if fit is not None:
                fit_downloads(fit)
        workspace_menu()
    if "search" not in choice:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="fit_formula"):
            what_would_be_fitted(dataset, choice)
