"""Frailty: a population's hazard is not an individual's, and an omitted covariate shrinks an effect."""

from functools import lru_cache

from siph.teaching import HAZARD_RATIO, Estimates, Population
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.moving import Axis, Plot
from ...figures.style import DATA
from ...palette import PALETTE
from ...text import fixed, number
from .lesson import Lesson, stage

INDIVIDUALS = 15
SIZE = 2000
STORY = f"""
Everyone's hazard rises exponentially, times a personal factor Θ that nobody recorded.
**The frail die first**, so the hazard among the survivors levels off.

Now expose half of them to something that multiplies each hazard by {HAZARD_RATIO:g}. That half
loses its frail sooner, so **the effect seems to fade**.
"""


def show(setting: Setting) -> None:
    parts = stage(STORY)
    with parts.controls:
        stops = controls.even_stops(0.1, 2, 0.1)
        population = Population(
            controls.slider(setting, "variance", "**Change the variance of Θ**", stops, 0.6)
        )

    years = Axis("Years", 0, 80)
    y = years.grid(100)
    hazards = Plot(years, Axis("Hazard", 0, 0.5))
    hazards.readable_line("Population", y, population.model.hazard(y), PALETTE[0])
    for row, hazard in enumerate(population.individual_hazards(y, INDIVIDUALS)):
        name = f"Individual {row}" if row else "Individuals"
        hazards.line(name, y, hazard, DATA, width=1.3, opacity=0.7, legend=not row)
    with parts.picture:
        controls.moving_chart(hazards.options(), "lesson_hazards", 350, "Individual and population hazards")

    found = _estimates(population)
    ratios = Plot(years, Axis("Hazard ratio", 1, 2.2))
    ratios.readable_line("Among survivors", y, population.hazard_ratio(y), PALETTE[0])
    for name, value, shade, dash in (
        ("For each person", HAZARD_RATIO, DATA, "solid"),
        ("Fit without Θ", found.omitted, PALETTE[1], "dashed"),
        ("Fit with gamma Θ", found.with_frailty, PALETTE[2], "dashed"),
    ):
        ratios.line(name, years.ends, [value] * 2, shade, width=2.4, dash=dash)
    with parts.picture:
        controls.moving_chart(
            ratios.options(), "lesson_ratios", 270, "True, apparent and estimated hazard ratios"
        )
    parts.reading.markdown(
        f"The hazard levels off at **{number(population.plateau, 2)}**. From {SIZE:,} simulated lives, "
        f"a Gompertz fit that leaves Θ out puts the ratio at **{fixed(found.omitted)}**. "
        f"With gamma scaling it finds **{fixed(found.with_frailty)}**."
    )


@lru_cache(32)
def _estimates(population: Population) -> Estimates:
    return population.estimates(SIZE, seed=1)


LESSON = Lesson("Frailty", "If everyone's risk rises, must the population's?", show)
