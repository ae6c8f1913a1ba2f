"""Print every speed figure beside its target: python -m benchmarks.speed [GROUP]...

Run it on an idle machine. The peers come with `pip install -e ".[benchmark]"`.
"""

import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for siph and its peers alike; before NumPy loads

from benchmarks import against_release, bounded, fitting, hazards, screen, solvers

GROUPS = {
    group.__name__: group
    for group in (
        against_release.first_use,
        against_release.typed_kernels,
        against_release.against_release,
        solvers.against_scipy,
        fitting.one_start,
        fitting.against_phasedist,
        fitting.against_lifelines,
        fitting.other_scalings,
        fitting.automatic,
        bounded.bounded_time,
        hazards.added_hazards,
        fitting.large_data,
        screen.plot_sizes,
        screen.browser,
        fitting.reliability,
    )
}


def line(row: fitting.Row) -> str:
    target = verdict = ""
    if row.target is not None:
        target = f"{'≥' if row.higher else '≤'} {row.target:.3g}"
        verdict = "met" if (row.value >= row.target if row.higher else row.value <= row.target) else "MISSED"
    value = f"{row.value:,.0f}" if row.value >= 1000 else f"{row.value:.3g}"
    return (
        f"| {row.work} | {value} {row.unit} | {target} | {'; '.join(filter(None, (verdict, row.remark)))} |"
    )


def main(names: list[str]) -> None:
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"Unknown group {', '.join(unknown)}. Choose from: {', '.join(GROUPS)}.")
    print("| Work | Measured | Target | |\n|---|---|---|---|")
    for name in names or GROUPS:
        for row in GROUPS[name]():
            print(line(row), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
