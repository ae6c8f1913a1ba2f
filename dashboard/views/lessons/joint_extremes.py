"""Models that fit real pairs alike, and disagree on their joint extremes."""

from functools import cache

import numpy as np
import pandas as pd
import streamlit as st

from siph.arrays import Array
from siph.models import JointModel, known_to_be
from siph.teaching import PAIR_MODELS, Rivals
from ...components import derived
from ...components.charts import table
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.moving import DASHES, Axis, Plot
from ...figures.style import DATA
from ...palette import PALETTE
from ...samples import SAMPLES
from ...session.dataset import sample_dataset
from ...text import fixed, number, percent
from .lesson import Lesson, Prediction, stage

SAMPLE = "loss_alae"
RARITIES = (5, 10, 30, 100, 300, 1000, 10_000, 100_000)
SHARES = np.geomspace(0.9, 1 / RARITIES[-1], 30)
STORY = f"""
Liability losses and their expenses, from {SAMPLES[SAMPLE].credit}. Each model gives the two a Weibull clock
and one shared Θ.

A gamma Θ often comes near 0, and keeps the extremes together. A power-variance (PVF) Θ seldom does, and
lets them part. **The last dots rest on a handful of claims, too few to decide.**
"""
PREDICTION = Prediction(
    "Three models fit 1,500 real losses with their expenses about equally well. Take a loss so large that "
    "one in 100,000 exceeds it. Will they agree on the chance that its expenses are as extreme?",
    ("Yes, since they fit alike", "No, they differ by a factor of several", "Yes, all say almost 0"),
    1,
    "Do the models agree at one in 100,000?",
    {"rarity": "100000"},
)


def show(setting: Setting) -> None:
    parts = stage(STORY)
    with parts.controls:
        rarity = controls.slider(setting, "rarity", "**Extreme means one in**", RARITIES, RARITIES[-1])
    with parts.picture, st.spinner("Fitting every model"):
        rivals, curves = _rivals(), _curves()
    models = [result.model for result in rivals.fits.values()]
    chances = [float(known_to_be(JointModel, model).tail_dependence(1 - 1 / rarity)) for model in models]

    shares = Axis("Share of values counted as extreme", SHARES[-1], 1, log=True, inverse=True)
    plot = Plot(shares, Axis("P(one extreme | the other)", 0, 1))
    levels, observed = _observed()
    plot.dots("Data", 1 - levels, observed, DATA)
    for index, (name, curve) in enumerate(curves.items()):
        plot.line(name, SHARES, curve, PALETTE[index], width=3, dash=DASHES[index])
    plot.dots("Now", [1 / rarity] * len(chances), chances, DATA, size=13, symbol="diamond", legend=False, z=6)
    columns = {
        "Model": list(rivals.fits),
        "ΔAIC": [fixed(gap, 1) for gap in rivals.gaps],
        f"At 1 in {number(rarity)}": [percent(chance, 2) for chance in chances],
        "In the limit": [percent(limit, 2) for limit in _limits()],
    }
    with parts.picture:
        controls.moving_chart(plot.options(), "lesson_joint", 385, "Tail dependence of the data and the fits")
        table(pd.DataFrame(columns), "study_table", "The chance that one is extreme when the other is")
    parts.reading.markdown(
        f"The models say **{percent(min(chances), 2)}** to **{percent(max(chances), 2)}**. "
        r"The limit $\lambda_U$ is a property of the family that you chose, more than a finding."
    )


@cache
def _rivals() -> Rivals:
    return Rivals.of(sample_dataset(SAMPLE).lifetimes, PAIR_MODELS)


@cache
def _curves() -> dict[str, Array]:
    return {
        name: known_to_be(JointModel, result.model).tail_dependence(1 - SHARES)
        for name, result in _rivals().fits.items()
    }


@cache
def _limits() -> list[float]:
    return [
        known_to_be(JointModel, result.model).upper_tail_dependence() for result in _rivals().fits.values()
    ]


@cache
def _observed() -> tuple[Array, Array]:
    return derived.pair(sample_dataset(SAMPLE), 0, 1).tail_dependence(30)


LESSON = Lesson("Real joint extremes", "Do good fits agree on joint extremes?", show, "§4", PREDICTION)
