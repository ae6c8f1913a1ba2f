"""Simulated trials, and false doubts: python -m benchmarks.group_study [trials] [doubts] [--samples N].

A trial has 300 patients, who enter over 12 months and are followed to month 36. The figure is the difference
between the arms' restricted means to month 24.
"""

import argparse
import os
import warnings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd

import siph
from siph.answers import Answer
from siph.intensities import Weibull
from siph.scalings import Gamma

MONTHS = np.linspace(0, 400, 40_001)
HORIZON, PATIENTS = 24, 300
CONTROL = (MONTHS / 14) ** 1.25
# The treated arm's cumulative hazard.
EFFECTS = {
    "Proportional": 0.65 * CONTROL,
    "Delayed": np.where(MONTHS < 6, CONTROL, 0.5 * (CONTROL + np.interp(6, MONTHS, CONTROL))),
    "Crossing": (MONTHS / 16) ** 0.65,
    "None": CONTROL,
}
TRUE_MODELS = {
    "Weibull": (siph.laws.Weibull(shape=1.3), {"law": "weibull"}),
    "Lognormal": (siph.laws.Lognormal(), {"law": "lognormal"}),
    "Lomax": (siph.laws.Lomax(alpha=2), {"law": "lomax"}),
    "Burr, as one phase": (siph.Model(siph.PhaseType([1], [[-1]]), Weibull(1.3), Gamma(2)), {"phases": 1}),
}


def trial(treated: np.ndarray, seed: list[int]) -> tuple[Answer, bool]:
    rng, arm = np.random.default_rng(seed), np.arange(PATIENTS) % 2
    hazards = rng.exponential(size=PATIENTS)
    times = np.where(arm, np.interp(hazards, treated, MONTHS), np.interp(hazards, CONTROL, MONTHS))
    ends = rng.uniform(24, 36, PATIENTS)
    data = siph.Lifetimes(np.minimum(times, ends), times <= ends, covariates=arm, covariate_names=["arm"])
    auto = siph.fit_auto(data)
    rows = siph.answer(data, auto, f"rmst {HORIZON}")
    return next(row for row in rows if row.contrast == "difference"), bool(auto.doubts)


def trials(samples: int) -> None:
    print(
        "| Effect | siph's error | Kaplan-Meier's | Covered | By the data's own | Doubted |\n"
        + "|---" * 6
        + "|"
    )
    within = MONTHS <= HORIZON
    for number, (name, treated) in enumerate(EFFECTS.items()):
        truth = np.trapezoid((np.exp(-treated) - np.exp(-CONTROL))[within], MONTHS[within])
        rows, doubted = zip(*(trial(treated, [number, seed, 1]) for seed in range(samples)), strict=True)
        errors = np.sqrt(
            np.mean([np.square([row.value - truth, row.observed - truth]) for row in rows], axis=0)
        )
        held = np.mean(
            [(row.low <= truth <= row.high, row.data_low <= truth <= row.data_high) for row in rows], 0
        )
        shares = " | ".join(f"{share:.0%}" for share in (*held, np.mean(doubted)))
        print(f"| {name} | {errors[0]:.3f} | {errors[1]:.3f} | {shares} |", flush=True)


def is_doubted(name: str, groups: int, seed: int) -> bool:
    """Of 600 rows in groups that differ in speed. Every other sample is censored."""
    (law, choice), rng = TRUE_MODELS[name], np.random.default_rng([groups, seed])
    level = np.arange(600) % groups
    times = law.rvs(600, random_state=rng) * np.exp(level / groups)
    ends = rng.exponential(4, 600) if seed % 2 else np.inf
    table = {"time": np.minimum(times, ends), "event": times <= ends, "group": [f"g{one}" for one in level]}
    data = siph.read_lifetimes(
        pd.DataFrame(table), time="time", event="event", covariates=["group"] if groups > 1 else []
    )
    return bool(siph.fit(data, **choice).doubts)


def doubts(samples: int) -> None:
    print("| True model | 1 group | 2 groups | 10 groups |\n|---|---|---|---|")
    for name in TRUE_MODELS:
        shares = (
            np.mean([is_doubted(name, groups, seed) for seed in range(samples)]) for groups in (1, 2, 10)
        )
        print(f"| {name} | " + " | ".join(f"{share:.0%}" for share in shares) + " |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=["trials", "doubts"])
    parser.add_argument("--samples", type=int, default=100)
    options = parser.parse_args()
    warnings.simplefilter("ignore", siph.DataWarning)
    for study in options.studies:
        {"trials": trials, "doubts": doubts}[study](options.samples)
