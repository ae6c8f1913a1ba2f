"""The Dependence page: how a scaling and the phases tie two lifetimes together. It needs no data."""

import streamlit as st

from ...components.teaching.citation import cite
from ...components.teaching.controls import open_tab
from ...components.teaching.phases import phase_editor
from ...components.teaching.setting import page_setting
from ...palette import PALETTE
from .model import PAGE, margins_of, pair_controls
from .pictures import measures, shapes_tab, tail_tab

TABS = {"shapes": "Contours and copula", "tail": "Tail dependence", "phases": "Phases"}


def show() -> None:
    """Draw the page."""
    with page_setting(PAGE) as setting:
        with st.sidebar:
            model = pair_controls(setting)
            cite("sections 4 and 5")

        with st.container(gap="xsmall"):
            measures(model)
        name, tab = open_tab(setting, TABS)
        with tab:
            for lifetime, phases in margins_of(setting).items():
                if name == "phases":
                    phase_editor(phases, PALETTE[0], 220, f"π and T of {lifetime}")
                else:
                    phases.warn()
            if name == "shapes":
                shapes_tab(setting, model)
            elif name == "tail":
                tail_tab(model)
