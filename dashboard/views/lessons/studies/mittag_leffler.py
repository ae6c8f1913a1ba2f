"""Section 6.1: recovering a matrix Mittag-Leffler law from a sample."""

from functools import lru_cache

import siph
from siph.diagnostics import FittedLaw, empirical
from siph.fitting import Callback
from siph.models import Model, known_to_be
from siph.teaching import drawn, mittag_leffler_verdict, paper
from ....components.teaching.setting import Setting
from ....figures.curve import Curve
from ....figures.univariate import histogram_figure, qq_figure
from ....palette import PALETTE
from ....session.dataset import sample_dataset
from ....text import fixed
from ..lesson import Lesson
from .running import OURS, PAPER, SIMULATED, TRUTH, comparison, logliks, study, study_chart

TRUE = paper.MITTAG_LEFFLER_TRUE
PHASES = TRUE.phase_type.phases


def show(setting: Setting) -> None:
    story = (
        f"Draw {len(_data(0)):,} values from a matrix Mittag-Leffler law with {PHASES} phases and tail index "
        f"**α = {TRUE.scaling.values['alpha']}**, so with no mean. Then fit a law of the same size."
    )
    run = study(setting, story, _work, {"fit": "Density and QQ plot"})
    data, result = _data(run.seed), run.result
    curves = [
        Curve(TRUTH, PALETTE[2], FittedLaw(TRUE)),
        Curve(PAPER, PALETTE[1], FittedLaw(paper.MITTAG_LEFFLER_FIT)),
    ]
    ours = None
    if result:
        fitted = known_to_be(Model, result.model)
        curves.append(Curve(OURS, PALETTE[0], FittedLaw(fitted)))
        scores = logliks(TRUE.loglik(data), result.loglik).values()
        ours = [fixed(fitted.scaling.values["alpha"], 4), *scores]
    published = {"Fitted α": fixed(paper.MITTAG_LEFFLER_FIT.scaling.values["alpha"], 4)}
    comparison(run, published | logliks(**paper.MITTAG_LEFFLER_LOGLIKS), ours, SIMULATED)
    run.conclude(lambda: mittag_leffler_verdict(data, *run.fits))
    if run.view == "fit":
        estimate = empirical(data)
        with run.pictures:
            study_chart(histogram_figure(estimate, curves, "y", log=True), "study_density")
            study_chart(qq_figure(estimate, curves[-1:] if result else curves[:1], "y", log=True), "study_qq")


@lru_cache(8)
def _data(seed: int) -> siph.Lifetimes:
    shipped = sample_dataset("mml_study").lifetimes
    return drawn(TRUE, len(shipped), seed) if seed else shipped


def _work(seed: int, report: Callback) -> list[siph.FitResult]:
    return [siph.fit(_data(seed), "fractional", "mittag_leffler", PHASES, callback=report)]


STUDY = Lesson("Matrix Mittag-Leffler", "Can a fit recover a law that has no mean?", show, "§6.1")
