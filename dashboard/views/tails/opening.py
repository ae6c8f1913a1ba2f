"""Open a fitted model on the Tails page."""

import streamlit as st

from ...components.derived import phase_type_model
from ...components.teaching.model import OPEN_HELP, open_model
from ...components.widgets import bound
from ...session import state


def fit_menu() -> None:
    """A choice among the lifetimes of this session's fits, if there are any."""
    found = {
        f"{fit.id}. {group or name}: {fit.name}": (fit, group, margin)
        for fit in state.fits().all()
        for group in fit.result.components
        for margin, name in enumerate(fit.dataset.lifetimes.names)
        if phase_type_model(fit, group, margin)
    }

    def change(label: str | None) -> None:
        if label in found and (model := phase_type_model(*found[label])):
            open_model(model)

    if found:
        keywords = bound("tails_fit", None, change, index=None)
        st.selectbox("**Or open a fit**", list(found), placeholder="Choose one", help=OPEN_HELP, **keywords)
