"""The controls for dated losses: the years that they cover, and their inflation."""

import streamlit as st

from siph.io import Choices
from ..widgets import bound
from .draft import Draft, choose, choose_typed
from .widgets import choice

_MOST_PERCENT = 50.0


def listing_controls(draft: Draft) -> None:
    """They show once the losses have a date."""
    if draft.choices.date:
        with st.expander("Years and inflation", expanded=True):
            years_control(draft)
            _trend_controls(draft.choices)


def _trend_controls(choices: Choices) -> None:
    percent = None if choices.trend is None else round(100 * choices.trend, 10)
    st.number_input(
        "Inflation, % a year",
        min_value=-_MOST_PERCENT,
        max_value=_MOST_PERCENT,
        value=None,
        step=0.5,
        format="%.6g",
        help="Brings the amounts to one year's money. Thresholds, deductibles and limits move with them.",
        placeholder="None",
        **bound("data_trend", percent, _set_trend),
    )
    if choices.trend is not None:
        st.number_input(
            "In the money of",
            min_value=0,
            max_value=9999,
            value=None,
            step=1,
            help="The year that the amounts are brought to, such as the one being priced.",
            placeholder="The last year",
            **choice("trend_to"),
        )


def years_control(draft: Draft) -> None:
    years = draft.choices.years
    st.text_input(
        "Years covered",
        max_chars=40,
        help="A number of years, or a span: 2012 to 2023, or 2012-07-01 to 2023-06-30. A year without "
        "losses counts.",
        placeholder="From the dates" if draft.choices.date else "For annual figures without dates",
        **bound(
            "data_years",
            f"{years:g}" if isinstance(years, float) else years or "",
            lambda text: choose_typed("years", text),
        ),
    )


def _set_trend(percent: float | None) -> None:
    if percent is None:
        choose(trend=None, trend_to=None)
    else:
        choose(trend=percent / 100)
