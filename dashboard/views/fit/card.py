"""The main figure, with its interval and what the data alone say."""

import streamlit as st

from siph import report
from ...text import markdown_text


def show_card(card: report.Card) -> None:
    more = f" · {card.more} more under Answers" if card.more else ""
    st.markdown(f"**{markdown_text(card.title)}**{more}")
    with st.container(horizontal=True, gap="medium", key="card_figures"):
        for place, figure in enumerate(card.figures):
            with st.container(width="content", gap=None, key=f"card_figure_{place}"):
                _figure(figure)


def _figure(figure: report.Figure) -> None:
    if figure.whose:
        st.caption(markdown_text(figure.whose), width="content")
    interval = f" ({markdown_text(figure.interval)})" if figure.interval else ""
    hint = "In brackets is the 95% interval." if figure.interval else ""
    hint += f" Before rounding, the estimate is {figure.exact}." if figure.exact else ""
    st.markdown(f"**{markdown_text(figure.value)}**{interval}", help=hint.strip() or None, width="content")
    st.caption(markdown_text(figure.beside), width="content")
