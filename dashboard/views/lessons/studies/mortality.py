"""Section 6.3: Gamma-Gompertz mortality."""

from functools import lru_cache

import numpy as np

import siph
from siph import diagnostics
from siph.fitting import Callback
from siph.models import Model, known_to_be
from siph.teaching import mortality_verdict, paper, resampled
from ....components.teaching.controls import moving_chart
from ....components.teaching.setting import Setting
from ....figures.moving import DASHES, Axis, Plot
from ....palette import PALETTE
from ....samples import SAMPLES
from ....session.dataset import sample_dataset
from ....text import fixed, number
from ..lesson import Lesson
from .running import HEIGHT, comparison, study

SEXES = {"Women": (1, PALETTE[3], DASHES[0], DASHES[2]), "Men": (0, PALETTE[0], DASHES[1], DASHES[3])}
PHASES = paper.SWEDISH_FIT.phase_type.phases
NOTE = (
    "Two populations, so the figures need not agree. Time counts from age 50. The paper prints its slowest "
    "rate to one digit and without its sign, so its curves are approximate."
)


def show(setting: Setting) -> None:
    story = (
        f"The paper fits {PHASES} phases, a Gompertz clock and gamma Θ to **Swedish deaths in 2011**, which "
        f"are not ours to ship. We use {len(_lives(0)):,} people from {SAMPLES['flchain'].credit}, with "
        "late entry and censoring, and fit with and without Θ."
    )
    run = study(setting, story, _work, {"fit": "Density and survival"}, "Resample")
    result, ours = run.result, None
    if result:
        ours = [
            *_figures(known_to_be(Model, result.model)).values(),
            *(fixed(fit.loglik) for fit in run.fits),
        ]
    unpublished = dict.fromkeys(["Log-likelihood", "Log-likelihood without Θ"], "not given")
    comparison(run, _figures(paper.SWEDISH_FIT) | unpublished, ours, NOTE)
    run.conclude(lambda: mortality_verdict(*run.fits))
    if run.view != "fit":
        return

    ages = Axis("Age", paper.FIRST_AGE, 100)
    density, survival = (
        Plot(ages, Axis("Density of age at death", 0, 0.05)),
        Plot(ages, Axis("Survival", 0, 1)),
    )
    x = ages.grid()
    for sex, (female, shade, own, swedish) in SEXES.items():
        years, observed = x - paper.FIRST_AGE, _observed(run.seed, female)
        density.line(
            f"{sex}, Sweden", x, paper.SWEDISH_FIT.given([female]).pdf(years), shade, width=2.4, dash=swedish
        )
        seen = np.where(years <= observed.end, observed.sf(years), np.nan)
        survival.line(f"{sex}, data", x, seen, shade, width=7, opacity=0.35)
        if result:
            model = result.model.given([female])
            density.line(f"{sex}, ours", x, model.pdf(years), shade, width=2.6, dash=own)
            survival.line(f"{sex}, ours", x, model.sf(years), shade, width=2.6, dash=own)
    with run.pictures:
        moving_chart(density.options(), "study_density", HEIGHT, "Density of the age at death")
        moving_chart(survival.options(), "study_survival", HEIGHT, "Observed and fitted survival")


@lru_cache(8)
def _lives(seed: int) -> siph.Lifetimes:
    return resampled(_lives(0), seed) if seed else paper.from_first_age(sample_dataset("flchain").lifetimes)


@lru_cache(8)
def _observed(seed: int, female: int) -> diagnostics.Empirical:
    return diagnostics.empirical(_lives(seed).subset(_lives(seed).covariates[:, 0] == female))


def _work(seed: int, report: Callback) -> list[siph.FitResult]:
    return [siph.fit(_lives(seed), "gompertz", name, PHASES, callback=report) for name in ("gamma", "none")]


def _figures(model: siph.Model) -> dict[str, str]:
    return {
        "Growth rate η": number(model.intensity.values["eta"]),
        "Frailty shape α": number(model.scaling.values["alpha"]),
        "Effect β of being a woman": number(model.coefficients["female"]),
    }


STUDY = Lesson("Gamma-Gompertz mortality", "Does old-age mortality show frailty?", show, "§6.3")
