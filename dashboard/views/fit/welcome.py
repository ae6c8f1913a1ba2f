"""For a newcomer: what siph does, and a sample for each job."""

import streamlit as st

from ...components import data_panel
from ...samples import SAMPLES
from ...session import state
from ...session.dataset import sample_dataset
from . import picker
from .running import start_fit

# For each job its icon, its sample and the question that it ends on.
JOBS = {
    "Price a layer for a year": ("payments", "large_losses", "annual layer 5m xs 5m"),
    "Compare a trial's arms": ("groups", "colon_trial", "restricted mean 5"),
    "Project survival into old age": ("elderly", "elderly", "survival 20"),
    "Find a B10 life": ("build", "failure_modes", "B10"),
}


def welcome() -> None:
    """It shows until there is a fit, or data of the user's own."""
    if state.fits().all() or not data_panel.is_on_a_sample():
        return
    with st.container(key="welcome", gap="xsmall"):
        st.container(key="purpose").markdown(
            "**siph fits lifetimes and losses, and says how far you can trust the answer.**"
        )
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            for label, (icon, sample, question) in JOBS.items():
                look: dict = {"icon": f":material/{icon}:", "help": SAMPLES[sample].about}
                st.button(label, f"job_{sample}", on_click=_do, args=(sample, question), **look)
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            data_panel.uploader("welcome_upload", label_visibility="collapsed", width=330)
            st.caption(
                "Try a job above, or upload your own CSV or Excel file. To watch one EM run, choose an "
                "intensity and a scaling in the sidebar, and press **Fit**."
            )
        st.divider()


def _do(sample: str, question: str) -> None:
    dataset = sample_dataset(sample)
    data_panel.open_dataset(dataset)
    start_fit(dataset, picker.choose_automatic(dataset), [question])
