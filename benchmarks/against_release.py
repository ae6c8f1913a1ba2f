"""The same work by this checkout and by earlier releases, which are taken from git, in one run."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.fitting import ROOT, Row

RELEASE = "2232b76"  # siph 0.1
UNCHECKED_KERNELS = "27d5285"  # siph 0.2, whose kernels took addresses
TIMES_LESS = {"default_fits": 5, "larger_fits": 3, "large_data": 3, "grid": 5}


def timed(workload: str, source: str, **environment: str) -> dict[str, float]:
    settings = os.environ | {"PYTHONPATH": source} | environment
    command = [sys.executable, str(ROOT / "benchmarks" / "workloads.py"), workload]
    return json.loads(subprocess.run(command, env=settings, check=True, stdout=subprocess.PIPE).stdout)


@contextmanager
def source_of(commit: str) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", commit, "siph"], cwd=ROOT, check=True, stdout=subprocess.PIPE
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield folder


def first_use() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as other:
        cold, warm = (timed("first_answer", str(ROOT), NUMBA_CACHE_DIR=cache) for _ in range(2))
        remark = f"the second takes {cold['second']:.2g} s"
        yield Row(
            "Extra wait for the first automatic answer", cold["first"] - cold["second"], "s", 15, remark
        )
        yield Row("Wait for its first model", cold["arrival"], "s")
        yield Row("Extra start-up of a later process", warm["first"] - warm["second"], "s", 0.7)
        yield Row(
            "Compiling everything", timed("all_kernels", str(ROOT), NUMBA_CACHE_DIR=other)["seconds"], "s"
        )


def typed_kernels() -> Iterator[Row]:
    with source_of(UNCHECKED_KERNELS) as old:
        runs = [(timed("default_fits", old), timed("default_fits", str(ROOT))) for _ in range(5)]
    for name in runs[0][0]:
        ratio = statistics.median(now[name] / before[name] for before, now in runs)
        yield Row(f"CPU time over siph 0.2's: {name}", ratio, "×", 1.1)


def against_release() -> Iterator[Row]:
    with source_of(RELEASE) as old:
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
