"""The data panel's widgets, which show what its draft holds."""

from collections.abc import Mapping

import streamlit as st

from ..inputs import Option
from ..widgets import Keywords, bound
from .draft import Draft, choose, panel


def choice(option: str) -> Keywords:
    """The keywords that tie a widget to one of the draft's choices."""
    value = getattr(panel().draft.choices, option)
    shown = list(value) if isinstance(value, tuple) else value
    return bound(f"data_{option}", shown, lambda new: choose(**{option: new}))


def optional(label: str, option: str, labels: Mapping[Option, str], draft: Draft) -> None:
    """A list whose empty state leaves the option to the reader."""
    current = getattr(draft.choices, option)
    st.selectbox(
        label,
        [*labels] if current is None or current in labels else [current, *labels],
        index=None,
        format_func=lambda value: labels.get(value, value),
        placeholder="Automatic",
        **choice(option),
    )
