"""The single big jump."""

import numpy as np

from siph.arrays import Array
from siph.teaching import worst_years
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.moving import Axis, Plot
from ...figures.style import DATA, colour
from ...text import number, percent
from .lesson import Lesson, Prediction, stage

RATE, YEARS, KEPT = 20, 4000, 20
INDICES = (0.8, 1.0, 1.2, 1.5, 1.8, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0)
STORY = f"""
An insurer has about {RATE} losses a year, with $P(Y > y) = (1 + y)^{{-\\alpha}}$. Here are the worst
{KEPT} of {YEARS:,} years, each worse than 1 in {YEARS // KEPT}.

With a light tail, a bad year is many losses. **With a heavy tail it is one**: far out, the total exceeds an
amount hardly more often than the largest loss does.
"""
PREDICTION = Prediction(
    f"An insurer has about {RATE} losses a year, with a power tail of index 1.5. In a year worse than 1 in "
    f"{YEARS // KEPT}, how much of the total is the largest loss?",
    ("About a tenth", "About a third", "Nearly all of it"),
    2,
    {"index": "1.5"},
)


def show(setting: Setting) -> None:
    parts = stage(STORY)
    with parts.controls:
        index = controls.slider(setting, "index", "**Move the tail index α**", INDICES, 6.0)
        seed = controls.seed_button(setting, "New years", first=1)
    every = {one: worst_years(one, RATE, YEARS, KEPT, seed) for one in INDICES}
    worst = worst_years(index, RATE, YEARS, KEPT, seed)

    share = Axis("Share of the year's total", 0, 1, format="percent", ticks=2)
    years = Plot(Axis(f"The {KEPT} worst years, the worst first", 0, KEPT), share)
    for name, heights, shade, opacity in (
        ("The other losses", np.ones(KEPT), DATA, 0.25),
        ("The largest loss", worst.largest / worst.totals, colour(1), 0.9),
    ):
        years.bars(name, *_apart(heights), shade, opacity)
    shares = Plot(Axis("Tail index α", 0, INDICES[-1]), Axis("Largest loss", 0, 1, format="percent", ticks=2))
    shares.line("Share", INDICES, [one.share for one in every.values()], colour(1))
    shares.dots("Now", [index], [worst.share], colour(1), size=16)
    with parts.picture:
        controls.moving_chart(years.options(), "lesson_years", 340, "What the worst years are made of")
        controls.moving_chart(
            shares.options(legend=False), "lesson_jump", 240, "The largest loss's share against the index"
        )
    parts.reading.markdown(
        f"In these years the largest loss is **{percent(worst.share, 2)}** of the total, on average. "
        f"The worst costs **{number(worst.totals[0], 2)}** times the median year."
    )


def _apart(heights: Array) -> tuple[Array, Array]:
    """The edges and heights of a histogram that has a bar for each year, and a gap between them."""
    edges = (np.arange(KEPT)[:, None] + [0.1, 0.9]).ravel()
    return edges, np.column_stack([heights, np.zeros(KEPT)]).ravel()[:-1]


LESSON = Lesson("The single big jump", "Is a bad year one loss, or many?", show, "", PREDICTION)
