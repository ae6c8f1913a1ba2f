"""Why a far quantile needs several models."""

from functools import lru_cache

import numpy as np
import streamlit as st

from siph import diagnostics
from siph.arrays import Array
from siph.teaching import CLAIM_LAW, CLAIM_MODELS, Rivals, claim_rivals
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.moving import DASHES, Axis, Dash, Options, Plot
from ...figures.style import DATA
from ...palette import PALETTE
from ...text import fixed, number
from .lesson import Lesson, Prediction, stage

SIZE = 1000
PLAUSIBLE = 10
RARITIES = (10, 30, 100, 300, 1000, 3000, 10_000)
CLAIM = Axis("Claim", 1, 1e4, log=True)
STORY = f"""
Fit {len(CLAIM_MODELS)} models to {SIZE:,} claims from a known law. **AIC** scores each by its fit and its
size; ΔAIC is the gap to the best.

The many small claims decide that score. **Beyond the data, each family goes its own way.**
"""
PREDICTION = Prediction(
    f"Several models fit {SIZE:,} claims almost equally well, and agree on the claim that one in 10 exceeds. "
    "How far apart will they put the claim that one in 10,000 exceeds?",
    ("Within 10% of each other", "Within 50%", "A factor of several apart"),
    2,
    "How far apart are these fits at one in 10,000?",
    {"rarity": "10000", "seed": "2"},
)


def show(setting: Setting) -> None:
    parts = stage(STORY)
    with parts.controls:
        rarity = controls.slider(
            setting, "rarity", "**The claim exceeded by one in**", RARITIES, RARITIES[-1]
        )
        seed = controls.seed_button(setting, "New claims", first=2)
    with parts.picture:
        with st.spinner("Fitting every model"):
            rivals = _rivals(SIZE, seed)
        values, truth = rivals.quantiles(1 / rarity), float(CLAIM_LAW.isf(1 / rarity))
        average = rivals.average(values)
        controls.moving_chart(_curves(rivals, rarity), "lesson_far_curves", 285, "Fitted survival curves")
        chart = _quantiles(rivals, values, truth, average)
        controls.moving_chart(chart, "lesson_far_quantiles", 295, "Each model's quantile")
    plausible = values[rivals.gaps < PLAUSIBLE]
    parts.reading.markdown(
        f"The truth is **{number(truth, 3)}**. Models with ΔAIC under {PLAUSIBLE} say "
        f"**{number(plausible.min(), 3)}** to **{number(plausible.max(), 3)}**. The best says "
        f"**{number(values[0], 3)}**, and their average, weighted by AIC, **{number(average, 3)}**. "
        "An average can miss too, so report the spread."
    )


_rivals = lru_cache(16)(claim_rivals)


def _look(name: str) -> tuple[str, Dash]:
    index = list(CLAIM_MODELS).index(name)
    return PALETTE[index], DASHES[index]


@lru_cache(16)
def _survivals(rivals: Rivals) -> dict[str, Array]:
    return {name: result.model.sf(CLAIM.grid(80)) for name, result in rivals.fits.items()}


def _curves(rivals: Rivals, rarity: float) -> Options:
    plot, y = Plot(CLAIM, Axis("Survival", 1e-5, 1, log=True)), CLAIM.grid(80)
    plot.line("The true law", y, CLAIM_LAW.sf(y), DATA, width=8, opacity=0.35)
    seen = diagnostics.empirical(rivals.data)
    shown = np.unique(len(seen) - np.geomspace(1, len(seen), 60).astype(int))
    plot.dots("Claims", seen.upper[shown], seen.before[shown], DATA, z=6)
    for name, survival in _survivals(rivals).items():
        shade, dash = _look(name)
        plot.line(name, y, survival, shade, width=2, dash=dash, legend=False)
    plot.rule(f"1 in {number(rarity)}", y=1 / rarity, label="StartTop")
    return plot.options()


def _quantiles(rivals: Rivals, values: Array, truth: float, average: float) -> Options:
    """A row for each model, best first, which also serves as the legend of the curves above."""
    count, left = len(values), truth > 100
    plot = Plot(CLAIM, Axis("Model and its ΔAIC", -0.7, count + 0.7, inverse=True))
    far, beside = (CLAIM.high, min(truth, *values) / 1.1) if left else (CLAIM.low, max(truth, *values) * 1.1)
    plot.line("The truth", [truth] * 2, plot.y.ends, DATA, width=8, opacity=0.35)
    for row, (name, gap) in enumerate(zip(rivals.fits, rivals.gaps, strict=True)):
        shade, dash = _look(name)
        plot.line(name, [far, values[row]], [row] * 2, shade, width=2, dash=dash, legend=False)
        plot.dots(f"Quantile of {name}", [values[row]], [row], shade, size=12, legend=False, z=6)
        plot.note(f"{name}, {fixed(gap, 1)}", beside, row, left)
    plot.dots("Weighted average", [average], [count], DATA, size=15, symbol="diamond", z=6)
    options = plot.options()
    options["yAxis"] |= {"axisLabel": {"show": False}, "splitLine": {"show": False}}
    return options


LESSON = Lesson("A far quantile", "Can one model give a far quantile?", show, "", PREDICTION)
