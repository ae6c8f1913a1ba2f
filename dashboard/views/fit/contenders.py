"""The models that carry an automatic answer, and a way to open any of them."""

import streamlit as st

from siph import report
from siph.automatic import Contender
from siph.diagnostics import FittedLaw, empirical, members_of
from ...components import derived, inputs
from ...components.charts import chart
from ...components.tables import show_table
from ...components.widgets import bound
from ...figures.curve import Curve
from ...figures.univariate import survival_figure
from ...session import state
from ...session.settings import settings
from ...session.state import SavedFit
from ...text import number

MOST_SHOWN = 8
WEIGHT_HELP = (
    "A model's weight in the body comes from its fit to all the data, and that in the far tail also from its "
    "fit to the largest values. One named “above” a value was fitted to the values above it alone."
)


def contenders(fit: SavedFit) -> None:
    """A fit to all the data opens as a fit of its own. One to a group or to the tail alone opens here."""
    auto = fit.result
    if not auto.contenders:
        return
    left, right = st.columns(2, gap="medium")
    with left:
        show_table(
            report.weight_table(auto, MOST_SHOWN)._replace(caption="The models behind the answer"),
            "contenders",
            WEIGHT_HELP,
        )
    every = {one.name: one for one in auto.contenders}
    for result in auto.candidates:
        every.setdefault(result.spec.label, Contender(result.spec.label, result, 0.0, (0.0,)))
    setting = f"fit_contender_{fit.fingerprint}"
    name = inputs.one_of(
        setting, [None, *(name for name, one in every.items() if not _is_whole(fit, one))], None
    )

    def take(chosen: str | None) -> None:
        settings().set(setting, chosen)
        if (one := every.get(chosen or "")) and _is_whole(fit, one):
            state.fits().select(state.fits().add(fit.dataset, one.result).id)

    with right, st.container(key="fit_contender"):
        st.selectbox(
            "**Open a model**",
            list(every),
            None,
            placeholder="Choose one",
            help="Any model that was tried. The list under the headline leads back here.",
            **bound("fit_opened_model", name, take, str(fit.id)),
        )
        if name:
            _part_alone(fit, every[name])


def _is_whole(fit: SavedFit, one: Contender) -> bool:
    return one.result.fingerprint == fit.dataset.lifetimes.fingerprint


def _part_alone(fit: SavedFit, one: Contender) -> None:
    data, model = fit.dataset.lifetimes, one.result.model.marginal(0)
    show_table(report.value_table(one.result)._replace(caption=one.name), "contender_parameters")
    seen = derived.estimate(fit.dataset, 0)
    if causes := [label for label in data.cause_labels if one.name.startswith(f"{label}: ")]:
        data = data.of_cause(max(causes, key=len))
        seen = empirical(data)
    elif labels := [label for label in fit.result.shapes if one.name.startswith(f"{label}: ")]:
        data = data.subset(members_of(data, labels)[labels[-1]])
        seen = empirical(data)
    own = Curve(one.name, fit.colour, FittedLaw(model, data, seen.start).up_to(seen.stop))
    figure = survival_figure(seen, [own], derived.axis_name(fit.dataset, 0))
    drawn = figure.data[-1]
    drawn.update(x=drawn.x[drawn.x >= one.threshold], y=drawn.y[drawn.x >= one.threshold])
    chart(figure, "contender_survival")
    place = number(one.threshold + data.threshold, 6)
    if one.threshold:
        st.caption(f"It was told only how many values lie below {place}, and says nothing about them.")
