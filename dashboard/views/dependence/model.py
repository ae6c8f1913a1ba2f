"""The pair of the Dependence page and its controls."""

import streamlit as st

from siph import JointModel, Model
from siph.scalings import JOINT_SCALINGS
from siph.teaching import FIGURE_TAIL_DEPENDENCE
from ...components.teaching.families import family_picker
from ...components.teaching.phases import Phases, phase_picker
from ...components.teaching.setting import Setting
from ...text import markdown_text

PAGE = "dependence"
PRESETS = {"Below ½": "mixture", "Above ½": "erlang"}
PRESETS_NOTE = (
    "Both have gamma scaling with α = 1, where the survival Clayton copula's $\\lambda_U$ is ½. "
    "The paper's Figure 4.1 shows {} and {} in this way, without printing its phases."
).format(*FIGURE_TAIL_DEPENDENCE)


def margins_of(setting: Setting) -> dict[str, Phases]:
    return {"Y₁": Phases(setting, "first", "erlang"), "Y₂": Phases(setting, "second", "erlang")}


def pair_controls(setting: Setting) -> JointModel:
    with st.container(gap="xsmall"):
        scaling = family_picker(
            setting, "scaling", "**Scaling** Θ: what the two share", JOINT_SCALINGS, "gamma"
        )
        st.caption(markdown_text(scaling.story))
    margins = []
    for name, phases in margins_of(setting).items():
        with st.container(gap="xsmall"):
            margins.append(Model(phase_picker(phases, f"**Phases** of {name}")))
    with st.container(gap="xsmall"):
        st.markdown("**Presets**: the phases alone")
        row = st.container(horizontal=True, gap="xsmall")
        for label, name in PRESETS.items():
            fields = {"scaling": "gamma", "gamma.alpha": "1", "first": name, "second": name}
            drafts = {phases.draft_field: None for phases in margins_of(setting).values()}
            row.button(
                label, f"preset_{name}", width="stretch", on_click=setting.update, args=[fields | drafts]
            )
        st.caption(PRESETS_NOTE)
    return JointModel(margins, scaling)
