"""The fitted parameters, with a diagram of the phases."""

import plotly.graph_objects as go
import streamlit as st

from ...components import derived, tables
from ...components.charts import chart, table
from ...components.derived import typical_model
from ...components.navigation import go_to
from ...components.teaching.model import OPEN_HELP, open_model
from ...figures.phases import phase_figure
from ...session.state import SavedFit
from ...text import markdown_text, number
from .effects import EFFECTS_HELP

PHASES_HELP = (
    "The hidden chain starts in a phase with the probability shown, and moves on at the rates shown. "
    "Point at an arrow for its number. "
    "Several chains can give the same distribution, so do not read meaning into a single phase."
)


def parameters(fit: SavedFit) -> None:
    model, names = fit.result.model, fit.dataset.lifetimes.names
    st.subheader("The fitted model", anchor=False)
    left, right = st.columns(2, gap="medium")
    with left:
        if len(rows := tables.parameter_rows(model, names)):
            table(rows, "parameters", "Parameters")
        if len(rows := tables.effect_rows(model, names)):
            table(rows, "effects", "Covariate effects", EFFECTS_HELP)
        for margin, name in enumerate(names):
            part, whose = model.margins[margin], _whose(name, names)
            table(
                tables.phase_rows(part.phase_type),
                f"matrix_{margin}",
                f"Start π and sub-intensity matrix T{whose}",
            )
            if part.log_factor:
                st.caption(f"Every rate is to be multiplied by exp({number(part.log_factor, 8)}).")
        if fit.dataset.lifetimes.covariate_names:
            st.caption("The rates are those of a row whose covariates are all 0.")
    with right:
        for margin, name in enumerate(names):
            chart(_diagram(fit, margin), f"phases_{margin}", f"Phases{_whose(name, names)}", PHASES_HELP)
            if st.button("Open in Tails", f"open_tails_{margin}", OPEN_HELP, icon=":material/trending_down:"):
                open_model(typical_model(fit, margin))
                go_to("tails")


def _whose(name: str, names: tuple[str, ...]) -> str:
    return f" of {markdown_text(name)}" if len(names) > 1 else ""


@derived.remembered
def _diagram(fit: SavedFit, margin: int) -> go.Figure:
    return phase_figure(fit.result.model.margins[margin].phase_type, fit.colour)
