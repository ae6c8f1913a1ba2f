"""The fitted parameters, with a diagram of the phases."""

import plotly.graph_objects as go
import streamlit as st

from siph.laws import Law
from ...components import derived, tables
from ...components.charts import chart, table
from ...components.navigation import go_to
from ...components.teaching.model import OPEN_HELP, open_model
from ...figures.phases import phase_figure
from ...session.state import SavedFit
from ...text import markdown_text, number

PHASES_HELP = (
    "The hidden chain starts in a phase with the probability shown, and moves on at the rates shown. "
    "Point at an arrow for its number. "
    "Several chains can give the same distribution, so do not read meaning into a single phase."
)


EFFECTS_HELP = (
    "A time ratio above 1 makes the value larger. A hazard ratio or a factor on the intensity above 1 makes "
    "it smaller. That factor acts on an individual, given its hidden phase and Θ."
)


def parameters(fit: SavedFit) -> None:
    """Those of a single model."""
    model, names = fit.result.model, fit.dataset.lifetimes.names
    has_phases = not isinstance(model, Law)
    st.subheader("The fitted model", anchor=False)
    left, right = st.columns(2, gap="medium")
    with left:
        if len(rows := tables.fit_parameter_rows(fit)):
            table(rows, "parameters", "Parameters")
        if len(rows := tables.effect_rows(model, names)):
            table(rows, "effects", "Coefficients", EFFECTS_HELP)
        for margin, name in enumerate(names if has_phases else ()):
            part, whose = model.margins[margin], _whose(name, names)
            title = f"Start π and sub-intensity matrix T{whose}"
            table(tables.phase_rows(part.phase_type), f"matrix_{margin}", title)
            if part.log_factor:
                st.caption(f"Every rate is to be multiplied by exp({number(part.log_factor, 8)}).")
        if fit.dataset.lifetimes.covariate_names:
            st.caption("The parameters are those of a row whose covariates are all 0.")
    with right:
        for margin, name in enumerate(names):
            if has_phases:
                chart(_diagram(fit, margin), f"phases_{margin}", f"Phases{_whose(name, names)}", PHASES_HELP)
            else:
                st.markdown(f"**{model.label} law**\n\n${{{model.formula}}}$\n\n{model.story}")
            own = derived.phase_type_model(fit, margin)
            if own and st.button(
                "Open in Tails", f"open_tails_{margin}", OPEN_HELP, icon=":material/trending_down:"
            ):
                open_model(own)
                go_to("tails")


def _whose(name: str, names: tuple[str, ...]) -> str:
    return f" of {markdown_text(name)}" if len(names) > 1 else ""


@derived.remembered
def _diagram(fit: SavedFit, margin: int) -> go.Figure:
    return phase_figure(fit.result.model.margins[margin].phase_type, fit.colour)
