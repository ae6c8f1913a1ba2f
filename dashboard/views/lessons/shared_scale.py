"""One shared scale makes extremes come together."""

import numpy as np

from siph.teaching import pareto_pairs
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.moving import Axis, Plot
from ...figures.style import DATA
from ...palette import PALETTE
from ...text import number, percent
from .lesson import HEIGHT, Lesson, Prediction, stage

SIZE = 800
LEVEL = 0.95
SCALES = {"own": "A scale each", "shared": "One shared scale"}
STORY = """
Two claims are independent exponentials, each divided by a gamma scale Θ.
A huge claim nearly always comes from a tiny scale.

**Let the two share their Θ, or not.** Neither claim's own distribution changes, but what makes one extreme
then acts on the other too.
"""
PREDICTION = Prediction(
    "Two claims each have a Pareto law of index 1, and share one random scale. The first is among the "
    "largest 5%. What is the chance that the second is too?",
    ("About 5%", "About one half", "Nearly 100%"),
    1,
    "With a shared scale and index 1, how likely is a second extreme?",
    {"scale": "shared", "shape": "1"},
)


def show(setting: Setting) -> None:
    parts = stage(STORY)
    with parts.controls:
        shared = controls.segments(setting, "scale", "Scales", SCALES) == "shared"
        index = controls.slider(setting, "shape", "Tail index α", controls.even_stops(0.6, 4, 0.2), 1.0)
        seed = controls.seed_button(setting, "New pairs", first=2)
    pairs = pareto_pairs(index, shared, LEVEL, SIZE, seed)

    plot = Plot(*(Axis(f"{which} claim, in medians", 0.01, 1e4, log=True) for which in ("First", "Second")))
    (first, second), both = pairs.values.T, pairs.extreme[:, 0] & pairs.extreme[:, 1]
    plot.dots("Pairs", first, second, DATA, size=5.5, legend=False)
    plot.dots("Both extreme", first, np.where(both, second, np.nan), PALETTE[1], size=11, symbol="diamond")
    plot.rule(f"Top {percent(1 - LEVEL)}", x=pairs.threshold, colour=PALETTE[1])
    plot.rule(f"Top {percent(1 - LEVEL)}", y=pairs.threshold, colour=PALETTE[1])
    with parts.picture:
        controls.moving_chart(plot.options(), "lesson_pairs", HEIGHT, "Simulated pairs of claims")
    parts.reading.markdown(
        f"Of {pairs.extreme[:, 0].sum()} extreme first claims, **{both.sum()}** came with an extreme second. "
        f"The exact chance is **{percent(pairs.chance, 2)}**, and further out it tends to "
        rf"$\lambda_U$ = **{number(pairs.limit, 2)}**."
    )


LESSON = Lesson("Extremes together", "Why do large claims come in pairs?", show, "§4", PREDICTION)
