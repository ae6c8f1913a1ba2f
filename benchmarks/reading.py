"""How long the reader takes on large files: python -m benchmarks.reading"""

import time

import numpy as np
import pandas as pd

import siph

ROWS = 2_000_000


def files() -> dict[str, tuple[bytes, dict[str, object]]]:
    rng = np.random.default_rng(0)
    loss = np.round(1000 * rng.pareto(1.5, ROWS) + 0.01, 2)
    table = pd.DataFrame({"id": np.arange(ROWS), "loss": loss, "status": rng.integers(2, size=ROWS)})
    clean = table.to_csv(index=False).encode()
    european = table.to_csv(index=False, sep=";", decimal=",")
    start = np.datetime64("2000-01-01") + rng.integers(7000, size=ROWS)
    dates = pd.DataFrame(
        {"start": start.astype(str), "end": (start + rng.integers(1, 900, ROWS)).astype(str)}
    )
    wide = table.assign(region=rng.choice(list("abcde"), ROWS), **{f"x{i}": loss + i for i in range(11)})
    return {
        "clean CSV": (clean, {}),
        "with a title, a comment and a total": (b"Claims\n\n" + clean + b"# checked\nTotal,1,1\n", {}),
        "semicolons, decimal commas, UTF-16": (european.encode("utf-16"), {}),
        "dollars with thousands": (
            table.assign(loss=[f"${x:,.2f}" for x in loss]).to_csv(index=False).encode(),
            {},
        ),
        "separated by spaces": (clean.replace(b",", b"  "), {}),
        "start and end dates": (dates.to_csv(index=False).encode(), {}),
        "15 columns, two covariates": (wide.to_csv(index=False).encode(), {"covariates": ["region", "x0"]}),
        "no header": (clean.partition(b"\n")[2], {}),
    }


def main() -> None:
    siph.read_lifetimes(b"1.5\n2.5\n")  # imports the parsers
    for name, (content, choices) in files().items():
        started = time.process_time()
        data = siph.read_lifetimes(content, None, **choices)
        seconds = time.process_time() - started
        print(f"{name:<40}{len(content) / 2**20:5.0f} MB {len(data):>10,} rows {seconds:6.2f} CPU s")


if __name__ == "__main__":
    main()
