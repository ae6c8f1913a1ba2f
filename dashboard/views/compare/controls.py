"""The choice of quantile and of lifetime, and the way back to the fits of other data."""

from collections import Counter

import streamlit as st

from siph.comparison import USUAL_LEVEL
from ...components import data_panel, derived
from ...components.charts import switch
from ...session import state
from ...session.dataset import Dataset
from ...text import markdown_text, percent

LEVELS = (0.9, 0.99, 0.995, 0.999, 0.9999)


def level_and_margin(dataset: Dataset) -> tuple[float, int]:
    names, margin = dataset.lifetimes.names, 0
    st.markdown("Quantile", width="content", help="The level at which the models' tails are compared.")
    level = switch("Level of the quantile", LEVELS, USUAL_LEVEL, "compare_level", percent)
    if len(names) > 1:
        margin = st.selectbox(
            "Lifetime",
            range(len(names)),
            format_func=lambda index: f"of {names[index]}",
            key=f"compare_margin_{dataset.lifetimes.fingerprint}",
            label_visibility="collapsed",
            width=170,
            persist_state="session",
        )
    return level, margin


def other_data(dataset: Dataset) -> None:
    """Likelihoods of other data, thresholds or censoring cannot be ranked with these, so they wait here."""
    fits = [fit for fit in state.fits().all() if fit.fingerprint != dataset.lifetimes.fingerprint]
    if not fits:
        return
    counts = Counter(fit.fingerprint for fit in fits)
    with st.container(key="other_data", gap="xsmall"):
        hint = "Fits of other data, thresholds or censoring are kept, but never ranked with these."
        st.markdown("**Fits of other data**", help=hint)
        for fingerprint, other in {fit.fingerprint: fit.dataset for fit in fits}.items():
            data, count = other.lifetimes, counts[fingerprint]
            columns = ", ".join(derived.axis_name(other, margin) for margin in range(data.dimension))
            label = f"{other.name}: {columns}, {len(data):,} rows · {count} fit{'s' * (count > 1)}"
            st.button(
                markdown_text(label),
                key=f"other_data_{fingerprint}",
                icon=":material/swap_horiz:",
                on_click=data_panel.open_dataset,
                args=(other,),
            )
