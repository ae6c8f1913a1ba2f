"""The Compare page: every fit of the current data, ranked and overlaid, and a search over many models."""

import streamlit as st

from ...components import data_panel
from ...components.comparison import overlaid
from ...components.comparison.standings import Standings
from ...components.exports.downloads import comparison_downloads
from ...components.exports.menu import workspace_menu
from ...components.guard import guarded
from ...components.preview import data_preview
from ...session import state
from . import automatic, controls, ranking, results, search


def show() -> None:
    """Draw the page."""
    dataset = data_panel.data_controls()
    grid = search.grid_picker(dataset)

    with st.container(horizontal=True):
        with st.container(gap="xsmall"):
            data_panel.data_summary()
        workspace_menu()
    bar = st.container(horizontal=True, vertical_alignment="center", key="compare_bar")
    with st.container(key="grid"):
        messages, progress = st.empty(), st.container()
    with bar:
        start = st.container(width="content")
        st.space("stretch")
        with st.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall"):
            margin, level, asked = controls.figure_choice(dataset, messages)
        with start:
            search.search_button(grid, margin, level, blocked=data_panel.pending())

    job = search.running()
    with progress:
        if job is not None:
            search.live_view(job, dataset, margin, level, asked)
        else:
            search.aftermath(dataset)

    fits = state.fits().single(dataset)
    if job is not None and search.searches(job, dataset):
        return
    if fits:
        standings = Standings.of(dataset, fits, margin, level, asked)
        if overlaid.tell_apart(overlaid.shown(standings)):
            standings = Standings.of(dataset, state.fits().single(dataset), margin, level, asked)
        shown = overlaid.shown(standings)
        with st.container(key="comparison"):
            with st.container(), guarded():
                results.lesson(standings, shown)
            automatic.summary(dataset, margin, level, asked)
            ranking.ranking_table(standings, shown)
            with st.container(), guarded():
                results.overlays(standings, shown)
            search.heat_map(standings)
            comparison_downloads(standings, shown)
        controls.other_data(dataset)
    else:
        with st.container(key="nothing_yet"):
            if not automatic.summary(dataset, margin, level, asked):
                st.info(
                    "No fits of these data yet. Press **Find the best model**, or fit some on the Fit page: "
                    "each one joins the table here.",
                    icon=":material/leaderboard:",
                )
            ranking.undo_button()
            controls.other_data(dataset)
            data_preview(dataset)
