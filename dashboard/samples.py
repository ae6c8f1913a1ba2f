"""The sample data sets, each with its columns assigned and a model worth trying first."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from siph.io import Choices

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the files inside the package; a checkout has them beside it.
FOLDER = _PACKAGE / "sample_data" if (_PACKAGE / "sample_data").is_dir() else _PACKAGE.parent / "sample_data"


@dataclass(frozen=True)
class Sample:
    label: str
    file: str
    choices: Choices
    suggested: dict[str, str | int]
    about: str
    credit: str


def _model(intensity: str, scaling: str, phases: int) -> dict[str, str | int]:
    return {"intensity": intensity, "scaling": scaling, "phases": phases}


# The first one opens the dashboard.
SAMPLES = {
    "danish_fire": Sample(
        "Danish fire losses",
        "danish_fire.csv",
        Choices(time=("loss",), excess_over=1),
        _model("weibull", "gamma", 3),
        "Fire losses of 1980–90 in millions of kroner, as the excess over 1 million. Is the variance finite?",
        "Copenhagen Re; McNeil (1997)",
    ),
    "large_losses": Sample(
        "Dated losses, simulated",
        "large_losses.csv",
        Choices(time=("loss",), entry="threshold", date="date", trend=0.04),
        {},
        "Losses above 1 million in 2010–24, brought to 2024 at 4% a year. What does 5m xs 5m cost a year?",
        "simulated from a Lomax law of index 2, with 4% inflation",
    ),
    "liability": Sample(
        "Liability claims, capped",
        "loss_alae.csv",
        Choices(time=("loss",), event=("uncapped",)),
        _model("pareto", "none", 4),
        "Liability losses, 34 of them censored at the policy limit.",
        "Frees and Valdez (1998)",
    ),
    "veterans": Sample(
        "Lung cancer trial, covariates",
        "veterans.csv",
        Choices(time=("time",), event=("status",), covariates=("karno", "celltype")),
        _model("weibull", "gamma", 1),
        "Days of survival by Karnofsky score and cell type. Does frailty change their effects?",
        "Kalbfleisch and Prentice (1980)",
    ),
    "colon_trial": Sample(
        "Colon cancer trial, two arms",
        "colon_trial.csv",
        Choices(time=("years",), event=("status",), covariates=("arm",), baselines=(("arm", "Obs"),)),
        {},
        "Years to death under observation or with chemotherapy. How much time does the treatment gain?",
        "Moertel et al. (1990)",
    ),
    "lung": Sample(
        "Lung cancer, status 1/2",
        "lung.csv",
        Choices(time=("time",), event=("status",)),
        _model("weibull", "none", 2),
        "Days of survival, with the status coded 1 for censored and 2 for dead. Add sex as a covariate.",
        "Loprinzi et al. (1994)",
    ),
    "generator_fans": Sample(
        "Generator fans, mostly censored",
        "generator_fans.csv",
        Choices(time=("hours",), event=("status",)),
        _model("weibull", "none", 1),
        "Hours to failure of 70 fans. With 12 failures, the data support few parameters.",
        "Meeker and Escobar (1998)",
    ),
    "failure_modes": Sample(
        "Two failure modes, simulated",
        "failure_modes.csv",
        Choices(time=("kilocycles",), event=("mode",), cause="mode"),
        {},
        "Devices that fail by surges or by wear. When have a tenth failed, and what if surges were stopped?",
        "simulated from two Weibull laws",
    ),
    "elderly": Sample(
        "Elderly patients, simulated",
        "elderly.csv",
        Choices(time=("years",), event=("died",), age="age", sex="sex", mortality="us", calendar_year=2005),
        {},
        "Patients of 68 to 87, followed for five years, with the United States' mortality from 2005 on. "
        "How many live another 20 years?",
        "simulated",
    ),
    "flchain": Sample(
        "Mortality, delayed entry",
        "flchain.csv",
        Choices(time=("exit",), event=("death",), entry="entry", covariates=("female",)),
        _model("gompertz", "gamma", 1),
        "Age at death of people who entered a study at 50 or over. Does the hazard level off?",
        "Dispenzieri et al. (2012)",
    ),
    "wilms_relapse": Sample(
        "Wilms tumour, cured share",
        "wilms_relapse.csv",
        Choices(time=("edrel",), event=("rel",)),
        _model("weibull", "compound_poisson", 1),
        "Days to relapse. Most children never relapse, and a cure model estimates how many.",
        "Breslow and Chatterjee (1999)",
    ),
    "breast_cosmesis": Sample(
        "Breast cosmesis, intervals",
        "breast_cosmesis.csv",
        Choices(time=("lower",), upper="upper"),
        _model("weibull", "none", 1),
        "Months to deterioration, known only to lie between two visits.",
        "Klein and Moeschberger (1997)",
    ),
    "mml_study": Sample(
        "Mittag-Leffler, simulated",
        "mml_study.csv",
        Choices(time=("y",)),
        _model("fractional", "mittag_leffler", 4),
        "Drawn from a matrix Mittag-Leffler law with α = 0.8, so the mean is infinite.",
        "simulated from section 6.1 of Bladt and Yslas",
    ),
    "loss_alae": Sample(
        "Joint: losses and expenses",
        "loss_alae.csv",
        Choices(time=("loss", "alae"), event=("uncapped", None)),
        _model("weibull", "gamma", 2),
        "Each liability loss with its expenses. Do the large ones come together?",
        "Frees and Valdez (1998)",
    ),
    "retinopathy": Sample(
        "Joint: retinopathy, both eyes",
        "retinopathy.csv",
        Choices(time=("treated", "control"), event=("treated_event", "control_event")),
        _model("weibull", "gamma", 1),
        "Months to loss of vision in a patient's treated and untreated eye, both censored.",
        "Huster, Brookmeyer and Self (1989)",
    ),
    "bivariate_study": Sample(
        "Joint: simulated pairs",
        "bivariate_study.csv",
        Choices(time=("y1", "y2")),
        _model("constant", "gamma", 3),
        "Pairs that share one gamma scale with α = 1.5.",
        "simulated from section 6.4 of Bladt and Yslas",
    ),
}
FIRST = next(iter(SAMPLES))
