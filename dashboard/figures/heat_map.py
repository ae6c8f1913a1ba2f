"""ΔAIC over the grid of intensities, phases and scalings."""

import textwrap
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from siph.comparison import RUNNING, TIE
from siph.fitting import FRACTIONAL, Spec
from siph.intensities import INTENSITIES
from siph.scalings import JOINT_SCALINGS
from ..palette import PALETTE
from ..text import fixed, plot_text
from .style import DATA, axis, new_figure, translucent

_ORDER = [*INTENSITIES, FRACTIONAL]
# The upper edges of the classes of ΔAIC, with their shades. They are translucent to suit both themes.
_CLASSES = {
    TIE: translucent(PALETTE[0], 0.55),
    5: translucent(PALETTE[0], 0.33),
    RUNNING: translucent(PALETTE[0], 0.16),
    np.inf: translucent(DATA, 0.1),
}
Line = tuple[tuple[int, ...], tuple[int, ...]]


def heat_map_figure(gaps: Sequence[tuple[Spec, str, float]], failed: Sequence[Spec] = ()) -> go.Figure:
    """`gaps` holds each fit's model, name and ΔAIC, best first. A cell shows the best of its fits."""
    specs = [*(spec for spec, *_ in gaps), *failed]
    lines = sorted({_line(spec) for spec in specs})
    scalings = [name for name in JOINT_SCALINGS if any(spec.scaling == name for spec in specs)]
    shades = np.full((len(lines), len(scalings)), np.nan)
    text, hover = (np.full(shades.shape, "", dtype=object) for _ in range(2))
    for spec in failed:
        cell = lines.index(_line(spec)), scalings.index(spec.scaling)
        shades[cell], text[cell], hover[cell] = len(_CLASSES) - 1, "failed", spec.label
    for spec, name, gap in reversed(gaps):
        cell = lines.index(_line(spec)), scalings.index(spec.scaling)
        shades[cell] = np.searchsorted(list(_CLASSES), gap)
        text[cell] = "<b>best</b>" if gap == 0 else fixed(gap, 1 if gap < 100 else 0)
        hover[cell] = f"{plot_text(name)}<br>ΔAIC {fixed(gap, 1)}"

    plain = {"showgrid": False, "fixedrange": True, "tickfont": {"size": 12.5}}
    columns = ["<br>".join(textwrap.wrap(JOINT_SCALINGS[name].label, 10)) for name in scalings]
    figure = new_figure(
        axis("Scaling") | plain | {"tickvals": list(range(len(columns))), "ticktext": columns, "side": "top"},
        axis("Intensity, phases")
        | plain
        | {
            "tickvals": list(range(len(lines))),
            "ticktext": list(map(_label, lines)),
            "autorange": "reversed",
        },
        height=130 + 27 * len(lines),
        showlegend=False,
    )
    count = len(_CLASSES)
    figure.add_heatmap(
        z=shades,
        zmin=-0.5,
        zmax=count - 0.5,
        colorscale=[
            [(i + end) / count, shade] for i, shade in enumerate(_CLASSES.values()) for end in (0, 1)
        ],
        showscale=False,
        xgap=2,
        ygap=2,
        hovertext=hover,
        hoverinfo="text",
        hoverongaps=False,
    )
    rows, places = np.indices(shades.shape).reshape(2, -1)
    figure.add_scatter(
        x=places,
        y=rows,
        text=text.ravel(),
        mode="text",
        textfont={"size": 13, "weight": 600},
        hoverinfo="skip",
    )
    return figure.update_xaxes(range=[-0.5, len(columns) - 0.5])


def _line(spec: Spec) -> Line:
    return tuple(_ORDER.index(name) for name in spec.intensity), spec.phases


def _label(line: Line) -> str:
    names = dict.fromkeys(_ORDER[index] for index in line[0])
    clock = " and ".join("Fractional" if name == FRACTIONAL else INTENSITIES[name].label for name in names)
    return f"{clock}, {' + '.join(map(str, line[1]))}"
