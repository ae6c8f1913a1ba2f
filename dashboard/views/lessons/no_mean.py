"""When the mean does not exist."""

import math

import numpy as np

from siph.teaching import Running, pareto_mean, rare_share_of_mean, running_averages
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.moving import DASHES, Axis, Plot
from ...figures.style import DATA, colour
from ...figures.tails import round_up
from ...text import number, percent
from .lesson import Lesson, Prediction, stage

PORTFOLIOS = 5
CLAIMS = 100_000
# Averages this near the mean look like one line on the chart.
SETTLED = 0.05
STORY = f"""
Each of {PORTFOLIOS} insurers pays {CLAIMS:,} Pareto claims, with $P(Y > y) = y^{{-\\alpha}}$.

Above $\\alpha = 1$ there is a mean, but the nearer α is to 1, the longer an average takes to find it.
**At 1 and below the mean is infinite**: sooner or later a claim comes that rivals all those before it.
"""
PREDICTION = Prediction(
    "An insurer's claims have a power tail of index 0.8, and each of them is finite. What does the "
    "average claim do as the claims pile up?",
    ("It settles, only slowly", "It keeps jumping up, without bound", "It swings around a fixed level"),
    1,
    "At index 0.8, what does the average claim do?",
    {"index": "0.8"},
)


def show(setting: Setting) -> None:
    parts = stage(STORY)
    with parts.controls:
        index = controls.slider(
            setting, "index", "**Move the tail index α**", controls.even_stops(0.7, 3, 0.1), 1.5
        )
        seed = controls.seed_button(setting, "New claims", first=4)
    running, mean = running_averages(index, PORTFOLIOS, CLAIMS, seed, points=160), pareto_mean(index)

    claims = Axis("Claims so far", 1, CLAIMS, log=True)
    averages = Plot(claims, _average_axis(mean, running.means[:, -1].max()))
    shares = Plot(claims, Axis("Largest claim's share", 0, 1, format="percent", ticks=2))
    for row in range(PORTFOLIOS):
        name, dash = f"Insurer {row + 1}", DASHES[row]
        averages.line(
            name, running.counts, running.means[row], colour(row), width=2.2, dash=dash, legend=False
        )
        shares.line(name, running.counts, running.largest_shares[row], colour(row), width=2.2, dash=dash)
    label = "The true mean" if math.isfinite(mean) else "The true mean is infinite"
    averages.line(label, [1, CLAIMS], [mean] * 2, DATA, width=8, opacity=0.45, z=1)
    with parts.picture:
        controls.moving_chart(averages.options(), "lesson_means", 360, "Running averages")
        controls.moving_chart(
            shares.options(legend=False), "lesson_shares", 220, "The largest claim's share of the total"
        )

    low, high = np.sort(running.means[:, -1])[[0, -1]]
    parts.reading.markdown(
        f"The mean is **{number(mean, 3) if math.isfinite(mean) else 'infinite'}**. "
        f"One claim is up to **{percent(running.largest_shares[:, -1].max(), 2)}** of an insurer's total. "
        f"The final averages run from **{number(low, 3)}** to **{number(high, 3)}**. "
        + _settling(running, index)
    )


def _settling(running: Running, index: float) -> str:
    """Whether the averages in the picture have reached the mean."""
    mean = pareto_mean(index)
    if math.isinf(mean):
        return "They have **nothing to settle on**."
    miss = running.largest_miss(mean)
    if miss <= SETTLED:
        return f"They **have settled**, to within {percent(miss, 2)}."
    return (
        f"They **have not settled**: claims rarer than 1 in {CLAIMS:,} make "
        f"{percent(rare_share_of_mean(index, CLAIMS), 2)} of the mean."
    )


def _average_axis(mean: float, largest: float) -> Axis:
    """The mean lies about halfway up. Without one, the axis holds the averages' climb."""
    if math.isfinite(mean):
        return Axis("Average claim", 0, round_up(2 * mean))
    return Axis("Average claim", 1, 3 * largest, log=True)


LESSON = Lesson(
    "When there is no mean", "Does the average claim always settle down?", show, "appendix A", PREDICTION
)
