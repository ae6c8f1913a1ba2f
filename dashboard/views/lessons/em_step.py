"""One iteration of EM, in numbers on the diagram of the chain."""

from siph.teaching import Iteration
from ...components.charts import chart
from ...figures.phases import Labels, phase_figure
from ...palette import PALETTE
from ...text import fixed, number, percent

HEIGHT = 245


def iteration_diagrams(found: Iteration) -> None:
    """The E-step's expectations, and below them the rates that the M-step makes of those."""
    old, new, phases = found.before, found.after, range(found.before.phases)
    expected = Labels(
        [number(count, 3) for count in found.starts],
        [[number(count, 3) for count in row] for row in found.jumps],
        [number(count, 3) for count in found.exits],
        [f"time {number(time, 3)}" for time in found.times],
    )
    changes = Labels(
        [f"{percent(old.pi[i], 2)} to {percent(new.pi[i], 2)}" for i in phases],
        [[_change(old.T[i, j], new.T[i, j]) for j in phases] for i in phases],
        [_change(old.exit_rates[i], new.exit_rates[i]) for i in phases],
    )
    chart(
        phase_figure(old, PALETTE[1], HEIGHT, expected).update_traces(textfont_size=13.5),
        "lesson_e_step",
        "E-step: the expected starts, jumps, ends and time in each phase, over all losses",
    )
    chart(
        phase_figure(new, PALETTE[0], HEIGHT, changes).update_traces(textfont_size=13.5),
        "lesson_m_step",
        "M-step: from old to new. Each new rate is a count over the time in its phase",
    )


def iteration_words(found: Iteration) -> str:
    """One of the M-step's divisions, worked out."""
    return (
        f"From phase 1 to 2: {number(found.jumps[0, 1], 3)} jumps in a time of {number(found.times[0], 3)} "
        f"give the rate **{number(found.after.T[0, 1], 3)}**. "
        f"The new rates gain **{fixed(found.gain)}** in log-likelihood."
    )


def _change(old: float, new: float) -> str:
    return f"{number(old, 3)} to {number(new, 3)}"
