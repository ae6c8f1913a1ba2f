"""How EM climbs: plain against accelerated, step by step, and local maxima."""

from functools import cache, lru_cache, partial

import numpy as np
import streamlit as st

from siph import diagnostics
from siph.diagnostics import FittedLaw
from siph.teaching import PHASES, Ascent, Iteration, ascent, iteration, random_start, summits
from ...components import derived
from ...components.poller import follow
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.moving import DASHES, Axis, Options, Plot
from ...figures.style import DATA
from ...palette import PALETTE
from ...session.dataset import sample_dataset
from ...text import fixed
from .em_step import iteration_diagrams, iteration_words
from .lesson import Lesson, Prediction, stage

SAMPLE = "danish_fire"
STARTS = range(1, 9)
STEPS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90, 100)
METHODS = {"em": ("Plain EM", PALETTE[1], DASHES[1]), "accelerated": ("Accelerated", PALETTE[0], DASHES[0])}
VIEWS = {"climb": "The whole climb", "step": "One step in numbers"}
MOST_STEPS = 500
CLOSE_ENOUGH = 0.01
FRAME_SECONDS = 0.45
PLAY_BUTTON = "lessons_play"
STORY = f"""
Fit {PHASES} phases to the Danish fire losses. The **E‑step** works out where the hidden chain probably was,
and the **M‑step** makes new rates of that. **EM never goes down, but it crawls.** Quasi-Newton steps go
faster. Either can end on a lower summit.
"""
PREDICTION = Prediction(
    "The EM algorithm fits a chain that nobody sees: it guesses the hidden paths, updates the rates, "
    "and repeats. What is certain about its log-likelihood?",
    (
        "It reaches the highest maximum",
        "It never falls, but may stop at a lower summit",
        "It may fall before it rises",
    ),
    1,
    "What is certain about EM's log-likelihood?",
    {},
)


def show(setting: Setting) -> None:
    # Streamlit forgets the button while another page is open.
    if PLAY_BUTTON not in st.session_state:
        setting.playing = False
    if setting.playing:
        follow(partial(_play, setting), FRAME_SECONDS, lambda: not setting.playing)
    else:
        _frame(setting)


def _toggle(setting: Setting, step: int) -> None:
    setting.playing = not setting.playing
    if setting.playing and step == STEPS[-1]:
        setting.update({"step": None})


def _play(setting: Setting) -> None:
    if setting.playing:
        now = setting.number("step", -1)
        following = next((step for step in STEPS if step > now), STEPS[-1])
        setting.update({"step": following})
        setting.playing = following != STEPS[-1]
    _frame(setting)


def _frame(setting: Setting) -> None:
    playing = setting.playing
    parts = stage(STORY)
    with parts.picture:
        in_numbers = controls.segments(setting, "view", "View", VIEWS) == "step"
    with parts.controls:
        step = int(controls.slider(setting, "step", "**Take steps**", STEPS, 0 if in_numbers else STEPS[-1]))
        start = int(controls.slider(setting, "start", "Random start", STARTS, 2))
        icon = ":material/pause:" if playing else ":material/play_arrow:"
        st.button(
            "Pause" if playing else "Play",
            PLAY_BUTTON,
            on_click=_toggle,
            args=(setting, step),
            type="primary",
            icon=icon,
            width=110,
        )

    if in_numbers:
        with parts.picture, st.container(gap="xsmall"):
            st.space("xxsmall")
            iteration_diagrams(_iteration(start, step))
        parts.reading.markdown(iteration_words(_iteration(start, step)))
        return
    with parts.picture:
        with st.spinner("Climbing from every start"):
            climbs = {method: _ascent(start, method) for method in METHODS}
            others = [_ascent(other, "accelerated") for other in STARTS]
        controls.moving_chart(_heights(climbs, others, step), "lesson_climb", 335, "Log-likelihood by step")
        controls.moving_chart(
            _densities(climbs, step), "lesson_climb_fit", 210, "The two fits over the histogram"
        )
    plain, fast = (fixed(climb.loglik(step)) for climb in climbs.values())
    tops = summits(others)
    parts.reading.markdown(
        f"Plain EM is at **{plain}** and accelerated at **{fast}**. The {len(STARTS)} starts end at "
        f"**{len(tops)}** different heights, which is why siph tries many."
    )


@cache
def _ascent(start: int, method: str) -> Ascent:
    data = sample_dataset(SAMPLE).lifetimes
    return ascent(data, random_start(data, start), method, STEPS[-1] if method == "em" else MOST_STEPS)


@cache
def _iteration(start: int, step: int) -> Iteration:
    return iteration(sample_dataset(SAMPLE).lifetimes, _ascent(start, "em").model(step))


def _heights(climbs: dict[str, Ascent], others: list[Ascent], step: int) -> Options:
    """The way still to go, on a log axis: on a linear one the first step would hide all the rest."""
    best = max(climb.logliks[-1] for climb in (*others, *climbs.values()))
    gaps = Axis("Log-likelihood short of the best", CLOSE_ENOUGH / 10, 1e4, log=True, inverse=True)
    plot = Plot(Axis("Step", 0, STEPS[-1]), gaps)
    # Every line has all its points, with those still to come at its tip, so that it grows smoothly.
    steps = np.minimum(np.arange(STEPS[-1] + 1), step)

    def short(climb: Ascent) -> list[float]:
        return [max(best - climb.loglik(k), CLOSE_ENOUGH) for k in steps]

    for method, (name, shade, dash) in METHODS.items():
        plot.line(name, steps, short(climbs[method]), shade, dash=dash, z=4)
        plot.dots(f"{name} now", [step], short(climbs[method])[-1:], shade, size=13, legend=False, z=5)
    for index, climb in enumerate(others):
        name = f"Start {index}" if index else "All starts, accelerated"
        plot.line(name, steps, short(climb), DATA, width=1.3, opacity=0.7, legend=not index)
    plot.rule(f"Within {CLOSE_ENOUGH} of the best", y=CLOSE_ENOUGH)
    return plot.options()


def _densities(climbs: dict[str, Ascent], step: int) -> Options:
    bins = _bins()
    plot = Plot(
        Axis("Loss above 1 million kroner, in millions", 1e-3, 1e3, log=True),
        Axis("Density of log₁₀", 0, 0.8),
    )
    plot.bars("Data", bins.edges, bins.density, DATA)
    x = plot.x.grid(120)
    for method, (name, shade, dash) in METHODS.items():
        plot.line(name, x, FittedLaw(climbs[method].model(step)).axis_density(x, True), shade, dash=dash)
    return plot.options()


@lru_cache(1)
def _bins() -> diagnostics.shapes.Histogram:
    return diagnostics.histogram(derived.estimate(sample_dataset(SAMPLE), 0), True)


LESSON = Lesson("How EM climbs", "How does a fit climb, and where does it stop?", show, "§3.2", PREDICTION)
