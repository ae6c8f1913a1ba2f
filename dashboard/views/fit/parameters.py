"""The fitted model: one table of its parameters with their intervals, and a diagram of its phases."""

import plotly.graph_objects as go
import streamlit as st

from siph import FitResult, Model, report
from siph.laws import Law
from ...components import derived, findings
from ...components.charts import chart
from ...components.navigation import go_to
from ...components.tables import show_table
from ...components.teaching.model import OPEN_HELP, open_model
from ...figures.phases import phase_figure
from ...session.state import SavedFit
from ...text import markdown_text
from .uncertainty import bootstrap_controls, seek_intervals

PHASES_HELP = (
    "The hidden chain starts in a phase with the probability shown, and moves on at the rates shown. "
    "Point at an arrow for its number. "
    "Several chains can give the same distribution, so π and T have no intervals, and a single phase has no "
    "meaning."
)
PARAMETERS_HELP = (
    "The intervals take the model as right. A time ratio above 1 makes the value larger. A hazard ratio or a "
    "factor on the intensity above 1 makes it smaller. That factor acts on an individual, given its hidden "
    "phase and Θ."
)


def parameters(fit: SavedFit) -> None:
    """Those of the fit's own models. A fit that only weighs others has none."""
    if not fit.result.components:
        return
    with st.container(key="uncertainty", gap="small"):
        with st.container(gap="xsmall"):
            seek_intervals(fit)
        with st.container(gap="xsmall"):
            table = findings.estimate_table(fit, findings.findings_of(fit), wait=False)
            if table.rows:
                show_table(table, "parameters", PARAMETERS_HELP)
        with st.container(gap="xsmall"):
            bootstrap_controls(fit)
    for number, (group, component) in enumerate(fit.result.components.items()):
        _structure(fit, group, component, number)


def _structure(fit: SavedFit, group: str, component: FitResult, number: int) -> None:
    """A law's formula, or each lifetime's chain."""
    model, whose = component.model, f", {group}" if group else ""
    if isinstance(model, Law) and number == 0:
        st.markdown(f"**{model.label} law** ${{{model.formula}}}$ · {model.story}")
    for margin, chain in enumerate(report.phase_tables(component)):
        left, right = st.columns(2, gap="medium")
        key = f"{margin}_{number}" if number else str(margin)
        with left:
            show_table(chain._replace(caption=chain.caption + whose), f"matrix_{key}")
        with right:
            name = f" of {component.names[margin]}" if model.dimension > 1 and component.names else ""
            chart(
                _diagram(fit, group, margin),
                f"phases_{key}",
                markdown_text(f"Phases{name}{whose}"),
                PHASES_HELP,
            )
    with st.container(horizontal=True):
        for margin, name in enumerate(fit.dataset.lifetimes.names):
            own = derived.phase_type_model(fit, group, margin)
            which = group or (name if model.dimension > 1 else "")
            label = f"Open in Tails: {markdown_text(which)}" if which else "Open in Tails"
            key = f"open_tails_{margin}_{number}" if number else f"open_tails_{margin}"
            if own:
                st.button(label, key, OPEN_HELP, _open_in_tails, (own,), icon=":material/trending_down:")


def _open_in_tails(model: Model) -> None:
    open_model(model)
    go_to("tails")


@derived.remembered
def _diagram(fit: SavedFit, group: str, margin: int) -> go.Figure:
    return phase_figure(report.chains(fit.result.components[group].model)[margin].phase_type, fit.colour)
