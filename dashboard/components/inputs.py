"""Controls whose value is one of the session's settings. `look` goes to Streamlit's widget."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ..session.settings import settings
from . import widgets
from .widgets import Keywords, bound

MOST_LETTERS = 1000
Option = TypeVar("Option", bound=str | float | None)
Number = TypeVar("Number", int, float, int | None)


def _keeping(name: str) -> Callable[..., None]:
    return partial(settings().set, name)


def one_of(name: str, options: Sequence[Option], default: Option) -> Option:
    """The value of a control that offers `options`, whether or not it has been drawn."""
    return options[options.index(settings().get(name, default, options.__contains__))]


def select(name: str, label: str, labels: Mapping[Option, str], default: Option, **look: object) -> Option:
    """A list, in which each option has a label."""
    options = list(labels)
    value = one_of(name, options, default)
    tied: Keywords = bound(name, value, _keeping(name), labels[value], index=options.index(value)) | look
    st.selectbox(label, options, format_func=labels.__getitem__, **tied)
    return value


def segments(name: str, label: str, labels: Mapping[Option, str], default: Option) -> Option:
    """A row of choices, of which one is always on."""
    value = one_of(name, list(labels), default)
    st.segmented_control(
        label,
        list(labels),
        format_func=labels.__getitem__,
        required=True,
        label_visibility="collapsed",
        **bound(name, value, _keeping(name), labels[value], default=value),
    )
    return value


def some_of(name: str, options: Sequence[Option], default: Sequence[Option]) -> list[Option]:
    """Those of `options` that a control for several has on, whether or not it has been drawn."""
    chosen = settings().get(name, default, lambda value: isinstance(value, list))
    return [option for option in chosen if option in options]


def several(
    widget: Callable[..., object],
    name: str,
    label: str,
    labels: Mapping[Option, str],
    default: Sequence[Option],
    **look: object,
) -> list[Option]:
    """Any number of the options, in a `widget` such as `st.multiselect`."""
    chosen = some_of(name, list(labels), default)
    worded = "\n".join(labels.values())
    tied = bound(name, chosen, _keeping(name), worded, default=chosen)
    widget(label, list(labels), format_func=labels.__getitem__, **tied, **look)
    return [option for option in labels if option in chosen]


def is_on(name: str, default: bool = False) -> bool:
    """The value of a toggle, whether or not it has been drawn."""
    return settings().get(name, default, lambda value: isinstance(value, bool))


def toggle(name: str, label: str, default: bool = False, help: str | None = None) -> bool:
    value = is_on(name, default)
    st.toggle(label, help=help, **bound(name, value, _keeping(name), value=value))
    return value


def number_of(name: str, default: Number, low: int | None = None, high: int | None = None) -> Number:
    """The value of a box for a number, whether or not it has been drawn."""
    kind = float if isinstance(default, float) else int

    def allowed(value: Number) -> bool:
        if value is None or type(value) is not kind:
            return False
        return (low is None or low <= value) and (high is None or value <= high)

    return settings().get(name, default, allowed)


def number(
    name: str, label: str, default: Number, low: int | None = None, high: int | None = None, **look: object
) -> Number:
    """A box for a number of the default's type. With None, it takes a whole number and may be left empty."""
    value = number_of(name, default, low, high)
    keywords: Keywords = {"min_value": low, "max_value": high, "value": None} | look
    start = {} if default is None else {"value": value}
    st.number_input(label, **keywords | bound(name, value, _keeping(name), **start))
    return value


def text(name: str, label: str, default: str, **look: object) -> str:
    """A box for a line of text."""
    value = settings().get(name, default, lambda value: isinstance(value, str))
    keywords: Keywords = {"max_chars": MOST_LETTERS} | look
    st.text_input(label, **keywords | bound(name, value, _keeping(name), value=value))
    return value.strip()


def tabs(name: str, labels: Sequence[str]) -> tuple[int, DeltaGenerator]:
    """A row of tabs. Returns the open one's position, and that tab to fill."""
    index = one_of(name, range(len(labels)), 0)
    return index, widgets.tabs(name, labels, index, _keeping(name))
