"""The Fit page: choose data and a model, watch the fit, read the result."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...components import data_panel
from ...components.expected_scaling import expected_scalings
from ...components.exports.downloads import fit_downloads
from ...components.exports.menu import workspace_menu
from ...components.guard import guarded
from ...components.preview import data_preview
from ...session import state
from .contenders import contenders
from .finding import finding
from .joint import dependence_warning, joint_results
from .lifetime import lifetime_results
from .parameters import parameters
from .picker import model_picker
from .running import fit_bar, live_view, preload_live_view
from .thresholds import threshold_panel
from .year import year_panel

VIEWS = ("live", "preview", "results")


def _own_place(view: str) -> DeltaGenerator:
    """A view that took another's place would make the browser draw the old plots again before they go."""
    places = {name: st.container(key=name) if name == view else st.empty() for name in VIEWS}
    return places[view]


def show() -> None:
    """Draw the page."""
    dataset = data_panel.data_controls()
    choice = model_picker(dataset)

    # Each part has a container of its own, so that a message in one does not make the others redraw.
    with st.container(horizontal=True):
        with st.container(gap="xsmall"):
            data_panel.data_summary()
        workspace_menu()
    with st.container():
        job = fit_bar(dataset, choice, blocked=data_panel.pending())
        dependence_warning(dataset)

    fit = state.fits().selected(dataset)
    if job is not None:
        with _own_place("live"):
            live_view(job)
    elif fit is None:
        with _own_place("preview"):
            data_preview(dataset)
            preload_live_view()
    else:
        with _own_place("results"):
            finding(fit, dataset)
            if fit.dataset.lifetimes.dimension == 1:
                lifetime_results(fit)
                year_panel(fit)
            else:
                joint_results(fit)
            with guarded():
                contenders(fit)
                parameters(fit)
                if fit.dataset.lifetimes.dimension == 1:
                    threshold_panel(fit)
            expected_scalings(fit)
            fit_downloads(fit)
