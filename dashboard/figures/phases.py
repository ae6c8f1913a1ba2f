"""The hidden Markov chain of a phase-type distribution."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import plotly.graph_objects as go

from ..palette import PALETTE
from ..text import number, percent
from .style import DATA, new_figure, translucent

if TYPE_CHECKING:
    from siph.models import PhaseType

FAINTEST = 1e-6
MOST_JUMPS = 60
MOST_LABELLED = 6
MOST_WITH_LABELLED_ARCS = 3
START, END = 1.0, -1.0


class Arrow(NamedTuple):
    start: tuple[float, float]
    end: tuple[float, float]
    bend: float
    chance: float
    label: str
    meaning: str

    @property
    def vertical(self) -> bool:
        return self.start[0] == self.end[0]


class Labels(NamedTuple):
    """What to write on each arrow, and beside each phase. `jumps[i][j]` is for the one from i to j."""

    starts: Sequence[str]
    jumps: Sequence[Sequence[str]]
    exits: Sequence[str]
    phases: Sequence[str] = ()


def _rates(law: PhaseType) -> Labels:
    jumps = [[number(rate, 3) for rate in row] for row in law.T]
    return Labels([percent(chance, 3) for chance in law.pi], jumps, [number(r, 3) for r in law.exit_rates])


def phase_figure(
    phase_type: PhaseType, colour: str = PALETTE[0], height: int = 280, labels: Labels | None = None
) -> go.Figure:
    """Phases in a row, entered from above with probabilities π and left downwards at the exit rates.

    A line is as thick as its move is likely. Of very many jumps, only the likeliest are drawn.
    `labels` take the place of the probabilities and rates.
    """
    count, labels = phase_type.phases, labels or _rates(phase_type)
    hidden = {"visible": False, "fixedrange": True}
    figure = new_figure(
        hidden | {"range": [-0.6, count - 0.3]},
        hidden | {"range": [END - 0.32, START + 0.32]},
        height=height,
        showlegend=False,
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
    )
    leaving = -np.diag(phase_type.T)
    arrows: list[Arrow] = []
    for i in range(count):
        chance, rate = phase_type.pi[i], phase_type.exit_rates[i]
        arrows.append(Arrow((i, START), (i, 0), 0, chance, labels.starts[i], f"Start in {i + 1}"))
        arrows.append(Arrow((i, 0), (i, END), 0, rate / leaving[i], labels.exits[i], f"End from {i + 1}"))
        for j in np.flatnonzero(phase_type.T[i] > 0).tolist():
            rate = phase_type.T[i, j]
            straight = j == i + 1 and phase_type.T[j, i] == 0
            bend = 0.0 if straight else np.sign(j - i) * (0.8 - 0.62 / abs(j - i) ** 0.6)
            arrows.append(
                Arrow((i, 0), (j, 0), bend, rate / leaving[i], labels.jumps[i][j], f"{i + 1} to {j + 1}")
            )
    arrows = sorted((arrow for arrow in arrows if arrow.chance >= FAINTEST), key=lambda arrow: -arrow.chance)
    jumps = [arrow for arrow in arrows if not arrow.vertical]
    drawn = [arrow for arrow in arrows if arrow.vertical] + jumps[:MOST_JUMPS]
    figure.add_traces([_trace(arrow, colour, count) for arrow in drawn])

    for level, text in ((START + 0.14, "Start"), (END - 0.14, "End")):
        figure.add_shape(
            x0=-0.45,
            x1=count - 0.55,
            y0=level - 0.14,
            y1=level + 0.14,
            line_width=0,
            fillcolor=translucent(DATA, 0.18),
            label={"text": text, "font": {"size": 13}},
        )
    for i, text in enumerate(labels.phases):
        beside = {"xanchor": "right", "xshift": -8, "yshift": -30, "font": {"size": 14}}
        figure.add_annotation(x=i, y=0, text=f"<b>{text}</b>", showarrow=False, **beside)
    size = float(np.clip(330 / count, 13, 38))
    figure.add_scatter(
        x=np.arange(count),
        y=np.zeros(count),
        mode="markers+text",
        marker={"size": size, "color": colour},
        text=[str(i + 1) for i in range(count)],
        textfont={"color": "white", "size": max(size * 0.42, 9)},
        hovertext=[f"Phase {i + 1}: mean stay {number(1 / rate, 3)}" for i, rate in enumerate(leaving)],
        hoverinfo="text",
    )
    return figure


def _trace(arrow: Arrow, colour: str, phases: int) -> go.Scatter:
    start, end, bend, chance, label, meaning = arrow
    along = np.linspace(0, 1, 21)
    # The heads of entries and exits sit near the bars, clear of the arcs.
    at_head = np.arange(len(along)) == (10 if not arrow.vertical else 4 if end[1] == 0 else 17)
    labelled = phases <= (MOST_WITH_LABELLED_ARCS if bend else MOST_LABELLED)
    # A short arc has its label on the inside, since longer ones pass over it.
    below = bend > 0 if abs(end[0] - start[0]) == 1 else bend < 0
    shade = DATA if arrow.vertical else colour
    head = {"symbol": "arrow", "angleref": "previous", "size": (10 + 5 * chance) * at_head, "color": shade}
    return go.Scatter(
        x=start[0] + (end[0] - start[0]) * along,
        y=start[1] + (end[1] - start[1]) * along + 4 * bend * along * (1 - along),
        mode="lines+markers+text" if labelled else "lines+markers",
        line={"color": shade, "width": 0.7 + 2.6 * chance, "backoff": 0},
        marker=head | {"opacity": 1, "line": {"width": 0}},
        text=np.where(at_head, label, ""),
        textposition="middle right" if arrow.vertical else "bottom center" if below else "top center",
        textfont={"size": 13},
        hovertemplate=f"{meaning}: {label}<extra></extra>",
    )
