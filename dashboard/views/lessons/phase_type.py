"""What a phase-type distribution is: a chain, some of its paths, and the law of their lengths."""

import numpy as np

from siph import Model
from siph.teaching import PHASE_PRESETS, lifetime_histogram, sample_paths
from ...components.teaching import controls
from ...components.teaching.phases import chain_diagram
from ...components.teaching.setting import Setting
from ...figures.moving import Axis, Plot
from ...figures.paths import paths_plot
from ...figures.style import DATA
from ...figures.tails import round_up
from ...palette import PALETTE
from ...text import markdown_text
from .lesson import Lesson, Prediction, stage

END = 4
PATHS = 6
LIVES = (10, 30, 100, 300, 1000, 10_000)
STORY = """
A chain starts in a **phase**, drawn from the chances π. It stays an exponential time, then jumps or ends,
at the rates in a matrix T.

Only the total time is seen. Its law is **phase-type** (PH), with survival
$S(y) = \\pi\\,e^{Ty}\\,e$, where $e$ is a column of ones.
"""
PREDICTION = Prediction(
    "A job passes through three stages in turn. Each takes an exponential time, whose density is highest at "
    "0. What does the density of the whole job's time look like?",
    (
        "It is highest at 0, like each stage's",
        "It starts at 0, rises to one hump and falls",
        "It has three humps",
    ),
    1,
    "What is the density of three stages in turn?",
    {"chain": "erlang"},
)


def show(setting: Setting) -> None:
    parts = stage(STORY)
    with parts.controls:
        labels = {name: preset.label for name, preset in PHASE_PRESETS.items()}
        preset = PHASE_PRESETS[controls.select(setting, "chain", "**Change the chain**", labels, "erlang")]
        lives = int(controls.slider(setting, "lives", "Lives to simulate", LIVES, 1000))
        seed = controls.seed_button(setting, "New lives")

    times = Axis("Total time", 0, END)
    y = times.grid()
    density = Model(preset.law).pdf(y)
    plot = Plot(times, Axis("Density", 0, round_up(1.2 * density.max()), ticks=3))
    plot.readable_line("Phase-type density", y, density, PALETTE[0])
    edges = np.linspace(0, END, 33)
    plot.bars(f"{lives:,} simulated lives", edges, lifetime_histogram(preset.law, lives, edges, seed), DATA)
    with parts.picture:
        chain_diagram(preset.law, PALETTE[0], 175, "lesson_chain")
        paths = paths_plot(sample_paths(preset.law, PATHS, seed), END)
        controls.moving_chart(paths, "lesson_chain_paths", 205, "Sample paths of the chain")
        options = plot.options()
        options["grid"]["right"] = paths["grid"]["right"]
        controls.moving_chart(options, "lesson_chain_density", 205, "The density of the total time")
    parts.reading.markdown(
        f"{markdown_text(preset.story)} With enough phases, a chain can come as close as you like to any "
        "law of a lifetime."
    )


LESSON = Lesson("What phase-type means", "What is a phase-type distribution?", show, "§2", PREDICTION)
