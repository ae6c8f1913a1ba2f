"""The paper that the teaching pages follow."""

import streamlit as st

PAPER = (
    "M. Bladt and J. Yslas (2022), “Heavy-tailed phase-type distributions: a unified approach”, *Extremes* 25"
)


def cite(sections: str = "") -> None:
    """Name the paper, and the `sections` of it that a page covers."""
    st.caption(f"After {sections} of {PAPER}." if sections else f"The paper is {PAPER}.")
