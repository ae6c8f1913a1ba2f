"""Three ways to a heavy tail, on the same paths of the hidden chain."""

from functools import lru_cache

from siph import Model
from siph.teaching import WAYS
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.moving import Axis, Plot
from ...figures.paths import paths_plot
from ...figures.style import DATA
from ...palette import PALETTE
from ...text import percent
from .lesson import Lesson, Prediction, stage

PATHS = 12
END = 20
STORY = """
Each bar is one life, passing through the phases of a hidden chain.
**Stretch the same lives** in three ways.
"""
HOW = {
    "plain": "Every stay is exponential, so the tail is too.",
    "time_change": "**One clock slows down for everyone.** The later a stay comes, the more it is stretched.",
    "random_scale": "**Each life has its own speed Θ.** A slow one is stretched evenly, from start to end.",
    "fractional": "**The clock stalls at random.** Any single stay can be very long, whatever came before.",
}
PREDICTION = Prediction(
    "A chain's own tail is exponential. You may slow its clock down with age, or give each life a "
    "random speed, or let the clock stall at random. Which can give a power tail?",
    ("Only the slowing clock", "Only the two random ways", "Each of the three"),
    2,
    "Which of the three ways can give a power tail?",
    {},
    {"way": "time_change"},
)


def show(setting: Setting) -> None:
    parts = stage(STORY)
    with parts.controls:
        name = controls.radio(
            setting, "way", "**Choose a way**", {name: way.label for name, way in WAYS.items()}
        )
        stops = controls.even_stops(0.4, 0.95, 0.05)
        index = controls.slider(setting, "stretch", "Tail index", stops, 0.7, disabled=name == "plain")
        seed = controls.seed_button(setting, "New lives", first=5)
    model, plain = _model(name, index), _model("plain", 1.0)

    plot = Plot(Axis("y", 0.1, 1e4, log=True), Axis("Survival", 1e-4, 1, log=True))
    y = plot.x.grid()
    plot.readable_line(WAYS[name].label, y, model.sf(y), PALETTE[3])
    plot.line("Before stretching", y, plain.sf(y), DATA, width=2, dash="dashed")
    with parts.picture:
        paths = paths_plot(WAYS[name].paths(index, PATHS, seed), END)
        controls.moving_chart(paths, "lesson_paths", 360, "Sample paths of the hidden chain")
        controls.moving_chart(plot.options(), "lesson_paths_tail", 220, "Survival on log-log axes")
    beyond = model.sf(END)
    chance = percent(float(beyond), 2) if beyond >= 1e-6 else "under one in a million"
    parts.reading.markdown(f"{HOW[name]} The chance of a life beyond {END:g} is **{chance}**.")


@lru_cache(64)
def _model(name: str, index: float) -> Model:
    return WAYS[name].model(index)


LESSON = Lesson(
    "Three ways to a heavy tail",
    "How can a light-tailed chain give a heavy tail?",
    show,
    "§1 and §3",
    PREDICTION,
)
