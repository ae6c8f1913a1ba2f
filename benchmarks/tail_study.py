"""How near `fit_auto` comes to the 99.9% quantile of known laws: python -m benchmarks.tail_study [DESIGN]...

A design is a sample size, `censored`, or `alarms` for the tail check's false alarms. Add `--samples N` for
each law, `--tuning` for the random laws on which the method was chosen, and `--keep FILE` to resume a run.
"""

import argparse
import json
import math
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["SIPH_THREADS"] = "1"  # the samples are spread over the cores instead

import numpy as np
from scipy import optimize, stats

import siph
from benchmarks.known_laws import STUDIED, random_law

LEVEL = 0.999
CENSORED, ALARMS = "censored", "alarms"


def generalised_pareto(y: np.ndarray, seen: np.ndarray, survival: float, threshold: float) -> list[float]:
    """The quantile by maximum likelihood over the threshold, and the ends of its 95% profile interval."""
    excess, seen, rarity = y[y > threshold] - threshold, seen[y > threshold], math.log(survival / (1 - LEVEL))

    def loss(shape: float, log_quantile: float) -> float:
        scale = math.exp(log_quantile) * shape / math.expm1(shape * rarity)
        if (inner := 1 + shape * excess / scale).min() <= 0:
            return 1e12
        return float(np.sum(np.log(inner) * (1 / shape + seen)) + seen.sum() * math.log(scale))

    def profile(log_quantile: float) -> float:
        shapes = np.linspace(-0.601, 2.5, 32)
        best = shapes[np.argmin([loss(shape, log_quantile) for shape in shapes])]
        return optimize.minimize_scalar(loss, bounds=(best - 0.1, best + 0.1), args=(log_quantile,)).fun

    near = math.log(excess.max())
    top = optimize.minimize_scalar(profile, bounds=(near - 5, near + 6))
    ends = [
        optimize.brentq(lambda v: profile(v) - top.fun - 1.92, top.x, end, xtol=1e-3)
        if profile(end) > top.fun + 1.92
        else end
        for end in (top.x - 6, top.x + 12)
    ]
    return [threshold + math.exp(v) for v in (top.x, *ends)]


def hill(y: np.ndarray, seen: np.ndarray, survival: float, threshold: float) -> float:
    """Weissman's quantile. Censored values add to the exposure, and not to the count."""
    above = y > threshold
    return threshold * (survival / (1 - LEVEL)) ** (
        np.log(y[above] / threshold).sum() / max(seen[above].sum(), 1)
    )


def one_sample(task: tuple[str, str, int]) -> dict:
    design, name, number = task
    rng = np.random.default_rng([2027, number, *f"{design}{name}".encode()])
    law = STUDIED.get(name) or random_law(int(name.split()[1]), rng)
    y = law.draw(1000 if design == CENSORED else int(design), rng)
    # A fifth of the values are censored, about as often in the tail as in the body.
    limit = law.draw(4 * len(y), rng).reshape(4, -1).max(axis=0) if design == CENSORED else np.inf
    data = siph.Lifetimes(np.minimum(y, limit), y < limit)
    curve, auto = siph.diagnostics.empirical(data), siph.fit_auto(data)
    found = siph.estimate(data, auto, lambda model: model.ppf(LEVEL))
    tops = [(data.time, data.event, float(curve.sf(u)), u) for u in np.quantile(data.time, [0.9, 0.95])]
    values = [found.value, found.low, found.high, *generalised_pareto(*tops[0]), hill(*tops[1])]
    errors = np.log(np.array(values) / law.quantile(LEVEL)).tolist()
    return {"task": list(task), "errors": errors, "passed": auto.tail_check.passed}


def table(rows: list[dict], names: list[str]) -> None:
    print("| Law | siph | GPD | Hill | Covered | Width | GPD's width |\n|---|---|---|---|---|---|---|")
    groups = {name: [name] for name in names} | {
        "**First eight**": names[:8],
        "**The others**": names[8:],
        "**All**": names,
    }
    for title, members in groups.items():
        own, low, high, pareto, first, last, weissman = np.array(
            [row["errors"] for row in rows if row["task"][1] in members]
        ).T
        errors = [math.sqrt(np.mean(error**2)) for error in (own, pareto, weissman)]
        widths = np.median(high - low), np.median(last - first)
        cells = [*(f"{error:.2f}" for error in errors), f"{np.mean((low <= 0) & (high >= 0)):.0%}"]
        print(f"| {title} | {' | '.join([*cells, *(f'{width:.2f}' for width in widths)])} |")


def false_alarms(samples: int) -> None:
    """The share of fits of the right family that fail the tail check."""
    rng = np.random.default_rng(2026)
    default = siph.fit(stats.burr12(1.5, 1).rvs(500, random_state=0)).model
    cases = {name: (family(), {"law": name}) for name, family in siph.laws.LAWS.items()} | {
        "default fit": (default, {})
    }
    print("| Family | Exact | Censored |\n|---|---|---|")
    for name, (law, choice) in cases.items():
        shares = []
        for stretch in (np.inf, 2):
            draws = (law.rvs((2, size), random_state=rng) for size in rng.choice([50, 300, 2000], samples))
            sets = (siph.Lifetimes(np.minimum(y, stretch * c), y < stretch * c) for y, c in draws)
            shares.append(np.mean([not siph.fit(data, **choice).tail_check.passed for data in sets]))
        print(f"| {name} | {shares[0]:.1%} | {shares[1]:.1%} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", default=["200", "1000", "10000", CENSORED, ALARMS])
    parser.add_argument("--samples", type=int, default=20)
    parser.add_argument("--processes", type=int)
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    names = [f"Kind {kind}" for kind in range(16)] if options.tuning else list(STUDIED)
    kept = options.keep.read_text().splitlines() if options.keep and options.keep.exists() else []
    done = {tuple(row["task"]): row for row in map(json.loads, kept)}
    for design in options.designs:
        print(f"\n{design}\n")
        if design == ALARMS:
            false_alarms(5 * options.samples)
            continue
        tasks = [(design, name, number) for number in range(options.samples) for name in names]
        with ProcessPoolExecutor(options.processes, get_context("spawn")) as pool:
            for row in pool.map(one_sample, [task for task in tasks if task not in done]):
                done[tuple(row["task"])] = row
                if options.keep:
                    with options.keep.open("a") as file:
                        print(json.dumps(row), file=file)
        table([done[task] for task in tasks], names)


if __name__ == "__main__":
    main()
