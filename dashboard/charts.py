"""Put a figure on the page."""

import plotly.graph_objects as go
import streamlit as st


def chart(figure: go.Figure, key: str, title: str | None = None, help: str | None = None) -> None:
    """Draw `figure` under its `title` (Markdown). The camera in its toolbar saves it as `key`.svg."""
    config = {
        "displaylogo": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
        "toImageButtonOptions": {"format": "svg", "filename": key},
    }
    with st.container(gap=None):
        if title:
            st.markdown(f"**{title}**", help=help)
        st.plotly_chart(figure, key=key, config=config, alt=title)
