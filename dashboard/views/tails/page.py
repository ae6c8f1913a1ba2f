"""The Tails page: move a model's parameters and watch its tail. It needs no data."""

import streamlit as st

from ...components.teaching.controls import open_tab
from ...components.teaching.model import PAGE, model_controls, phases_of
from ...components.teaching.phases import phase_editor
from ...components.teaching.setting import page_setting
from ...palette import PALETTE
from ...text import markdown_text
from .curves import curves_tab
from .opening import fit_menu
from .sample import sample_tab
from .table import table_tab

TABS = {
    "curves": "Curves",
    "table": "All tails",
    "phases": "Phases and formulas",
    "sample": "Sample and code",
}


def show() -> None:
    """Draw the page."""
    with page_setting(PAGE) as setting:
        with st.sidebar:
            model = model_controls(setting)
            fit_menu()
            st.button(
                "Start again",
                "tails_reset",
                type="tertiary",
                icon=":material/restart_alt:",
                on_click=setting.replace,
                args=[{}],
            )

        tail = model.tail()
        with st.container(key="headline", gap="xxsmall"):
            st.markdown(f"**{markdown_text(tail.sentence)}**")
            st.markdown(f"${tail.latex}$")

        name, tab = open_tab(setting, TABS)
        with tab:
            if name == "phases":
                phase_editor(phases_of(setting), PALETTE[0], 340)
                st.markdown(
                    r"The chain ends after a time $Z$. The lifetime $Y$ solves $H(Y) = Z/\Theta$, so that "
                    r"$S(y) = \pi\,L(-H(y)\,T)\,e$, where $L$ is the Laplace transform of $\Theta$. Here"
                )
                st.latex(rf"H(y) = {model.intensity.formula}, \qquad L(u) = {model.scaling.formula}")
            else:
                phases_of(setting).warn()
                {"curves": curves_tab, "table": table_tab, "sample": sample_tab}[name](setting, model)
