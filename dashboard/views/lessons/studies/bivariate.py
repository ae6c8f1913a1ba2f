"""Section 6.4: recovering a pair with a shared gamma scaling."""

from functools import lru_cache

import numpy as np
import streamlit as st

import siph
from siph.diagnostics import FittedLaw, Pair
from siph.fitting import Callback
from siph.models import JointModel, known_to_be
from siph.teaching import bivariate_verdict, drawn, paper
from ....components.teaching.setting import Setting
from ....figures import joint
from ....figures.curve import Curve, JointCurve
from ....figures.univariate import histogram_figure
from ....palette import PALETTE
from ....session.dataset import sample_dataset
from ....text import fixed, percent
from ..lesson import Lesson
from .running import OURS, PAPER, SIMULATED, TRUTH, comparison, logliks, study, study_chart

TRUE = paper.BIVARIATE_TRUE
PHASES = [margin.phase_type.phases for margin in TRUE.margins]
SAMPLE_LEVEL = 0.95
VIEWS = {"contours": "Contours", "margins": "Margins"}
NOTE = (
    f"{SIMULATED} Our sample's tail dependence is taken at the {percent(SAMPLE_LEVEL)} quantile; the paper "
    "does not give its level."
)


def show(setting: Setting) -> None:
    story = (
        f"Draw {len(_data(0)):,} pairs with {PHASES[0]} and {PHASES[1]} phases and one gamma scale, "
        f"**α&nbsp;=&nbsp;{TRUE.scaling.values['alpha']}**. Then fit a model of the same size."
    )
    run = study(setting, story, _work, VIEWS)
    data, result = _data(run.seed), run.result
    pair = Pair(data)
    curves = [JointCurve(TRUTH, PALETTE[2], TRUE), JointCurve(PAPER, PALETTE[1], paper.BIVARIATE_FIT)]
    ours = None
    if result:
        fitted = known_to_be(JointModel, result.model)
        curves.append(JointCurve(OURS, PALETTE[0], fitted))
        true, fit = (fixed(model.upper_tail_dependence(), 4) for model in (TRUE, fitted))
        seen = fixed(float(np.interp(SAMPLE_LEVEL, *pair.tail_dependence())))
        scores = logliks(TRUE.loglik(data), result.loglik).values()
        ours = [fixed(fitted.scaling.values["alpha"], 4), true, seen, fit, *scores]
    limits = paper.BIVARIATE_TAIL_DEPENDENCE
    published = {
        "Fitted α": fixed(paper.BIVARIATE_FIT.scaling.values["alpha"], 4),
        "Tail dependence, generating model": str(limits["true"]),
        "Tail dependence, sample": str(limits["sample"]),
        "Tail dependence, fit": str(limits["fit"]),
    }
    comparison(run, published | logliks(**paper.BIVARIATE_LOGLIKS), ours, NOTE)
    run.conclude(lambda: bivariate_verdict(data, *run.fits))

    with run.pictures:
        if run.view == "contours":
            with st.grid(2, min_column_width=240, gap="xsmall"):
                for index, figure in enumerate(joint.contour_figures(pair, curves, (True, True))):
                    study_chart(figure, f"study_contours_{index}")
        elif run.view == "margins":
            for index, name in enumerate(pair.names):
                laws = [Curve(c.name, c.colour, FittedLaw(c.model.marginal(index))) for c in curves]
                study_chart(histogram_figure(pair.margins[index], laws, name, True), f"study_margin_{index}")


@lru_cache(8)
def _data(seed: int) -> siph.Lifetimes:
    shipped = sample_dataset("bivariate_study").lifetimes
    return drawn(TRUE, len(shipped), seed) if seed else shipped


def _work(seed: int, report: Callback) -> list[siph.FitResult]:
    """The default search, and a climb from the generating model. The better of them comes first."""
    searched = siph.fit(_data(seed), "constant", "gamma", PHASES, callback=report)
    near = siph.fit(_data(seed), "constant", "gamma", PHASES, init=TRUE, starts=1, callback=report)
    return sorted([searched, near], key=lambda result: -result.loglik)


STUDY = Lesson("A bivariate sample", "Can a fit recover how two lifetimes depend?", show, "§6.4")
