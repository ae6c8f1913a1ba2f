"""The choice of figure and of lifetime, and the way back to the fits of other data."""

from functools import partial
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from siph.answers import Question, field_of
from siph.comparison import USUAL_LEVEL
from siph.io import counted
from ...components import data_panel, derived, inputs
from ...components.question_box import Box, question_box, understood
from ...components.widgets import bound
from ...session import state
from ...session.dataset import Dataset
from ...session.settings import settings
from ...session.state import SavedFit
from ...text import markdown_text, percent

LEVELS = (0.9, 0.99, 0.995, 0.999, 0.9999)
ASK_HELP = (
    "What the models are compared on: a quantile, or any figure under **Pick**. You can also type one, "
    "such as `layer 50 xs 50`, `tvar 99%`, `survival at 5` or `B10`."
)


class Figure(NamedTuple):
    """What the models are compared on: what was `asked`, or else the quantile at `level`."""

    margin: int
    level: float
    asked: Question | None


def figure_choice(dataset: Dataset, messages: DeltaGenerator) -> Figure:
    """The buttons and the box make one choice. `messages` gets how a question was read, or why it was not."""
    chosen, typed_name = settings(), f"compare_ask_{dataset.lifetimes.fingerprint}"
    typed = chosen.get(typed_name, "", lambda text: isinstance(text, str))
    enter = partial(chosen.set, typed_name)

    def press(new: float | None) -> None:
        if new is not None:
            chosen.set("compare_level", new)
            enter("")

    st.markdown("Compare on", width="content", help=ASK_HELP)
    buttons, question = (
        st.container(width="content"),
        st.container(horizontal=True, width="content", gap="xsmall"),
    )
    margin = _margin(dataset)
    data = derived.lifetime(dataset, margin)
    look = {"label": "Another figure", "placeholder": "or type: tvar 99%", "width": 170}
    box = Box("compare_ask", typed, enter, look | bound("compare_ask", typed, enter, value=typed), "Compare")
    with question:
        asked = question_box(box, data, field_of(data), messages)
    level = inputs.one_of("compare_level", LEVELS, USUAL_LEVEL)
    is_level = asked is None or (asked.kind == "quantile" and not asked.annual)
    if asked is not None:
        messages.caption(understood(asked, data, field_of(data)))
        level = asked.numbers[0] if is_level else level
    pressed = level if level in LEVELS and is_level else None
    buttons.segmented_control(
        "Level of the quantile",
        LEVELS,
        format_func=percent,
        required=True,
        label_visibility="collapsed",
        **bound("compare_level", pressed, press, default=pressed),
    )
    return Figure(margin, level, asked)


def _margin(dataset: Dataset) -> int:
    data = dataset.lifetimes
    if data.dimension == 1:
        return 0
    labels = {index: f"of {name}" for index, name in enumerate(data.names)}
    name = f"compare_margin_{data.fingerprint}"
    return inputs.select(name, "Lifetime", labels, 0, label_visibility="collapsed", width=170)


def other_data(dataset: Dataset) -> None:
    """Likelihoods of other data, thresholds or censoring cannot be ranked with these, so they wait here."""
    groups: list[list[SavedFit]] = []
    for fit in reversed(state.fits().all()):
        if not dataset.accepts_fits_of(fit.dataset):
            group = next((one for one in groups if one[0].dataset.accepts_fits_of(fit.dataset)), None)
            if group is None:
                groups.append(group := [])
            group.append(fit)
    if not groups:
        return
    with st.container(key="other_data", gap="xsmall"):
        hint = "Fits of other data, thresholds or censoring are kept, but never ranked with these."
        st.markdown("**Fits of other data**", help=hint)
        for group in reversed(groups):
            other = group[0].dataset
            data = other.lifetimes
            columns = ", ".join(derived.axis_name(other, margin) for margin in range(data.dimension))
            st.button(
                markdown_text(f"{other.name}: {columns}, {len(data):,} rows · {counted(len(group), 'fit')}"),
                key=f"other_data_{other.key}",
                icon=":material/swap_horiz:",
                on_click=data_panel.open_dataset,
                args=(other,),
            )
