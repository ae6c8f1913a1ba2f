"""Open a fitted model on the Tails page."""

import streamlit as st

from dashboard import state
from dashboard.fit_page.finding import typical_model
from dashboard.tails_page.model import PAGE, frame_text, model_fields
from dashboard.teaching.controls import bound
from dashboard.teaching.setting import setting_of
from siph import Model

HELP = "Move the fitted parameters and watch the tail. Any covariates are at their averages."


def open_model(model: Model) -> None:
    """Show `model`, which has no covariates, on axes that suit it."""
    setting_of(PAGE).replace(model_fields(model) | {"frame": frame_text(model)})


def tails_button(model: Model, key: str) -> None:
    if st.button("Open in Tails", key, HELP, icon=":material/trending_down:"):
        open_model(model)
        st.switch_page("views/tails.py")


def fit_menu() -> None:
    """A choice among the lifetimes of this session's fits, if there are any."""
    found = {
        f"{fit.id}. {name}: {fit.name}": (fit, margin)
        for fit in state.fits().all()
        for margin, name in enumerate(fit.dataset.lifetimes.names)
    }

    def change(label: str | None) -> None:
        if label in found:
            open_model(typical_model(*found[label]))

    if found:
        keywords = bound("tails_fit", None, change)
        st.selectbox("**Or open a fit**", list(found), None, placeholder="Choose one", help=HELP, **keywords)
