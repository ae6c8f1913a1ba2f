"""The one way in which a widget is tied to a value. The session holds the value, and the widget shows it.

With every request the browser sends the state of all its widgets, also of those that the server has since
replaced. So a state counts as the user's choice only if it differs from what that same widget last held.
And a value that changes from elsewhere gets a new widget, since one that was sent to the old widget could
overtake a choice made at that moment.

Streamlit's own `bind="query-params"` does not serve: it puts an option's label into the address.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.typing import DataframeState, UploadedFile

from .navigation import current_page

Keywords = dict[str, Any]  # for one of Streamlit's widgets


@dataclass
class _Widget:
    name: str
    generation: int
    first: object
    worded: str
    page: str | None
    holds: object = field(init=False)

    def __post_init__(self) -> None:
        self.holds = self.first

    @property
    def key(self) -> str:
        return f"{self.name}-{self.generation}"

    @property
    def is_alive(self) -> bool:
        """Streamlit forgets a widget that a run leaves out, and on another page its key means a new one."""
        return self.key in st.session_state and self.page == current_page()


def bound(
    name: str, value: object, apply: Callable[[Any], object], worded: str = "", /, **default: object
) -> Keywords:
    """The keywords that make a widget show `value` and pass the user's changes to `apply`.

    Args:
        name: Tells the widget from all others. Its key starts with this.
        value: What the session holds.
        apply: Gets the user's raw input, and may refuse it by leaving the value as it is.
        worded: The value's label, if that can change. The browser knows an option by its label alone.
        default: The widget's own way to start at `value`, such as `index=2`. Leave it out only for a widget
            that the user may empty, which Streamlit allows only if it has no default.
    """
    widget = _widget(name, value, worded)
    keywords: Keywords = {"key": widget.key, "on_change": _listener(widget, apply)}
    if default:
        return keywords | default
    if widget.key not in st.session_state:
        st.session_state[widget.key] = value
    # Streamlit then sends the value until the browser has it, also after an interrupted run.
    return keywords | {"persist_state": "session"}


def tabs(name: str, labels: Sequence[str], index: int, apply: Callable[[int], object]) -> DeltaGenerator:
    """A row of tabs. Returns the open one, which is the only one to fill."""
    widget = _widget(name, labels[index], "\n".join(labels))
    listener = _listener(widget, lambda label: apply(labels.index(label)))
    # The default is part of the tabs' identity, and so must stay as it was.
    return st.tabs(labels, default=str(widget.first), key=widget.key, on_change=listener)[index]


def selection(
    name: str,
    rows: Sequence[int],
    worded: str,
    tick: Callable[[Sequence[int]], object],
    click_title: Callable[[str], object],
) -> Keywords:
    """The keywords that make a table show `rows` as ticked, and report new ticks and clicks on a title.

    `worded` tells which rows the table has, and in what order.
    """
    value = {"selection": {"rows": sorted(rows), "columns": [], "cells": []}}
    widget = _widget(name, value, worded)

    def apply(reported: DataframeState) -> None:
        chosen = reported["selection"]
        if chosen["columns"]:
            click_title(chosen["columns"][0])
        else:
            tick(chosen["rows"])

    return {"key": widget.key, "on_select": _listener(widget, apply), "selection_default": value}


def uploads(name: str, apply: Callable[[UploadedFile | None], object], emptied: int) -> Keywords:
    """The keywords that make an uploader pass each new file to `apply`. Counting `emptied` up empties it."""
    last = _widgets().get(name)
    if last is None or not last.is_alive or last.worded != str(emptied):
        last = _new_widget(name, None, str(emptied))
    return {"key": last.key, "on_change": _listener(last, apply)}


def _widgets() -> dict[str, _Widget]:
    widgets: dict[str, _Widget] = st.session_state.setdefault("widgets", {})
    return widgets


def _widget(name: str, value: object, worded: str) -> _Widget:
    last = _widgets().get(name)
    if last is None or not last.is_alive or (last.holds, last.worded) != (value, worded):
        return _new_widget(name, value, worded)
    return last


def _new_widget(name: str, value: object, worded: str) -> _Widget:
    last = _widgets().get(name)
    widget = _widgets()[name] = _Widget(
        name, last.generation + 1 if last else 1, value, worded, current_page()
    )
    return widget


def _listener(widget: _Widget, apply: Callable[[Any], object]) -> Callable[[], None]:
    def listen() -> None:
        reported = st.session_state.get(widget.key, widget.holds)
        if reported != widget.holds:
            widget.holds = reported
            apply(reported)

    return listen
