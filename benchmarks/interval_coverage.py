"""How often the 95% intervals hold the truth, on data simulated from known models.

    python benchmarks/interval_coverage.py [--scale FACTOR] [--case NAME]...

It runs in one process and prints a Markdown table. The seeds are fixed.
"""

import argparse
import math
import time
import zlib
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

import siph
from siph.intensities import Pareto, Weibull
from siph.scalings import Gamma

EFFECT = {"x": 0.5}
LOMAX = siph.Model(siph.PhaseType([1], [[-1.5]]), Pareto(1), coefficients=EFFECT)
BURR = siph.Model(siph.PhaseType([1], [[-1]]), Weibull(1.3), Gamma(1.5), EFFECT)
PARETO = siph.Model(siph.PhaseType([0.6, 0.4], [[-9, 1], [0, -1.5]]), Pareto(1), coefficients=EFFECT)


@dataclass(frozen=True)
class Case:
    """`censored` is the share of the rows with x = 0 that outlive the end of follow-up."""

    about: str
    truth: siph.Model
    rows: int
    phases: int
    samples: int
    censored: float = 0.0


CASES = {
    "lomax": Case("Lomax, 500 rows, 5% censored", LOMAX, 500, 1, 200, censored=0.05),
    "burr": Case("Burr, 500 rows, 5% censored", BURR, 500, 1, 200, censored=0.05),
    "pareto": Case("Matrix-Pareto, 2 phases, 1,000 rows", PARETO, 1000, 2, 80),
    "small": Case("Lomax, 50 rows", LOMAX, 50, 1, 200),
    "spare": Case("Lomax fitted with 2 phases, 200 rows", LOMAX, 200, 2, 60),
}
COLUMNS = ("Effect", "Tail index", "99% quantile")


def simulate(case: Case, rng: np.random.Generator) -> siph.Lifetimes:
    """Half the rows have x = -1/2 and half x = 1/2, so the average row has x = 0."""
    half = case.rows // 2
    x = np.repeat([-0.5, 0.5], half)
    values = np.concatenate([case.truth.given([level]).rvs(half, rng) for level in (-0.5, 0.5)])
    end = case.truth.isf(case.censored)
    return siph.Lifetimes(np.minimum(values, end), values <= end, covariates=x, covariate_names=["x"])


def one_sample(case: Case, rng: np.random.Generator) -> dict[str, bool | None]:
    """Whether each interval holds the truth; None where there is no interval."""
    truth, data = case.truth, simulate(case, rng)
    result = siph.fit(data, truth.intensity.name, truth.scaling.name, case.phases)
    effect, index = siph.intervals(data, result)
    checks = [
        (EFFECT["x"], effect.low, effect.high),
        (truth.tail().index, index.low, index.high),
    ]
    quantile = siph.estimate(data, result, lambda model: model.ppf(0.99))
    checks.append((truth.ppf(0.99), quantile.low, quantile.high))
    return {
        column: None if math.isnan(low) else bool(low <= true <= high)
        for column, (true, low, high) in zip(COLUMNS, checks, strict=False)
    }


def cell(outcomes: list[bool | None]) -> str:
    given = [outcome for outcome in outcomes if outcome is not None]
    return f"{100 * np.mean(given):.1f}% of {len(given)}" if given else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--scale", type=float, default=1, help="a factor on the numbers of samples")
    parser.add_argument("--case", action="append", choices=CASES)
    options = parser.parse_args()
    threadpool_limits(1)
    print(f"| Case | Samples | {' | '.join(COLUMNS)} | CPU seconds |\n" + "|---" * (len(COLUMNS) + 3) + "|")
    for name in options.case or CASES:
        case, outcomes, start = CASES[name], defaultdict(list), time.process_time()
        samples = math.ceil(options.scale * case.samples)
        for sample in range(samples):
            rng = np.random.default_rng([zlib.crc32(name.encode()), sample])
            for column, outcome in one_sample(case, rng).items():
                outcomes[column].append(outcome)
        cells = " | ".join(cell(outcomes[column]) for column in COLUMNS)
        print(f"| {case.about} | {samples} | {cells} | {time.process_time() - start:.0f} |", flush=True)


if __name__ == "__main__":
    main()
