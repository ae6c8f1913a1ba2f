"""Why phase-type laws are always light-tailed."""

from functools import lru_cache

from siph.teaching import imitate_pareto, pareto, parting_point
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.moving import Axis, Plot
from ...figures.style import DATA
from ...palette import PALETTE
from ...text import number
from .lesson import HEIGHT, Lesson, stage

INDEX = 1.5
MOST_PHASES = 12
TARGET = pareto(INDEX)
STORY = """
A phase-type lifetime is the time a chain takes to leave a finite set of phases.

Mixing in slower and slower phases imitates a power law, for a while. But **one phase is the slowest**.
Far out only its rate λ is left: up to a polynomial factor, $e^{-\\lambda y}$ is the tail.
"""
_imitation = lru_cache(MOST_PHASES)(imitate_pareto)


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
        plot.line(f"{fewer}", y, _imitation(INDEX, fewer).sf(y), DATA, width=1.2, opacity=0.6, legend=False)
    with parts.picture:
        controls.moving_chart(plot.options(), "lesson_light_tails", HEIGHT, "Phase-type and Pareto survival")
    parts.reading.markdown(
        f"With **{phases} phase{'s' * (phases > 1)}**, "
        f"λ = {number(model.phase_type.exponential_tail().rate, 3)}. "
        f"The curve is down to half of the Pareto's at **y = {number(parting_point(model, TARGET), 3)}**. "
        "One more phase moves the cliff, and never removes it."
    )


LESSON = Lesson("Phases are light", "Can enough phases make a heavy tail?", show)
