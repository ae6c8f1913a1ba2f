"""Frailty: a population's hazard is not an individual's, and an omitted covariate shrinks an effect."""

from functools import lru_cache

import streamlit as st

from siph.teaching import HAZARD_RATIO, Estimates, Population
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.moving import DASHES, Axis, Plot
from ...figures.style import DATA
from ...palette import PALETTE
from ...text import fixed, number
from .lesson import Lesson, Prediction, stage

INDIVIDUALS = 15
SIZE = 2000
STORY = f"""
Everyone's hazard rises exponentially, times a personal factor Θ that nobody recorded.
**The frail die first**, so the survivors' mean Θ falls, and their hazard levels off.

Now expose half of them to something that multiplies each hazard by {HAZARD_RATIO:g}. That half
loses its frail sooner, so **the effect seems to fade**.
"""
PREDICTION = Prediction(
    "Every person's hazard, the rate of dying at each age, doubles every seven years. Some people are "
    "frailer than others throughout. What does the hazard of the whole population do at high ages?",
    ("It doubles every seven years too", "It rises faster still", "It levels off"),
    2,
    "What does the population's hazard do at high ages?",
    {},
)


def show(setting: Setting) -> None:
    parts = stage(STORY)
    with parts.controls:
        stops = controls.even_stops(0.1, 2, 0.1)
        population = Population(
            controls.slider(setting, "variance", "**Change the variance of Θ**", stops, 0.6)
        )

    years = Axis("Years", 0, 100)
    y = years.grid(100)
    hazards = Plot(years, Axis("Hazard", 1e-3, 10, log=True))
    hazards.readable_line("Population", y, population.model.hazard(y), PALETTE[0])
    for row, hazard in enumerate(population.individual_hazards(y, INDIVIDUALS)):
        name = f"Individual {row}" if row else "Individuals"
        hazards.line(name, y, hazard, DATA, width=1.3, opacity=0.7, legend=not row)
    hazards.rule("Plateau", y=population.plateau, colour=PALETTE[0], label="StartTop")
    survivors = Plot(years, Axis("Survivors' mean Θ", 0, 1))
    few = years.grid(50)
    survivors.readable_line("Unexposed", few, population.survivors_frailty(few, False), PALETTE[0])
    survivors.line("Exposed", few, population.survivors_frailty(few, True), PALETTE[3], dash=DASHES[1])
    with parts.picture:
        left, right = st.columns(2, gap="xsmall")
    with left:
        controls.moving_chart(hazards.options(), "lesson_hazards", 320, "Individual and population hazards")
    with right:
        controls.moving_chart(survivors.options(), "lesson_survivors", 320, "The mean Θ of the survivors")

    found = _estimates(population)
    ratios = Plot(years, Axis("Hazard ratio", 0.5, 2.5))
    ratios.readable_line("Survivors", y, population.hazard_ratio(y), PALETTE[0])
    for name, value, shade, dash in (
        ("Each person", HAZARD_RATIO, DATA, DASHES[2]),
        ("Fit without Θ", found.omitted, PALETTE[1], DASHES[1]),
        ("Fit with Θ", found.with_frailty, PALETTE[2], DASHES[3]),
    ):
        ratios.line(name, years.ends, [value] * 2, shade, width=2.4, dash=dash)
    with parts.picture:
        controls.moving_chart(
            ratios.options(), "lesson_ratios", 260, "True, apparent and estimated hazard ratios"
        )
    parts.reading.markdown(
        f"The hazard levels off at **{number(population.plateau, 2)}**. From {SIZE:,} simulated lives, "
        f"a Gompertz fit that leaves Θ out puts the ratio at **{fixed(found.omitted)}**. "
        f"With gamma scaling it finds **{fixed(found.with_frailty)}**."
    )


@lru_cache(32)
def _estimates(population: Population) -> Estimates:
    return population.estimates(SIZE, seed=1)


LESSON = Lesson("Frailty", "If everyone's risk rises, must the population's?", show, "§3.1", PREDICTION)
