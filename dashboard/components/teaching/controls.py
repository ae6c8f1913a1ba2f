"""Controls that show a field of a `Setting` and change it."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from siph import SiphError
from ...figures.moving import Options
from ...text import markdown_text, number
from ..widgets import Keywords, bound, tabs
from .setting import Setting

_ROUND = (1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
MOST_SEEDS = 10**6
# These tell any two floats apart.
MOST_DIGITS = 17
Value = TypeVar("Value")


def explaining(change: Callable[[Value], object]) -> Callable[[Value], None]:
    """`change`, which tells the user why if it refuses a value."""

    def attempt(value: Value) -> None:
        try:
            change(value)
        except SiphError as error:
            st.toast(markdown_text(error), icon=":material/error:", duration="long")

    return attempt


def _field(setting: Setting, field: str, value: str | float, /, **default: object) -> Keywords:
    return bound(f"{setting.page}_{field}", value, lambda new: setting.update({field: new}), **default)


def select(
    setting: Setting, field: str, label: str, labels: Mapping[str, str], default: str, **more: object
) -> str:
    value = setting.choice(field, labels, default)
    names = list(labels)
    keywords = _field(setting, field, value, index=names.index(value))
    keywords |= more
    st.selectbox(label, names, format_func=labels.__getitem__, **keywords)
    return value


def segments(
    setting: Setting,
    field: str,
    label: str,
    labels: Mapping[str, str],
    default: str | None = None,
    **more: object,
) -> str:
    value = setting.choice(field, labels, default)
    keywords = _field(setting, field, value, default=value)
    keywords |= {"label_visibility": "collapsed", "wrap": True} | more
    st.segmented_control(label, list(labels), format_func=labels.__getitem__, required=True, **keywords)
    return value


def radio(setting: Setting, field: str, label: str, labels: Mapping[str, str]) -> str:
    value = setting.choice(field, labels)
    keywords = _field(setting, field, value, index=list(labels).index(value))
    st.radio(label, list(labels), format_func=labels.__getitem__, **keywords)
    return value


def open_tab(setting: Setting, labels: Mapping[str, str]) -> tuple[str, DeltaGenerator]:
    """A row of tabs. Returns the open one, which is the only one to fill."""
    value, names = setting.choice("tab", labels), list(labels)

    def change(index: int) -> None:
        setting.update({"tab": names[index]})

    return value, tabs(f"{setting.page}_tab", list(labels.values()), names.index(value), change)


def slider(
    setting: Setting, field: str, label: str, stops: Sequence[float], default: float, **more: object
) -> float:
    """A slider over `stops`, the only values that the field may take."""
    value = setting.read(field, lambda text: stops[stops.index(float(text))], default)
    keywords = _field(setting, field, value, value=value)
    keywords |= more
    st.select_slider(label, stops, format_func=number, **keywords)
    return value


def typed_slider(
    key: str, label: str, value: float, stops: Sequence[float], change: Callable[[float], object]
) -> None:
    """A slider with a box beside it, which also takes values between and beyond the stops."""
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        stops, change = sorted({*stops, value}), explaining(change)
        st.select_slider(
            label, stops, format_func=_stop_label(stops), **bound(key, value, change, value=value)
        )
        st.number_input(
            f"{label}, typed",
            format="%g",
            step=0.01,
            width=72,
            label_visibility="collapsed",
            **bound(f"{key}_typed", value, change, value=float(value)),
        )


def _stop_label(stops: Sequence[float]) -> Callable[[float], str]:
    """Streamlit tells the stops apart by their labels, so a typed value may need more digits."""
    digits = telling_digits(stops, 4)
    return lambda stop: number(stop, digits)


def telling_digits(values: Sequence[float], fewest: int) -> int:
    """How many significant digits it takes to tell the different `values` apart."""
    for digits in range(fewest, MOST_DIGITS):
        if len({number(value, digits) for value in values}) == len(set(values)):
            return digits
    return MOST_DIGITS


def even_stops(low: float, high: float, step: float) -> list[float]:
    inner = np.arange(math.ceil(low / step), high / step) * step
    return sorted({round(float(stop), 10) for stop in (low, *inner, high)})


def log_stops(low: float, high: float) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    inner = (float(f"{digits}e{power}") for power in powers for digits in _ROUND)
    return sorted({float(low), float(high), *(stop for stop in inner if low < stop < high)})


def seed_button(setting: Setting, label: str, first: int = 1) -> int:
    """A button that moves on to the next seed. A lesson picks a `first` one whose sample is typical."""
    seed = int(setting.number("seed", first, 0, MOST_SEEDS))
    following = {"seed": (seed + 1) % MOST_SEEDS}
    st.button(
        label, f"{setting.page}_seed", icon=":material/casino:", on_click=setting.update, args=[following]
    )
    return seed


def moving_chart(options: Options, key: str, height: int, alt: str) -> None:
    st.echarts_chart(options, key=key, height=height, alt=alt, renderer="svg")


def titled_chart(options: Options, key: str, height: int, title: str, note: str = "") -> None:
    """A chart under its `title` and a small `note`, both in Markdown."""
    with st.container(gap=None):
        st.markdown(f"**{title}**&ensp;:small[{note}]" if note else f"**{title}**")
        moving_chart(options, key, height, title.replace("&ensp;", " "))
