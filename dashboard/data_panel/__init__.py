"""Choosing the data: samples, uploads and column roles."""

import streamlit as st

from dashboard.dataset import Dataset
from dashboard.samples import FIRST, SAMPLES, sample_dataset
from siph import DataError
from siph.data.choices import Choices


def current_dataset() -> Dataset:
    return st.session_state.setdefault("data_current", sample_dataset(FIRST))


def open_dataset(dataset: Dataset) -> None:
    st.session_state.update(data_current=dataset, data_error=None)


def pending() -> bool:
    return bool(st.session_state.get("data_error"))


def _uploaded() -> None:
    if file := st.session_state.data_upload:
        try:
            open_dataset(Dataset.read(file.name, file.getvalue(), Choices()))
        except DataError as error:
            st.session_state.data_error = str(error)


def data_controls() -> Dataset:
    st.sidebar.selectbox(
        "Sample",
        SAMPLES,
        format_func=lambda key: SAMPLES[key].label,
        key="data_sample",
        on_change=lambda: open_dataset(sample_dataset(st.session_state.data_sample)),
        persist_state="session",
    )
    st.sidebar.popover("Upload").file_uploader("File", key="data_upload", on_change=_uploaded)
    return current_dataset()


def data_summary() -> None:
    st.text(st.session_state.get("data_error") or repr(current_dataset().lifetimes))
