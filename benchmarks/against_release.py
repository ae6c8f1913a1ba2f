"""The same work by this checkout and by siph 0.1, which is taken from git, in one run."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from benchmarks.fitting import ROOT, Row

RELEASE = "2232b76"
TIMES_LESS = {"default_fits": 5, "larger_fits": 3, "large_data": 3, "grid": 5}


def timed(workload: str, source: str, **environment: str) -> dict[str, float]:
    settings = os.environ | {"PYTHONPATH": source} | environment
    command = [sys.executable, str(ROOT / "benchmarks" / "workloads.py"), workload]
    return json.loads(subprocess.run(command, env=settings, check=True, stdout=subprocess.PIPE).stdout)


def against_release() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as old, tempfile.TemporaryDirectory() as cache:
        archive = subprocess.run(
            ["git", "archive", RELEASE, "siph"], cwd=ROOT, check=True, stdout=subprocess.PIPE
        )
        subprocess.run(["tar", "-x", "-C", old], input=archive.stdout, check=True)
        cold, warm = (timed("first_fit", str(ROOT), NUMBA_CACHE_DIR=cache) for _ in range(2))
        yield Row("First fit after installing", cold["first"], "s", 25)
        yield Row("Extra start-up of a later process", warm["first"] - warm["second"], "s", 0.7)
        for workload in (*TIMES_LESS, "two_users"):
            before, now = timed(workload, old), timed(workload, str(ROOT))
            for name, value in now.items():
                if workload == "two_users":
                    yield Row(name, value, "×", 1.3, f"was {before[name]:.2f}")
                elif "Stop" in name:
                    yield Row(name, value, "s", 1, f"was {before[name]:.2f} s")
                else:
                    remark = f"{value:.3g} s against {before[name]:.3g} s"
                    yield Row(name, before[name] / value, "× less", TIMES_LESS[workload], remark, higher=True)
