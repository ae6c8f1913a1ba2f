"""ΔAIC over the grid of intensities, phases and scalings, and of the classical laws."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from siph.comparison import RUNNING, TIE
from siph.fitting import AnySpec, LawSpec, Spec
from siph.intensities import FITTED_INTENSITIES
from siph.laws import LAWS
from siph.scalings import JOINT_SCALINGS
from ..palette import PALETTE
from ..text import fixed, plot_text
from .style import DATA, axis, new_figure, translucent

_ORDER = list(FITTED_INTENSITIES)
_LAWS_ACROSS = 2
_ROW_HEIGHT, _LAW_HEIGHT, _GAP = 27, 38, 14
# The upper edges of the classes of ΔAIC, with their shades. They are translucent to suit both themes.
_CLASSES = {
    TIE: translucent(PALETTE[0], 0.55),
    5: translucent(PALETTE[0], 0.33),
    RUNNING: translucent(PALETTE[0], 0.16),
    np.inf: translucent(DATA, 0.1),
}
Line = tuple[tuple[int, ...], tuple[int, ...]]


class _Cell(NamedTuple):
    shade: float
    text: str
    hover: str


def heat_map_figure(gaps: Sequence[tuple[AnySpec, str, float]], failed: Sequence[AnySpec] = ()) -> go.Figure:
    """`gaps` holds each fit's model, name and ΔAIC, best first, with NaN for one that is set aside.

    A cell shows the best of its fits. The laws stand below the grid.
    """
    cells = [(spec, _cell(name, gap)) for spec, name, gap in gaps]
    cells += [(spec, _Cell(len(_CLASSES) - 1, "failed", spec.label)) for spec in failed]
    laws = {spec.law: cell for spec, cell in reversed(cells) if isinstance(spec, LawSpec)}
    grid = {(_line(spec), spec.scaling): cell for spec, cell in reversed(cells) if isinstance(spec, Spec)}
    lines = sorted({line for line, _ in grid})
    scalings = [name for name in JOINT_SCALINGS if any(scaling == name for _, scaling in grid)]

    plain = {"showgrid": False, "zeroline": False, "fixedrange": True, "tickfont": {"size": 12.5}}
    columns = ["<br>".join(textwrap.wrap(JOINT_SCALINGS[name].label, 10)) for name in scalings]
    law_rows = math.ceil(len(laws) / _LAWS_ACROSS)
    below = _LAW_HEIGHT * law_rows
    inner = _ROW_HEIGHT * len(lines) + below + (_GAP if grid and laws else 0)
    across = {"tickvals": list(range(len(columns))), "ticktext": columns, "side": "top"}
    down = {"tickvals": list(range(len(lines))), "ticktext": list(map(_label, lines))}
    figure = new_figure(
        axis("Scaling") | plain | across | {"range": [-0.5, len(columns) - 0.5], "visible": bool(grid)},
        axis("Intensity, phases") | plain | down | {"range": [len(lines) - 0.5, -0.5], "visible": bool(grid)},
        height=inner + (110 if grid else 50),
        showlegend=False,
    )
    if grid:
        _draw(
            figure, {(lines.index(line), scalings.index(name)): one for (line, name), one in grid.items()}, ""
        )
        figure.update_layout(yaxis_domain=[1 - _ROW_HEIGHT * len(lines) / inner, 1])
    if laws:
        named = [
            laws[name]._replace(text=f"{law.label}<br>{laws[name].text}")
            for name, law in LAWS.items()
            if name in laws
        ]
        _draw(figure, {divmod(place, _LAWS_ACROSS): cell for place, cell in enumerate(named)}, "2")
        side = {"tickvals": [(law_rows - 1) / 2], "ticktext": ["Classical laws"], "automargin": True}
        figure.update_layout(
            xaxis2={
                "range": [-0.5, _LAWS_ACROSS - 0.5],
                "anchor": "y2",
                "visible": False,
                "fixedrange": True,
            },
            yaxis2=plain
            | side
            | {"range": [law_rows - 0.5, -0.5], "anchor": "x2", "domain": [0, below / inner]},
        )
    return figure


def _cell(name: str, gap: float) -> _Cell:
    if math.isnan(gap):
        return _Cell(len(_CLASSES) - 1, "set aside", plot_text(name))
    text = "<b>best</b>" if gap == 0 else fixed(gap, 1 if gap < 100 else 0)
    return _Cell(
        float(np.searchsorted(list(_CLASSES), gap)), text, f"{plot_text(name)}<br>ΔAIC {fixed(gap, 1)}"
    )


def _draw(figure: go.Figure, cells: Mapping[tuple[int, int], _Cell], axes: str) -> None:
    """`cells` are by row and column."""
    rows, places = np.array(list(cells)).T
    shades = np.full((rows.max() + 1, places.max() + 1), np.nan)
    hover = np.full(shades.shape, "", dtype=object)
    for place, cell in cells.items():
        shades[place], hover[place] = cell.shade, cell.hover
    count, on = len(_CLASSES), {"xaxis": f"x{axes}", "yaxis": f"y{axes}"}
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
        **on,
    )
    text, font = [cell.text for cell in cells.values()], {"size": 13, "weight": 600}
    figure.add_scatter(x=places, y=rows, text=text, mode="text", textfont=font, hoverinfo="skip", **on)


def _line(spec: Spec) -> Line:
    return tuple(_ORDER.index(name) for name in spec.intensity), spec.phases


def _label(line: Line) -> str:
    names = dict.fromkeys(_ORDER[index] for index in line[0])
    clock = " and ".join(FITTED_INTENSITIES[name].label for name in names)
    return f"{clock}, {' + '.join(map(str, line[1]))}"
