"""The choice of figure and of lifetime, and the way back to the fits of other data."""

from collections import Counter
from collections.abc import Callable

import streamlit as st

from siph import ModelError
from siph.answers import Question
from siph.comparison import USUAL_LEVEL
from ...components import data_panel, derived
from ...components.charts import switch
from ...session import state
from ...session.dataset import Dataset
from ...text import markdown_text, percent

LEVELS = (0.9, 0.99, 0.995, 0.999, 0.9999)
ASK_HELP = (
    "What the models are compared on: a quantile, or one that you type, such as `layer 50 xs 50`, "
    "`tvar 99%`, `mean`, `survival 5`, `restricted mean 5`, `B10` or `failures 1000`."
)


def level_and_margin(dataset: Dataset) -> tuple[float, int]:
    names, margin = dataset.lifetimes.names, 0
    st.markdown("Compare on", width="content", help=ASK_HELP)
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


def question(dataset: Dataset, complain: Callable[[str], object]) -> Question | None:
    """The figure that the user typed, if any. `complain` is told why one cannot be read."""
    text = st.text_input(
        "Another figure",
        key=f"compare_ask_{dataset.lifetimes.fingerprint}",
        placeholder="or type: tvar 99%",
        label_visibility="collapsed",
        width=170,
        persist_state="session",
    )
    try:
        return Question.parse(text, dataset.lifetimes.unit) if text.strip() else None
    except ModelError as error:
        complain(markdown_text(f"{error} Until then, the quantile is compared."))
        return None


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
