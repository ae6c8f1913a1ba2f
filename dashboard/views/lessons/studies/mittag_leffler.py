"""Section 6.1: recovering a matrix Mittag-Leffler law from a sample."""

import siph
from siph.diagnostics import FittedLaw
from siph.teaching import paper
from ....components import derived
from ....components.charts import chart
from ....components.teaching.setting import Setting
from ....figures.curve import Curve
from ....figures.univariate import histogram_figure, qq_figure
from ....palette import PALETTE
from ....session.dataset import sample_dataset
from ....text import fixed
from ..lesson import Lesson
from .running import HEIGHT, SIMULATED, comparison, fit_notes, logliks, study

TRUE = paper.MITTAG_LEFFLER_TRUE


def show(_: Setting) -> None:
    dataset, phases = sample_dataset("mml_study"), TRUE.phase_type.phases
    data = dataset.lifetimes
    result, figures, pictures = study(
        "mittag_leffler",
        f"Draw {len(data):,} values from a matrix Mittag-Leffler law with {phases} phases and tail index "
        f"**α = {TRUE.scaling.values['alpha']}**, so with no mean. Then fit a law of the same size.",
        lambda report: siph.fit(data, "fractional", "mittag_leffler", phases, callback=report),
    )
    curves = [
        Curve("Generating model", PALETTE[2], FittedLaw(TRUE)),
        Curve("The paper's fit", PALETTE[1], FittedLaw(paper.MITTAG_LEFFLER_FIT)),
    ]
    ours = None
    if result:
        curves.append(Curve("Our fit", PALETTE[0], FittedLaw(result.model)))
        ours = [
            fixed(result.model.scaling.values["alpha"], 4),
            *logliks(TRUE.loglik(data), result.loglik).values(),
        ]
    with figures:
        published = {"Fitted α": fixed(paper.MITTAG_LEFFLER_FIT.scaling.values["alpha"], 4)}
        comparison(
            published | logliks(**paper.MITTAG_LEFFLER_LOGLIKS),
            ours,
            "Bladt and Yslas, section 6.1",
            SIMULATED,
        )
        fit_notes(result)
    with pictures:
        estimate = derived.estimate(dataset, 0)
        chart(histogram_figure(estimate, curves, "y", log=True).update_layout(height=HEIGHT), "study_density")
        shown = curves[-1:] if result else curves[:1]
        chart(qq_figure(estimate, shown, "y", log=True).update_layout(height=HEIGHT), "study_qq")


STUDY = Lesson("Matrix Mittag-Leffler", "Can a fit recover a law that has no mean?", show)
