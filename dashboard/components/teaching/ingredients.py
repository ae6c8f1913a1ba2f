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
    first, second, third = st.columns([3, 3, 4], gap="small")
    with first.container(gap="xsmall"):
        chain_diagram(model.phase_type, PALETTE[0], height, "ingredient_chain", "1&ensp;The chain: π and T")
        titled_chart(plots.scaling, "ingredient_scaling", height, "3&ensp;The scaling: the law of Θ")
    with second.container(gap="xsmall"):
        titled_chart(plots.clock, "ingredient_clock", height, "2&ensp;The clock H", "dashed: H(y) = y")
        titled_chart(plots.transform, "ingredient_transform", height, "and its transform L", "dashed: Θ = 1")
    with third:
        title = r"Together: $S(y) = \pi\,L(-H(y)\,T)\,e$"
        titled_chart(plots.survival, "ingredient_survival", 2 * height + 30, title)
