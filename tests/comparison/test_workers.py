import json
import os
import subprocess
import sys
import threading
import time
import types
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest
from click.testing import CliRunner
from threadpoolctl import threadpool_info

import siph
from siph.cli import main
from siph.workers import Workers, busy

ROOT = Path(__file__).parents[2]
LUNG = str(ROOT / "sample_data" / "lung.csv")


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setenv("SIPH_THREADS", "2")


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    script = tmp_path / "plain.py"
    script.write_text(
        "import siph\nprint('start')\n"
        "print(siph.compare([1, 2, 3, 5, 9, 20, 70], baselines=['exponential', 'weibull']).finished)\n"
    )
    run = subprocess.run(
        [sys.executable, script], capture_output=True, text=True, env=os.environ | {"PYTHONPATH": str(ROOT)}
    )
    assert (run.stdout.split(), run.stderr) == (["start", "2"], "")


def test_tasks_run_with_one_blas_thread_and_are_told_when_the_block_ends(two_cores):
    def look(_):
        with busy():
            return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}

    def endless(stop):
        while not stop():
            time.sleep(0.01)
        ended.set()

    ended = threading.Event()
    with Workers(None) as workers:
        workers.add("endless", endless)
        workers.add("look", look)
        assert next(filter(None, workers.outcomes()))[0].value == {1}
    assert ended.wait(60)


def test_a_task_that_fails_costs_only_itself():
    with Workers(None) as workers:
        workers.add("fatal", lambda _: bytearray(2**62))
        workers.add("fine", lambda _: 7)
        outcomes = {outcome.tag: outcome for batch in workers.outcomes() for outcome in batch}
    assert outcomes["fine"].value == 7
    assert "ended abruptly" in outcomes["fatal"].error


def test_a_process_executor_gives_what_threads_do(monkeypatch):
    # Streamlit's tests leave a page as `__main__`, which a spawned process would run.
    monkeypatch.setitem(sys.modules, "__main__", types.ModuleType("__main__"))
    data = siph.read_lifetimes(LUNG, time="time", event="status")
    grid = {"intensities": "weibull", "scalings": "gamma", "phases": 2, "baselines": "lognormal"}
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert siph.compare(data, **grid, executor=pool).results == siph.compare(data, **grid).results


def test_the_command_gives_what_the_library_does():
    grid = ["--intensity", "constant,weibull", "--scaling", "none", "--phases", "1", "--no-classical"]
    run = CliRunner().invoke(main, ["compare", LUNG, "--time", "time", "--event", "status", *grid, "--json"])
    printed = json.loads(run.stdout)
    data = siph.read_lifetimes(LUNG, time="time", event="status")
    assert [fit["name"] for fit in printed["fits"]] == ["Weibull", "Exponential"]
    for fit in printed["fits"]:
        assert fit["loglik"] == pytest.approx(siph.fit(data, fit["intensity"], "none", 1).loglik, abs=1e-8)
        assert siph.from_dict(fit["model"]).ppf(0.999) == pytest.approx(fit["quantile"])
    assert printed["verdict"].startswith("Weibull leads by")


def test_the_command_ranks_saved_models_and_explains_bad_options(tmp_path):
    siph.Model(siph.PhaseType([1], [[-1 / 400]])).save(tmp_path / "model.json")
    start = ["compare", LUNG, "--time", "time", "--event", "status"]
    table = CliRunner().invoke(main, [*start, "--model", str(tmp_path / "model.json")])
    assert "Exponential is the only fit" in table.stdout
    assert "Loaded" in table.stdout
    refused = CliRunner().invoke(main, [*start, "--phases", "two"])
    assert refused.exit_code == 1
    assert "phases is 'two'" in refused.stderr
