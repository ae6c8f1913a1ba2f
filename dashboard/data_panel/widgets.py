"""Widgets that show a value held elsewhere, so that they follow it across pages and opened files."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard.data_panel.draft import choose, panel


def bound(name: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
    """The keywords that make a widget show `value` and pass the user's changes to `apply`."""
    key = f"data_{name}"
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: apply(st.session_state[key])}


def choice(option: str) -> dict[str, Any]:
    """The keywords that tie a widget to one of the draft's choices."""
    value = getattr(panel().draft.choices, option)
    return bound(
        option, list(value) if isinstance(value, tuple) else value, lambda new: choose(**{option: new})
    )
