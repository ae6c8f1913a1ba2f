"""Why phase-type laws are always light-tailed."""

from functools import lru_cache

from siph.io import counted
from siph.teaching import imitate_pareto, pareto, parting_point
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.moving import Axis, Plot
from ...figures.style import DATA
from ...palette import PALETTE
from ...text import number
from .lesson import HEIGHT, Lesson, Prediction, stage

INDEX = 1.5
MOST_PHASES = 12
TARGET = pareto(INDEX)
STORY = """
A **regularly varying** tail falls like a power $y^{-a}$, and $a$ is its **index**. Slower and slower phases
imitate one, for a while.

But **one phase is the slowest**.
Far out only its rate λ is left: up to a polynomial factor, $e^{-\\lambda y}$ is the tail. Such a
tail is called **exponential**.
"""
_imitation = lru_cache(MOST_PHASES)(imitate_pareto)
PREDICTION = Prediction(
    "A power law such as the Pareto's is a straight line on log-log axes. You imitate it with a phase- "
    "type law, and may add as many phases as you like. How far out can the imitation hold?",
    (
        "For ever, once there are enough phases",
        "Further with each phase, but it always falls away",
        "No further than with one phase",
    ),
    1,
    "How far out can phases imitate a power law?",
    {},
)


def show(setting: Setting) -> None:
    parts = stage(STORY)
    with parts.controls:
        phases = int(controls.slider(setting, "phases", "**Add phases**", range(1, MOST_PHASES + 1), 4))
    model = _imitation(INDEX, phases)
    plot = Plot(
        Axis("y", 0.1, 1e7, log=True, ticks=8), Axis("Survival P(Y > y)", 1e-10, 1, log=True, ticks=10)
    )
    y = plot.x.grid(300)
    plot.readable_line("Phase-type", y, model.sf(y), PALETTE[0])
    plot.line(f"Pareto, index {INDEX}", y, TARGET.sf(y), PALETTE[1], dash="dashed", width=2.6)
    for fewer in range(1, phases):
        name, curve = f"{fewer} phases" if fewer > 1 else "Fewer phases", _imitation(INDEX, fewer).sf(y)
        plot.line(name, y, curve, DATA, width=1.2, opacity=0.6, legend=fewer == 1)
    with parts.picture:
        controls.moving_chart(plot.options(), "lesson_light_tails", HEIGHT, "Phase-type and Pareto survival")
    parts.reading.markdown(
        f"With **{counted(phases, 'phase')}**, "
        f"λ = {number(model.phase_type.exponential_tail().rate, 3)}. "
        f"The curve is down to half of the Pareto's at **y = {number(parting_point(model, TARGET), 3)}**. "
        "One more phase moves the cliff, and never removes it."
    )


LESSON = Lesson("Phases are light", "Can enough phases make a heavy tail?", show, "§1", PREDICTION)
