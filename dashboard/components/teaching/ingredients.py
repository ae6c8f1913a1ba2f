"""A model's three ingredients, beside the curve that they make."""

from functools import lru_cache

import streamlit as st

from siph import Model
from ...figures.ingredients import ingredient_plots
from ...figures.moving import Axis
from ...palette import PALETTE
from .controls import titled_chart
from .phases import chain_diagram

_plots = lru_cache(32)(ingredient_plots)


def ingredients(model: Model, x: Axis, height: int) -> None:
    """Draw them in two rows, each of this `height`. `x` is the log axis of y."""
    plots = _plots(model, x)
    parts, whole = st.columns([3, 2], gap="small")
    with parts.container(gap="xsmall"):
        chain, clock = st.columns(2, gap="small")
        scaling, transform = st.columns(2, gap="small")
    with chain:
        chain_diagram(model.phase_type, PALETTE[0], height, "ingredient_chain", "1&ensp;The chain: π and T")
    with clock:
        titled_chart(plots.clock, "ingredient_clock", height, "2&ensp;The clock H", "dashed: H(y) = y")
    with scaling:
        titled_chart(plots.scaling, "ingredient_scaling", height, "3&ensp;The scaling: the law of Θ")
    with transform:
        titled_chart(plots.transform, "ingredient_transform", height, "and its transform L", "dashed: Θ = 1")
    with whole:
        title = r"Together: $S(y) = \pi\,L(-H(y)\,T)\,e$"
        titled_chart(plots.survival, "ingredient_survival", 2 * height + 30, title)
