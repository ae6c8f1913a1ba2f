"""The Curves tab: survival, density and hazard, with pinned models and references."""

import html
import itertools
import math
from functools import lru_cache

import numpy as np
import streamlit as st

from siph import Model
from siph.teaching import REFERENCES, LogCurves, decades_of_rarity, log_curves, typical_value
from ...components.teaching import controls
from ...components.teaching.model import (
    PIN_FIELDS,
    describe_models,
    frame_text,
    pin_text,
    read_frame,
    read_pin,
)
from ...components.teaching.setting import Setting
from ...components.widgets import bound
from ...figures.moving import DASHES, Axis, Dash
from ...figures.style import DATA
from ...figures.tails import PAPERS, Drawn, Frame, Paper, in_view, tail_plots
from ...palette import PALETTE
from ...text import number, percent

PINS = dict(zip(PIN_FIELDS, PALETTE[1:], strict=False))
REFERENCE_COLOURS = dict(zip(REFERENCES, PALETTE[5:], strict=True))
DASH_OF = dict(zip([*PINS, *REFERENCES], [DASHES[i] for i in (1, 3, 5, 6, 2, 4, 7)], strict=True))
HEIGHT = 390


def curves_tab(setting: Setting, model: Model) -> None:
    pins = {field: pin for field in PINS if (pin := setting.read(field, read_pin, None))}
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        paper = PAPERS[controls.segments(setting, "axes", "Axes", {k: v.label for k, v in PAPERS.items()})]
        references = _reference_pills(setting)
        with st.container(horizontal=True, gap="xsmall", width="content"):
            _buttons(setting, model, pins)

    frame = frame_for(setting, paper, model)
    axis, middle = paper.x_axis(frame), typical_value(model)
    y = axis.grid()
    curves = [Drawn("This model", PALETTE[0], _curves(model, axis))]
    for (field, pin), text in zip(pins.items(), describe_models([*pins.values()], model), strict=True):
        name = f"Pin {field[-1]}: {text}" if text else f"Pin {field[-1]}"
        curves.append(Drawn(name, PINS[field], _curves(pin, axis), DASH_OF[field]))
    for name in references:
        reference = REFERENCES[name]
        logs = reference.curves(y, middle)
        curves.append(Drawn(reference.label, REFERENCE_COLOURS[name], logs, DASH_OF[name]))
    survival, density, hazard = tail_plots(paper, frame, y, curves, model.tail().logsf(y))

    with st.container(gap=None):
        _legend(curves)
        left, right = st.columns([3, 2])
        with left:
            controls.moving_chart(survival, "tails_survival", HEIGHT, "Survival function and its asymptote")
        with right, st.container(gap=None):
            controls.moving_chart(density, "tails_density", HEIGHT // 2, "Density")
            controls.moving_chart(hazard, "tails_hazard", HEIGHT // 2, "Hazard")
        outside = "" if y[1] < middle < y[-1] else " :orange[**The median is off the plot: press Fit axes.**]"
        st.markdown(paper.straight + outside)
    _figures(model, middle)


def frame_for(setting: Setting, paper: Paper, model: Model) -> Frame:
    """The axes stay as they are, unless that would leave a plot empty."""
    frame = setting.read("frame", read_frame, Frame())
    if not in_view(paper, frame, _curves(model, paper.x_axis(frame))):
        setting.update({"frame": frame_text(model)})
    return setting.read("frame", read_frame, Frame())


@lru_cache(64)
def _curves(model: Model, axis: Axis) -> LogCurves:
    return log_curves(model, axis.grid())


def _reference_pills(setting: Setting) -> list[str]:
    names = list(REFERENCES)
    chosen: list[str] = setting.read(
        "references", lambda text: [names[names.index(n)] for n in text.split("_")], []
    )

    def change(new: list[str]) -> None:
        setting.update({"references": "_".join(new) or None})

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content"):
        st.caption("Same median:", width="content")
        st.pills(
            "References with the same median",
            names,
            format_func=str.capitalize,
            selection_mode="multi",
            label_visibility="collapsed",
            **bound("tails_references", chosen, change, default=chosen),
        )
    return list(dict.fromkeys(chosen))


def _buttons(setting: Setting, model: Model, pins: dict[str, Model]) -> None:
    free = next((field for field in PINS if field not in pins), None)
    st.button(
        "Pin",
        "tails_pin",
        icon=":material/keep:",
        disabled=free is None or model in pins.values(),
        on_click=lambda: setting.update({str(free): pin_text(model)}),
    )
    st.button("Unpin", "tails_unpin", disabled=not pins, on_click=setting.update, args=[dict.fromkeys(PINS)])
    st.button("Fit axes", "tails_frame", on_click=lambda: setting.update({"frame": frame_text(model)}))


def _legend(curves: list[Drawn]) -> None:
    """One legend for the three charts. Unlike a chart's own, it wraps."""
    entries = [(curve.name, curve.colour, curve.dash) for curve in curves]
    entries.insert(1, ("Asymptote", DATA, (8, 4)))
    spans = (
        f'<span><i style="background: {_stroke(colour, dash)}"></i>{html.escape(name)}</span>'
        for name, colour, dash in entries
    )
    st.html(f'<div class="tail-legend">{"".join(spans)}</div>')


def _stroke(colour: str, dash: Dash) -> str:
    """A CSS background that looks like a curve's line."""
    if isinstance(dash, str):
        return colour
    pieces = zip(itertools.cycle([colour, "transparent"]), itertools.accumulate(dash))
    return f"repeating-linear-gradient(90deg, {', '.join(f'{shade} 0 {end}px' for shade, end in pieces)})"


def _figures(model: Model, middle: float) -> None:
    """The numbers come after the charts, the slowest last, so that they keep nothing waiting."""
    tail, cured = model.tail(), model.cure_fraction
    limit, unit = tail.moment_limit, "medians" if cured < 0.5 else "such medians"
    cells = st.grid(6, min_column_width=130, gap="xsmall")
    cells.metric("Median" if cured < 0.5 else "Median of the uncured", number(middle, 3))
    for times in (10, 100):
        cells.metric(f"Beyond {times} {unit}", _rarity(decades_of_rarity(model, times * middle)))
    finite = "All" if math.isinf(limit) else f"Order < {number(limit, 3)}" if limit else "None"
    cells.metric("Finite moments", finite)
    mean, deviation, onset = _slow_figures(model)
    spread = f" ± {_moment(deviation, 2, limit)}" if math.isfinite(mean) else ""
    cells.metric("Mean ± standard deviation", _moment(mean, 1, limit) + spread)
    cells.metric("Asymptote within 10%", _onset(onset))


@lru_cache(64)
def _slow_figures(model: Model) -> tuple[float, float, float]:
    return model.mean(), model.std(), model.tail().onset


def _rarity(decades: float) -> str:
    if decades < math.log10(2):
        return percent(10**-decades)
    if decades < 300:
        return f"1 in {number(float(f'{10**decades:.3g}'), 3)}"
    return "< 1 in 10³⁰⁰"


def _moment(value: float, order: int, limit: float) -> str:
    """A moment can be finite and still too large for a float."""
    return "huge" if np.isinf(value) and order < limit * (1 - 1e-9) else number(value, 3)


def _onset(onset: float) -> str:
    return "Out of reach" if math.isinf(onset) else f"y > {number(onset, 3)}" if onset else "Everywhere"
