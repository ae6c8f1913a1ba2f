"""The tail table and the extreme quantiles of one lifetime."""

import math

import pandas as pd
import streamlit as st

from siph.diagnostics import Empirical
from ...components import derived, tables
from ...components.charts import table
from ...components.guard import guarded
from ...figures.curve import Curve
from ...session.state import SavedFit
from ...text import markdown_text, number, percent
from . import covariates
from .covariates import View

TAIL_HELP = "The chance of exceeding each threshold. A dash means that the data cannot tell."
QUANTILE_HELP = "The quantile is the value at risk. TVaR is the model's mean of the values beyond it."


@st.fragment
@guarded()
def tail_tables(fit: SavedFit, margin: int, view: View) -> None:
    group = _choose_group(fit, margin, view)
    curve, estimate = _subject(fit, margin, view, group)
    whose = "" if curve.name == fit.name else f": {markdown_text(curve.name)}"

    left, right = st.columns(2, gap="medium")
    with left:
        place = st.container()
        extra = st.number_input(
            "Add a threshold",
            min_value=0.0,
            value=None,
            format="%.12g",
            placeholder="Add a threshold of your own",
            label_visibility="collapsed",
            key=f"fit_threshold_{margin}_{fit.fingerprint}",
            width=260,
        )
        with place:
            rows = tables.tail_rows(estimate, curve.law, extra, observed=not view.profile)
            table(rows, f"tail_table_{margin}", "Tail table" + whose, TAIL_HELP)
    with right:
        place = st.container()
        level = st.number_input(
            "Add a level",
            min_value=0.001,
            max_value=99.999999,
            value=None,
            step=0.1,
            format="%.10g",
            placeholder="Add a level, in percent",
            label_visibility="collapsed",
            key=f"fit_level_{margin}",
            width=260,
        )
        rows, remark = _quantiles(fit, margin, view, group, None if level is None else round(level / 100, 12))
        with place:
            table(rows, f"quantiles_{margin}", "Extreme quantiles" + whose, QUANTILE_HELP)
        st.caption(remark)


def _choose_group(fit: SavedFit, margin: int, view: View) -> int | None:
    """Which of the view's curves the tables describe; None for all rows."""
    if view.factor is None:
        return -1 if view.profile else None
    labels = ["All rows", *(markdown_text(curve.name) for curve in covariates.curves(fit, margin, view))]
    chosen = st.pills(
        "Tables for",
        range(len(labels)),
        format_func=labels.__getitem__,
        default=0,
        required=True,
        key=f"fit_group_{margin}_{view.factor}_{fit.dataset.key}",
    )
    return chosen - 1 if chosen else None


def _subject(fit: SavedFit, margin: int, view: View, group: int | None) -> tuple[Curve, Empirical]:
    curve = derived.curve(fit, margin) if group is None else covariates.curves(fit, margin, view)[group]
    return curve, derived.estimate(fit.dataset, margin) if curve.sample is None else curve.sample


@derived.remembered
def _quantiles(
    fit: SavedFit, margin: int, view: View, group: int | None, level: float | None
) -> tuple[pd.DataFrame, str]:
    curve, estimate = _subject(fit, margin, view, group)
    whole = curve.law.up_to(math.inf)
    if (cured := whole.cure_fraction) > 0:
        remark = f"Quantiles above {percent(1 - cured)} fall in the cured share and are infinite."
    else:
        remark = f"The model's mean is {number(whole.mean())}."
    if fit.dataset.choices.limit:
        remark += " The model is of the loss before any policy limit."
    if threshold := fit.dataset.choices.excess_over:
        shown = number(threshold, 8)
        remark += f" Both tables are of the excess over {shown}: add {shown} for the value itself."
    # No rows have exactly a chosen profile, so it has no column for the data.
    return tables.quantile_rows(curve.law, None if view.profile else estimate, level), remark
