"""The three ingredients, and how the mass of Θ near 0 makes the tail."""

import streamlit as st

from siph import Model
from siph.intensities import Weibull
from siph.scalings import Gamma
from siph.teaching import PHASE_PRESETS, SLOW_SHARE, tail_words
from ...components.teaching import controls
from ...components.teaching.ingredients import ingredients
from ...components.teaching.setting import Setting
from ...figures.moving import Axis
from ...text import percent
from .lesson import Lesson, Prediction

STORY = """
Each life runs **the chain** on **the clock** $H(y) = y^\\eta$, at its own gamma **speed Θ**. A Θ near 0 makes
a very long life, so **the mass of Θ near 0 makes the tail**.
"""
PREDICTION = Prediction(
    "Each life runs through the same chain at its own random speed Θ, and the lifetimes have a power tail. "
    f"Take away the {percent(SLOW_SHARE)} with the lowest Θ. What becomes of the tail?",
    (
        f"It is the same power law, {percent(SLOW_SHARE)} lower",
        "It is a steeper power law",
        "The power law is gone",
    ),
    2,
    "What becomes of the tail without the lowest Θ?",
    {},
)


def show(setting: Setting) -> None:
    whole = st.container(key="stage")
    words, sliders = whole.columns([5, 4], gap="medium")
    with sliders.container(key="controls", horizontal=True, wrap=False, gap="medium"):
        alpha = controls.slider(setting, "alpha", "**Shape α of Θ**", controls.even_stops(0.6, 5, 0.2), 1.2)
        eta = controls.slider(setting, "eta", "Power η of the clock", controls.even_stops(0.5, 2, 0.1), 1.2)
    model = Model(PHASE_PRESETS["erlang"].law, Weibull(eta), Gamma(alpha))
    words.container(key="reading").markdown(f"{STORY.strip()} It is {tail_words(model)}, which is αη.")
    with whole.container(key="picture"):
        ingredients(model, Axis("y", 0.01, 1e4, log=True), 210)


LESSON = Lesson("Three ingredients", "Which lives make the tail?", show, "§3", PREDICTION)
