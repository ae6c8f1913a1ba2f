"""Widgets that show a value held elsewhere, so that they follow it across pages and opened files."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st


@dataclass
class _Widget:
    generation: int = 0
    touched: bool = False
    worded: str = ""


def bound(
    name: str, value: Any, apply: Callable[[Any], object], worded: str = "", **default: Any
) -> dict[str, Any]:
    """The keywords that make a widget show `value` and pass the user's changes to `apply`.

    A value that changes from elsewhere gets a new widget. The browser may still send the old one's
    state, as every timer does, which would otherwise count as the user's choice. So does a value whose
    label, `worded`, changes: the browser knows an option by its label, and would lose the choice.

    `default` is the widget's own way to start at `value`, such as `index=2`. Without it the value is sent
    to the browser, which lets the user clear the widget, but may overtake a choice made at that moment.
    """
    state = st.session_state
    widget = state.setdefault("widgets", {}).setdefault(name, _Widget())
    key = f"{name}-{widget.generation}"
    if key not in state or state[key] != value or widget.worded != worded:
        widget.generation, widget.touched, widget.worded = widget.generation + 1, False, worded
        key = f"{name}-{widget.generation}"
    # Sent on every run until the user answers, since an interrupted run never reaches the browser.
    if not (default or widget.touched):
        state[key] = value

    def changed() -> None:
        # Streamlit still calls this for a widget that has been replaced.
        if key == f"{name}-{widget.generation}":
            widget.touched = True
            apply(state[key])

    return {"key": key, "on_change": changed} | default
