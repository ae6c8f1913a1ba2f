"""Section 6.3: Gamma-Gompertz mortality."""

from functools import cache

import numpy as np

import siph
from siph import diagnostics
from siph.teaching import paper
from ....components.teaching.controls import moving_chart
from ....components.teaching.setting import Setting
from ....figures.moving import Axis, Plot
from ....palette import PALETTE
from ....samples import SAMPLES
from ....session.dataset import sample_dataset
from ....text import number
from ..lesson import Lesson
from .running import HEIGHT, comparison, fit_notes, study

SEXES = {"Women": (1, PALETTE[3]), "Men": (0, PALETTE[0])}
PHASES = paper.SWEDISH_FIT.phase_type.phases
NOTE = (
    "Two populations, so the figures need not agree. Time counts from age 50. The paper prints its slowest "
    "rate to one digit and without its sign, so its curves are approximate."
)


def show(_: Setting) -> None:
    data = _lives()
    result, figures, pictures = study(
        "mortality",
        f"The paper fits {PHASES} phases, a Gompertz intensity and gamma scaling to **Swedish deaths "
        f"in 2011**. Those counts are not ours to ship, so we fit the same model to {len(data):,} people "
        f"from {SAMPLES['flchain'].credit}, allowing for late entry and censoring.",
        lambda report: siph.fit(data, "gompertz", "gamma", PHASES, callback=report),
    )
    with figures:
        ours = list(_figures(result.model).values()) if result else None
        comparison(_figures(paper.SWEDISH_FIT), ours, "Bladt and Yslas, section 6.3", NOTE)
        fit_notes(result)

    ages = Axis("Age", paper.FIRST_AGE, 100)
    density, survival = (
        Plot(ages, Axis("Density of age at death", 0, 0.05)),
        Plot(ages, Axis("Survival", 0, 1)),
    )
    x = ages.grid()
    for sex, (female, shade) in SEXES.items():
        years, observed = x - paper.FIRST_AGE, _observed(female)
        density.line(
            f"{sex}, Sweden", x, paper.SWEDISH_FIT.given([female]).pdf(years), shade, width=2.4, dash="dashed"
        )
        seen = np.where(years <= observed.end, observed.sf(years), np.nan)
        survival.line(f"{sex}, Kaplan-Meier", x, seen, shade, width=7, opacity=0.35)
        if result:
            model = result.model.given([female])
            density.line(f"{sex}, our fit", x, model.pdf(years), shade, width=2.6)
            survival.line(f"{sex}, our fit", x, model.sf(years), shade, width=2.6, legend=False)
    with pictures:
        moving_chart(density.options(), "study_density", HEIGHT, "Density of the age at death")
        moving_chart(survival.options(), "study_survival", HEIGHT, "Observed and fitted survival")


@cache
def _lives() -> siph.Lifetimes:
    return paper.from_first_age(sample_dataset("flchain").lifetimes)


@cache
def _observed(female: int) -> diagnostics.Empirical:
    return diagnostics.empirical(_lives().subset(_lives().covariates[:, 0] == female))


def _figures(model: siph.Model) -> dict[str, str]:
    return {
        "Growth rate η": number(model.intensity.values["eta"]),
        "Frailty shape α": number(model.scaling.values["alpha"]),
        "Effect β of being a woman": number(model.coefficients["female"]),
    }


STUDY = Lesson("Gamma-Gompertz mortality", "Do phases and frailty describe old-age mortality?", show)
