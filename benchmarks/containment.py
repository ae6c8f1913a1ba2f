"""Whether any model of a grid scores below one that it contains.

    python benchmarks/containment.py [--phases N]... [--sample NAME]...

The containments are listed here from the formulas, apart from those that the families declare.
It exits with status 1 if a model trails by more than 0.05.
"""

import argparse
import itertools
import sys
import time

from siph.dashboard.samples import SAMPLES
from siph.dashboard.session.dataset import sample_dataset

import siph
from siph.fitting.spec import Spec

ALLOWED = 0.05
INTENSITIES_INSIDE = {
    "pareto": {"constant"},
    "weibull": {"constant"},
    "gompertz": {"constant"},
    "loglogistic": {"constant", "pareto", "weibull"},
}
# Every scaling also contains none.
SCALINGS_INSIDE = {
    "pvf": {"gamma", "inverse_gaussian", "stable"},
    "compound_poisson": {"gamma"},
    "shifted_compound_poisson": {"gamma"},
}


def contains(outer: Spec, inner: Spec) -> bool:
    return (
        inner.phases <= outer.phases
        and inner.intensity[0] in {outer.intensity[0], *INTENSITIES_INSIDE.get(outer.intensity[0], ())}
        and inner.scaling in {outer.scaling, "none", *SCALINGS_INSIDE.get(outer.scaling, ())}
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--phases", type=int, action="append", help="by default 1, 2 and 3")
    parser.add_argument("--sample", action="append", choices=SAMPLES)
    options = parser.parse_args()
    print(
        "| Sample | Fits | Failed | Restarted | Nested pairs | Largest shortfall | Seconds |\n"
        + "|---" * 7
        + "|"
    )
    worst = 0.0
    for sample in options.sample or ("danish_fire", "lung", "breast_cosmesis"):
        start, data = time.monotonic(), sample_dataset(sample).lifetimes
        found = siph.compare(data, intensities="all", scalings="all", phases=options.phases)
        shortfalls = {
            (outer.spec.label, inner.spec.label): inner.loglik - outer.loglik
            for outer, inner in itertools.permutations(found.results, 2)
            if contains(outer.spec, inner.spec)
        }
        largest, restarted = max(shortfalls.values()), sum(result.continued for result in found.results)
        counts = f"{len(found.results)} | {len(found.failures)} | {restarted} | {len(shortfalls):,}"
        print(f"| {sample} | {counts} | {largest:.4f} | {time.monotonic() - start:.0f} |", flush=True)
        problems = [f"{a} trails {b} by {gap:.3f}" for (a, b), gap in shortfalls.items() if gap > ALLOWED]
        for problem in [*problems, *(f"{name}: {reason}" for name, reason in found.failures.items())]:
            print(problem, file=sys.stderr)
        worst = max(worst, largest)
    return int(worst > ALLOWED)


if __name__ == "__main__":
    sys.exit(main())
