"""Section 6.4: recovering a pair with a shared gamma scaling."""

import streamlit as st

import siph
from siph.teaching import paper
from ....components import derived
from ....components.charts import chart
from ....components.teaching.setting import Setting
from ....figures import joint
from ....figures.curve import JointCurve
from ....palette import PALETTE
from ....session.dataset import sample_dataset
from ....text import fixed
from ..lesson import Lesson
from .running import HEIGHT, SIMULATED, comparison, fit_notes, logliks, study

TRUE = paper.BIVARIATE_TRUE
PHASES = [margin.phase_type.phases for margin in TRUE.margins]
NOTE = f"{SIMULATED} Tail dependence is a limit, and hinges on rare slow phases that a sample barely shows."


def show(_: Setting) -> None:
    dataset = sample_dataset("bivariate_study")
    data = dataset.lifetimes
    result, figures, pictures = study(
        "bivariate",
        f"Draw {len(data):,} pairs with {PHASES[0]} and {PHASES[1]} phases and one gamma scale, "
        f"**α = {TRUE.scaling.values['alpha']}**. Then fit a model of the same size.",
        lambda report: siph.fit(data, "constant", "gamma", PHASES, callback=report),
    )
    curves = [
        JointCurve("Generating model", PALETTE[2], TRUE),
        JointCurve("The paper's fit", PALETTE[1], paper.BIVARIATE_FIT),
    ]
    ours = None
    if result:
        curves.append(JointCurve("Our fit", PALETTE[0], result.model))
        limits = (fixed(model.upper_tail_dependence(), 4) for model in (TRUE, result.model))
        scores = logliks(TRUE.loglik(data), result.loglik).values()
        ours = [fixed(result.model.scaling.values["alpha"], 4), *limits, *scores]
    with figures:
        published = {
            "Fitted α": fixed(paper.BIVARIATE_FIT.scaling.values["alpha"], 4),
            "Tail dependence, generating model": str(paper.BIVARIATE_TAIL_DEPENDENCE["true"]),
            "Tail dependence, fit": str(paper.BIVARIATE_TAIL_DEPENDENCE["fit"]),
        }
        comparison(published | logliks(**paper.BIVARIATE_LOGLIKS), ours, "Bladt and Yslas, section 6.4", NOTE)
        fit_notes(result)
    with pictures, st.grid(2, min_column_width=240, gap="xsmall"):
        for index, figure in enumerate(
            joint.contour_figures(derived.pair(dataset, 0, 1), curves, (True, True))
        ):
            chart(figure.update_layout(height=HEIGHT), f"study_contours_{index}")


STUDY = Lesson("A bivariate sample", "Can a fit recover how two lifetimes depend on each other?", show)
