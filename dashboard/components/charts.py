"""Put a figure or a table on the page, with the small controls that go beside one."""

from collections.abc import Callable, Sequence
from itertools import combinations

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ..text import markdown_text
from . import inputs
from .formulas import cell_formula
from .inputs import Option

CONTROL_HEIGHT = 32


def heading(title: str, help: str | None = None) -> DeltaGenerator:
    """A row with a title (Markdown), as tall as a control. Those drawn into it go to its right."""
    row = st.container(horizontal=True, vertical_alignment="center", gap="xxsmall")
    row.markdown(f"**{title}**", help=help, width="content")
    row.container(height=CONTROL_HEIGHT, border=False).empty()
    return row


def chart(
    figure: go.Figure, key: str, title: str | None = None, help: str | None = None, alt: str | None = None
) -> None:
    """Draw `figure` under its `title` (Markdown). The camera in its toolbar saves it under the name `key`."""
    form = inputs.one_of("figure_format", ["svg", "png"], "svg")
    config = {
        "displaylogo": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
        "toImageButtonOptions": {"format": form, "filename": key, "scale": 3 if form == "png" else 1},
    }
    with st.container(gap=None):
        if title:
            heading(title, help)
        st.plotly_chart(figure, key=key, config=config, alt=alt or title)


def table(
    rows: pd.DataFrame, key: str, title: str | None = None, help: str | None = None, formulas: str = ""
) -> None:
    """Draw `rows` of plain text under their `title` (Markdown). The column `formulas` holds LaTeX."""
    cells = rows.map(markdown_text)
    if formulas in rows:
        cells[formulas] = [cell_formula(latex, whole_exponential=True) for latex in rows[formulas]]
    with st.container(gap="xsmall", key=key):
        if title:
            st.markdown(f"**{title}**", help=help)
        st.table(cells.rename(columns=markdown_text), hide_index=True, border="horizontal")


def chart_row(*charts: tuple[go.Figure, str, str, str | None]) -> None:
    """Draw charts side by side. Each is given by the arguments of `chart`."""
    for column, arguments in zip(st.columns(len(charts), gap="medium"), charts, strict=True):
        with column:
            chart(*arguments)


def switch(
    label: str, options: Sequence[Option], default: Option, key: str, name: Callable[[Option], str] = str
) -> Option:
    """A row of choices, of which one is always on. `name` gives an option's label."""
    return inputs.segments(key, label, {option: name(option) for option in options}, default)


def log_switch(label: str, default: bool, key: str) -> bool:
    """Whether the user wants log axes."""
    return bool(switch(label, [True, False], default, key, lambda log: "Log" if log else "Linear"))


def pair_choice(names: Sequence[str], key: str, **look: object) -> tuple[int, int]:
    """Which two lifetimes to show. There is a control only if there are more."""
    pairs = list(combinations(range(len(names)), 2))
    labels = {index: f"{names[first]} and {names[second]}" for index, (first, second) in enumerate(pairs)}
    return pairs[inputs.select(key, "Pair", labels, 0, **look) if len(pairs) > 1 else 0]
