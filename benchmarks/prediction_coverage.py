"""How often the 95% prediction interval holds the number of failures that then come, in simulated fleets.

    python benchmarks/prediction_coverage.py [--runs N]

Lives are Weibull with scale 1,000, and a Weibull law is fitted.
It prints a Markdown table. The seeds are fixed.
"""

import argparse
from typing import NamedTuple

import numpy as np

import siph


class Fleet(NamedTuple):
    """Units whose ages are spread evenly from `youngest` to `oldest`, followed for a further `span`."""

    units: int
    shape: float
    youngest: float
    oldest: float
    span: float


FLEETS = {
    "Small, half failed": Fleet(60, 1.5, 300, 1300, 400),
    "Warranty, 2% failed": Fleet(2000, 2.0, 20, 230, 150),
    "One age, far ahead": Fleet(300, 1.2, 200, 200, 800),
    "Early failures, short span": Fleet(1000, 0.7, 50, 600, 60),
}


def run(fleet: Fleet, rng: np.random.Generator) -> tuple[float, list[bool]]:
    """The count, and whether it is in the prediction interval and in that of the expected number."""
    lives = 1000 * rng.weibull(fleet.shape, fleet.units)
    ages = rng.uniform(fleet.youngest, fleet.oldest, fleet.units)
    data = siph.Lifetimes(np.minimum(lives, ages), event=lives <= ages)
    count = float(np.sum((lives > ages) & (lives <= ages + fleet.span)))
    asked = [f"predicted failures {fleet.span}", f"failures {fleet.span}"]
    found = siph.answer(data, siph.fit(data, law="weibull"), asked)
    return count, [row.low <= count <= row.high for row in found]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    runs = parser.parse_args().runs
    print("| Fleet | Units | Mean count | Prediction interval | Interval of the expectation |")
    print("|---|---|---|---|---|")
    for seed, (name, fleet) in enumerate(FLEETS.items()):
        rng = np.random.default_rng(seed)
        counts, held = zip(*(run(fleet, rng) for _ in range(runs)), strict=True)
        predicted, expected = np.mean(held, axis=0)
        row = f"| {name} | {fleet.units:,} | {np.mean(counts):.0f} | {predicted:.1%} | {expected:.1%} |"
        print(row, flush=True)


if __name__ == "__main__":
    main()
