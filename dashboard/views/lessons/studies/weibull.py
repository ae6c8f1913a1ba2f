"""Section 6.2: approximating a given distribution."""

import numpy as np

import siph
from siph.fitting import Callback
from siph.models import Model, known_to_be
from siph.teaching import drawn, paper, weibull_verdict
from ....components.teaching.controls import moving_chart
from ....components.teaching.setting import Setting
from ....figures.moving import DASHES, Axis, Plot
from ....figures.style import DATA
from ....palette import PALETTE
from ....text import fixed, number
from ..lesson import Lesson
from .running import HEIGHT, OURS, PAPER, comparison, study

TARGET = paper.WEIBULL_TARGET
PHASES = TARGET.phase_type.phases
# Random starts, since the default search would go straight to α = 1, where the target itself lies.
STARTS = 24
SIZE = 1000
STORY = (
    f"The target is a matrix-Weibull law with **shape {TARGET.intensity.values['eta']:g}**: its tail is "
    f"**Weibull-type**, with $\\log S$ falling like $-y^2$. Fit {PHASES} phases, a Weibull clock and stable "
    f"scaling, whose shape is **αη**: first to the density itself, then to samples of {SIZE:,}."
)
NOTE = "Only αη can be identified: many pairs of α and η give one law, so ours need not be the paper's."
LEVELS = np.array([0.01, 0.05, *np.arange(1, 10) / 10, 0.95, 0.99, 0.999, 0.9999])


def show(setting: Setting) -> None:
    run = study(setting, STORY, _work, {"fit": "Density and QQ plot"})
    result = run.result
    ours = list(_figures(known_to_be(Model, result.model)).values()) if result else None
    published = _figures(paper.WEIBULL_FIT) | {"Tail shape αη": fixed(paper.WEIBULL_SHAPE, 4)}
    comparison(run, published, ours, NOTE)
    run.conclude(lambda: weibull_verdict(*run.fits))
    if run.view != "fit":
        return

    density = Plot(Axis("y", 0, 3), Axis("Density", 0, 0.8))
    quantiles = Plot(Axis("Target's quantile", 0, 3.5), Axis("Fitted quantile", 0, 3.5))
    y, exact = density.x.grid(), TARGET.ppf(LEVELS)
    density.line("Target", y, TARGET.pdf(y), DATA, width=9, opacity=0.45)
    quantiles.line("Target", quantiles.x.ends, quantiles.x.ends, DATA, width=1.5)
    fits = [(PAPER, paper.WEIBULL_FIT, PALETTE[1], DASHES[1], 16)]
    fits += [(OURS, known_to_be(Model, result.model), PALETTE[0], DASHES[0], 9)] if result else []
    for name, model, shade, dash, size in fits:
        density.line(name, y, model.pdf(y), shade, width=2.6, dash=dash, z=size)
        quantiles.dots(name, exact, model.ppf(LEVELS), shade, size=size, z=20 - size)
    with run.pictures:
        moving_chart(density.options(), "study_density", HEIGHT, "The target's density and the fitted ones")
        moving_chart(quantiles.options(), "study_qq", HEIGHT, "Fitted quantiles against the target's")


def _work(seed: int, report: Callback) -> list[siph.FitResult]:
    model = "weibull", "stable", PHASES
    if seed:
        return [siph.fit(drawn(TARGET, SIZE, seed), *model, starts=STARTS, callback=report)]
    return [siph.approximate(TARGET, *model, starts=STARTS, callback=report)]


def _figures(model: siph.Model) -> dict[str, str]:
    alpha, eta = model.scaling.values["alpha"], model.intensity.values["eta"]
    return {"Tail shape αη": fixed(alpha * eta, 4), "Stability α": fixed(alpha, 4), "Shape η": number(eta, 5)}


STUDY = Lesson("Matrix-Weibull", "Can one family stand in for another?", show, "§6.2")
