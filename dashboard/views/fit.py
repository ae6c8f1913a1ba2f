"""The Fit page."""

import streamlit as st

st.header("Fit")
