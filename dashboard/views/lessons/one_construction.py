"""The unification: a map on which the earlier families are special cases."""

from functools import cache

import streamlit as st

from siph.arrays import Array
from siph.teaching import SPECIAL_CASES, tail_words
from ...components.navigation import go_to
from ...components.teaching import controls
from ...components.teaching.model import open_model
from ...components.teaching.setting import Setting
from ...figures.moving import DASHES, Axis, Plot
from ...palette import PALETTE
from .lesson import Lesson, Prediction, stage

COLUMNS = ("No Θ", "Discrete Θ", "Continuous Θ")
ROWS = {"Even clock": ("ph", "nph", "cph"), "Any clock H": ("iph", None, "mml")}
WHOLE = "siph"
Y = Axis("y", 0.1, 1e4, log=True)
STORY = """
Four heavy-tailed families were built one by one. All are a chain, a clock H and a scaling Θ with Laplace
transform L:

$S(y) = \\pi\\,L(-H(y)\\,T)\\,e$

**Choose a family on the map.**
"""
PREDICTION = Prediction(
    "Heavy tails have been made from a chain by changing its clock, by a discrete random scale, by a "
    "continuous one, and by fractional time. Which is beyond one clock with one random scale?",
    ("Fractional time", "The discrete scale", "All four are within its reach"),
    2,
    "Which family is beyond one clock with one scale?",
    {},
)


def show(setting: Setting) -> None:
    parts, name = stage(STORY), setting.choice("family", SPECIAL_CASES, "cph")
    case = SPECIAL_CASES[name]
    with parts.controls, st.container(key="reading_family", gap="xsmall"):
        st.markdown(f"**{case.label}**: {case.name}")
        st.markdown(f"{case.recipe}\n\n$S(y) = {case.survival}$")
        if st.button("Open in Tails", "lessons_open", icon=":material/trending_down:"):
            open_model(case.model)
            go_to("tails")
    parts.reading.markdown(f"The tail of the member drawn is **{tail_words(case.model)}**.")

    plot = Plot(Y, Axis("Survival", 1e-6, 1, log=True))
    for index, (other, each) in enumerate(SPECIAL_CASES.items()):
        label, width = each.label.removeprefix("Matrix "), 5 if other == name else 1.8
        plot.line(label, Y.grid(), _survival(other), PALETTE[index], width=width, dash=DASHES[index])
    with parts.picture:
        _map(setting, name)
        controls.moving_chart(plot.options(), "lesson_families", 315, "A member of each family")


def _map(setting: Setting, chosen: str) -> None:
    def place(name: str, label: str) -> None:
        st.button(
            label,
            f"family_{name}",
            type="primary" if name == chosen else "secondary",
            width="stretch",
            wrap=True,
            on_click=setting.update,
            args=[{"family": name}],
        )

    with st.container(border=True, gap="xsmall", key="family_map"):
        place(WHOLE, f"**{SPECIAL_CASES[WHOLE].label}**: everything in this frame")
        with st.grid(4, min_column_width=60, wrap=False, gap="xsmall", vertical_alignment="center"):
            for heading in ("&nbsp;", *COLUMNS):
                st.markdown(f"**{heading}**", text_alignment="center")
            for row, names in ROWS.items():
                st.markdown(f"**{row}**")
                for name in names:
                    if name:
                        place(name, f"**{SPECIAL_CASES[name].label}**")
                    else:
                        st.caption("new in the paper", text_alignment="center")


@cache
def _survival(name: str) -> Array:
    return SPECIAL_CASES[name].model.sf(Y.grid())


LESSON = Lesson("One construction", "How many heavy-tailed families are there?", show, "§3", PREDICTION)
