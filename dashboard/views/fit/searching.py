"""An automatic fit as it runs: the candidates' tails, their band and their weights."""

import numpy as np
import streamlit as st

from siph import AutoFit
from siph.arrays import Array
from siph.diagnostics import FittedLaw
from ...components import derived
from ...figures import live
from ...figures.style import HEIGHT
from ...session.dataset import Dataset
from ...text import markdown_text


def search_status(dataset: Dataset, auto: AutoFit | None) -> tuple[float, str]:
    """The share done, and a line of Markdown."""
    name = markdown_text(dataset.name)
    if auto is None:
        return 0, f"Fitting the first models to {name}"
    if auto.finished >= auto.total:
        return 1, f"**{auto.finished}** models fitted · {name} · working out the intervals"
    return auto.finished / auto.total, f"**{auto.finished}** of about {auto.total} models fitted · {name}"


def search_charts(dataset: Dataset, auto: AutoFit | None, colour: str, drawn: dict[str, Array]) -> None:
    """`drawn` keeps each candidate's curve from frame to frame."""
    seen = derived.estimate(dataset, 0)
    x = live.tail_values(seen)
    leaders = [one for one in auto.contenders if one.weight][: live.MOST_TAILS] if auto else []
    if auto and dataset.lifetimes.cause_labels:  # each contender is of one cause, so only the whole is drawn
        whole = FittedLaw(auto.model.marginal(0), derived.some_rows(dataset, 0), seen.start, 6)
        drawn.update(dict.fromkeys((one.name for one in leaders), whole.sf(x)))
    for one in leaders:
        if one.name not in drawn:
            law = FittedLaw(one.result.model.marginal(0), derived.some_rows(dataset, 0), seen.start, 6)
            drawn[one.name] = np.where(x >= one.threshold, law.up_to(seen.stop).sf(x), np.nan)
    tails, weights = st.columns([3, 2], gap="medium")
    tails.markdown("**The candidates' tails, and their band**")
    options = live.tails_options(
        seen, [drawn[one.name] for one in leaders], derived.axis_name(dataset, 0), colour
    )
    tails.echarts_chart(options, key="live_tails", height=HEIGHT, alt="The candidates' survival curves")
    weights.markdown("**Weight in the far tail**")
    options = live.weight_options({one.name: one.weight for one in leaders}, colour)
    weights.echarts_chart(options, key="live_weights", height=HEIGHT, alt="The candidates' weights")
