"""The table of survival for each period, to download."""

import streamlit as st

from siph.answers import MAX_PERIODS, USUAL_PERIODS, survival_table, usual_period
from siph.io import counted, csv_bytes
from ...components import derived, inputs
from ...components.asking import Request
from ...components.exports.downloads import download
from ...components.exports.script import file_stem
from ...session.state import SavedFit
from ...text import number

LONGEST_PERIOD = 10**15


def periods_download(fit: SavedFit, wanted: Request) -> None:
    """For the same groups and population as the answers to `wanted`."""
    margin, options = wanted["lifetime"], {key: item for key, item in wanted.items() if key != "questions"}
    data = derived.lifetime(fit.dataset, margin)
    scope = f"{margin}_{data.fingerprint}"
    with st.popover("By period", icon=":material/table:", key=f"periods_{margin}"):
        label = f"Length of a period, in {data.unit or 'the unit of your file'}"
        usual = min(usual_period(data), float(LONGEST_PERIOD))
        period = inputs.number(f"period_length_{scope}", label, usual, step=usual, format="%.12g")
        periods = inputs.number(f"period_count_{scope}", "Periods", USUAL_PERIODS, 1, MAX_PERIODS)
        if not 0 < period <= LONGEST_PERIOD:
            st.warning("Use a length above 0, and of at most 10¹⁵.", icon=":material/help:")
            return
        last = number(period * periods, 6)
        st.caption(f"Survival and its 95% band at the end of {counted(periods, 'period')}, up to {last}.")
        download(
            "Survival table as CSV",
            f"{file_stem(fit.dataset.name)}_survival.csv",
            lambda: csv_bytes(survival_table(fit.dataset.lifetimes, fit.result, period, periods, **options)),
            f"periods_{margin}",
        )
