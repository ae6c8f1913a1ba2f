"""Widgets that show a value held elsewhere, so that they follow it across pages and opened files."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from .draft import choose, panel


@dataclass
class _Widget:
    generation: int = 0
    touched: bool = False


def bound(name: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
    """The keywords that make a widget show `value` and pass the user's changes to `apply`.

    A value that changes from elsewhere gets a new widget. The browser may still send the old one's
    state, which would otherwise count as the user's choice for another file.
    """
    state = st.session_state
    widget = state.setdefault("data_widgets", {}).setdefault(name, _Widget())
    key = f"data_{name}-{widget.generation}"
    if key not in state or state[key] != value:
        widget.generation, widget.touched = widget.generation + 1, False
        key = f"data_{name}-{widget.generation}"
    # Sent on every run until the user answers, since an interrupted run never reaches the browser.
    if not widget.touched:
        state[key] = value

    def changed() -> None:
        widget.touched = True
        apply(state[key])

    return {"key": key, "on_change": changed}


def choice(option: str) -> dict[str, Any]:
    """The keywords that tie a widget to one of the draft's choices."""
    value = getattr(panel().draft.choices, option)
    return bound(
        option, list(value) if isinstance(value, tuple) else value, lambda new: choose(**{option: new})
    )
