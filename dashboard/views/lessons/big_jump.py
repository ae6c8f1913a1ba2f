"""The single big jump."""

import math

import streamlit as st

from siph.teaching import WorstYears, worst_years
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.moving import DASHES, Axis, Options, Plot, stacks
from ...figures.style import DATA, colour
from ...text import number, percent
from .lesson import Lesson, Prediction, stage

RATE, YEARS, KEPT = 20, 4000, 20
INDICES = (0.8, 1.0, 1.2, 1.5, 1.8, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0)
STORY = f"""
An insurer has about {RATE} losses a year, with $P(Y > y) = (1 + y)^{{-\\alpha}}$. Each bar is one of the
worst {KEPT} of {YEARS:,} years, cut into its losses.

**With a heavy tail, a bad year is one loss. With a light tail, it is many.** As α grows, the losses become
exponential.
"""
PREDICTION = Prediction(
    f"An insurer has about {RATE} losses a year, with a power tail of index 1.5. In a year worse than 1 in "
    f"{YEARS // KEPT}, how much of the total is the largest loss?",
    ("About a tenth", "About a third", "Nearly all of it"),
    2,
    "At index 1.5, how much of a bad year is its largest loss?",
    {"index": "1.5"},
)


def show(setting: Setting) -> None:
    parts = stage(STORY)
    with parts.controls:
        index = controls.slider(setting, "index", "**Move the tail index α**", INDICES, 6.0)
        seed = controls.seed_button(setting, "New years", first=1)
    every = {one: worst_years(one, RATE, YEARS, KEPT, seed) for one in INDICES}
    power, light = every[index], worst_years(math.inf, RATE, YEARS, KEPT, seed)

    shares = Plot(Axis("Tail index α", 0, INDICES[-1]), _share_axis("Largest loss's share"))
    shares.line("Power tail", INDICES, [one.share for one in every.values()], colour(1))
    shares.line("Exponential tail", shares.x.ends, [light.share] * 2, DATA, width=2.4, dash=DASHES[1])
    shares.dots("Now", [index], [power.share], colour(1), size=16, legend=False)
    with parts.picture:
        left, right = st.columns(2, gap="xsmall")
        with left:
            controls.titled_chart(_years(power), "lesson_years", 315, f"Power tail, α = {number(index)}")
        with right:
            controls.titled_chart(_years(light), "lesson_light_years", 315, "Exponential tail")
        controls.moving_chart(
            shares.options(), "lesson_jump", 240, "The largest loss's share against the index"
        )
    parts.reading.markdown(
        f"At α = {number(index)}, the largest of some {power.mean_count:.0f} losses is on average "
        f"**{percent(power.share, 2)}** of a bad year. With exponential losses a bad year has some "
        f"{light.mean_count:.0f}, and the largest is **{percent(light.share, 2)}**."
    )


def _share_axis(title: str) -> Axis:
    return Axis(title, 0, 1, format="percent", ticks=2)


def _years(worst: WorstYears) -> Options:
    y = _share_axis("Share of the year's total")
    return stacks(worst.shares, "Years, the worst first", y, ("Largest loss", colour(1)), "Others")


LESSON = Lesson("The single big jump", "Is a bad year one loss, or many?", show, "", PREDICTION)
