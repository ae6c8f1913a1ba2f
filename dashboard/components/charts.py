"""Put a figure or a table on the page."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ..text import markdown_text


def heading(title: str, help: str | None = None) -> DeltaGenerator:
    """A row with a title (Markdown). Controls drawn into it go to its right."""
    row = st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute")
    row.markdown(f"**{title}**", help=help, width="content")
    return row


def chart(figure: go.Figure, key: str, title: str | None = None, help: str | None = None) -> None:
    """Draw `figure` under its `title` (Markdown). The camera in its toolbar saves it under the name `key`."""
    form = st.session_state.get("figure_format", "svg")
    config = {
        "displaylogo": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
        "toImageButtonOptions": {"format": form, "filename": key, "scale": 3 if form == "png" else 1},
    }
    with st.container(gap=None):
        if title:
            st.markdown(f"**{title}**", help=help)
        st.plotly_chart(figure, key=key, config=config, alt=title)


def table(rows: pd.DataFrame, key: str, title: str, help: str | None = None) -> None:
    """Draw `rows` of plain text under their `title` (Markdown)."""
    with st.container(gap="xsmall", key=key):
        st.markdown(f"**{title}**", help=help)
        st.table(rows.map(markdown_text).rename(columns=markdown_text), hide_index=True, border="horizontal")
