"""What a fit says of the hidden Θ of each row, or of each cluster."""

import math

import numpy as np
import pandas as pd
import streamlit as st

from siph import Lifetimes, Model
from siph.io import csv_bytes
from siph.models import known_to_be
from ..session.state import SavedFit
from ..text import fixed, number
from . import derived
from .charts import table
from .exports.downloads import download
from .exports.script import file_stem

MOST_RANKED = 5000
ENDS = 4
EXPECTED, RELATIVE = "expected_scaling", "relative_to_mean"
_TITLES = {EXPECTED: "Expected Θ", RELATIVE: "Over the mean of Θ"}


def expected_scalings(fit: SavedFit) -> None:
    """A folded panel, worked out when opened. There is none for a fit without a random Θ, or a joint one."""
    model, data = fit.result.model, fit.dataset.lifetimes
    if not isinstance(model, Model) or not model.scaling.effective().is_random:
        return
    unit = "row" if data.cluster is None else "cluster"
    panel = st.expander(f"Each {unit}'s expected Θ", key="expected_scaling", on_change="rerun")
    if not panel.open:
        return
    with panel:
        st.markdown(
            f"Θ is the hidden factor on a {unit}'s intensity, beyond any covariates. A large Θ brings the "
            f"event early, and a small one makes a large value. This is its mean, given what was seen of the "
            f"{unit}." + ("" if data.cluster is None else _agreement(fit))
        )
        if data.cluster is None and len(data) > MOST_RANKED:
            st.caption(f"These are of the first {MOST_RANKED:,} rows. The download has all {len(data):,}.")
        table(_extremes(fit), "expected_scaling_rows", f"The {unit}s with the highest and the lowest Θ")
        download(
            f"Every {unit} as CSV",
            f"{file_stem(fit.dataset.name)}_expected_scaling.csv",
            lambda: csv_bytes(scaling_table(model, data)),
            "expected_scaling",
            help="Rows are counted as they were read, after any were left out, and less any threshold.",
        )


def scaling_table(model: Model, data: Lifetimes) -> pd.DataFrame:
    """A line for each cluster, or else for each row, with its expected Θ."""
    columns: list[tuple[str, object]]
    if data.cluster is None:
        seen = np.select([data.time == data.upper, np.isinf(data.upper)], ["exact", "above"], "between")
        columns = [("row", np.arange(1, len(data) + 1)), (data.names[0], data.time), ("seen", seen)]
        if (between := seen == "between").any():
            columns.append(("and", np.where(between, data.upper, np.nan)))
        columns += zip(data.covariate_names, data.covariates.T, strict=True)
    else:
        members = np.bincount(data.cluster, data.weights)
        events = np.bincount(data.cluster, np.where(np.isfinite(data.upper), data.weights, 0))
        columns = [("cluster", list(data.cluster_labels)), ("members", members), ("events", events)]
    expected = model.cluster_scalings(data)
    columns.append((EXPECTED, expected))
    if math.isfinite(mean := model.expected_scaling(0, event=False)):
        columns.append((RELATIVE, expected / mean))
    # Not a dictionary, since a user's column may have one of these names.
    return pd.concat([pd.Series(values, name=name) for name, values in columns], axis=1)


@derived.remembered
def _agreement(fit: SavedFit) -> str:
    tau = fixed(known_to_be(Model, fit.result.model).kendall_tau(), 3)
    return f" Two members of a cluster have **Kendall's τ = {tau}**: 0 is independence, and 1 is lockstep."


@derived.remembered
def _extremes(fit: SavedFit) -> pd.DataFrame:
    model, data = fit.result.model, fit.dataset.lifetimes
    assert isinstance(model, Model)
    if data.cluster is None and len(data) > MOST_RANKED:
        data = data.subset(np.arange(MOST_RANKED))
    rows = scaling_table(model, data)
    order = np.argsort(-rows.iloc[:, -1].to_numpy(), kind="stable")
    rows = rows.iloc[order if len(order) <= 2 * ENDS else np.append(order[:ENDS], order[-ENDS:])]
    rows = rows.map(lambda cell: cell if isinstance(cell, str) else number(cell))
    names = [_TITLES.get(name, name) for name in rows.columns]
    return rows.set_axis([name + "′" * names[:i].count(name) for i, name in enumerate(names)], axis=1)
