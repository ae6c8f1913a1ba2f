"""The Tails page: move a model's parameters and watch its tail. It needs no data."""

import streamlit as st

from siph import Model
from siph.teaching import TAIL_DEFINITIONS, marked
from ...components.teaching.citation import cite
from ...components.teaching.controls import open_tab
from ...components.teaching.ingredients import ingredients
from ...components.teaching.model import PAGE, model_controls, phases_of
from ...components.teaching.phases import phase_editor
from ...components.teaching.setting import Setting, page_setting
from ...figures.tails import PAPERS
from ...palette import PALETTE
from ...text import markdown_text
from .curves import curves_tab, frame_for
from .opening import fit_menu
from .sample import sample_tab
from .table import table_tab

TABS = {
    "curves": "Curves",
    "ingredients": "Ingredients",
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
            cite("section 3")

        tail = model.tail()
        with st.container(key="headline", gap="xxsmall"):
            st.markdown(f"**{markdown_text(tail.sentence)}**")
            with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
                st.markdown(f"${tail.latex}$", width="content")
                st.caption(f"{tail.label.split(' (')[0]}: {TAIL_DEFINITIONS[tail.kind]}.", width="content")

        name, tab = open_tab(setting, TABS)
        with tab:
            if name == "phases":
                phase_editor(phases_of(setting), PALETTE[0], 340)
                st.markdown(
                    r"The chain ends after a time $Z$. The lifetime $Y$ solves $H(Y) = Z/\Theta$, so that "
                    r"$S(y) = \pi\,L(-H(y)\,T)\,e$, where $L$ is the Laplace transform of $\Theta$. Here"
                )
                transform = marked(model.scaling.formula, model.scaling)
                st.latex(rf"H(y) = {model.intensity.formula}, \qquad L(u) = {transform}")
            else:
                phases_of(setting).warn()
                tabs = {"curves": curves_tab, "table": table_tab, "sample": sample_tab}
                tabs.get(name, _ingredients_tab)(setting, model)


def _ingredients_tab(setting: Setting, model: Model) -> None:
    paper = PAPERS["loglog"]
    ingredients(model, paper.x_axis(frame_for(setting, paper, model)), 215)
    st.markdown(
        r"The chain runs at speed Θ on the clock $H$, and $L(u) = E\,e^{-u\Theta}$. Far out, $L$ depends "
        "only on the smallest Θ: the more of them lie near 0, the more slowly it falls."
    )
