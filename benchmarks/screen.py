"""The rows of the speed benchmark that concern the dashboard."""

import shutil
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from playwright.sync_api import Browser, sync_playwright
from siph.dashboard.figures import joint, univariate
from siph.dashboard.figures.curve import Curve, JointCurve

import siph
from benchmarks.fitting import Row, large_sample
from benchmarks.live import STEPS, live_seconds
from benchmarks.sliders import TARGET_SECONDS, VIEWS, redraw_seconds
from siph import diagnostics
from siph.scalings import Gamma

FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def _dashboard() -> Iterator[tuple[str, int]]:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    command = [sys.executable, "-m", "siph", "dashboard", "--no-browser", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            for _ in range(600):
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}", server.pid
        finally:
            server.terminate()


@contextmanager
def dashboard_in_chromium() -> Iterator[tuple[Browser, str, int]]:
    """A browser, the address of a new server, and that server's process id."""
    executable = next(
        filter(None, map(shutil.which, ("chromium-headless-shell", "chromium", "google-chrome"))), None
    )
    if executable is None:
        sys.exit("The browser rows need Chromium or Chrome on PATH.")
    with _dashboard() as (url, pid), sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=FLAGS), url, pid


def browser() -> Iterator[Row]:
    with dashboard_in_chromium() as (chromium, url, _):
        page = chromium.new_page(viewport={"width": 1366, "height": 768})
        for step, times in live_seconds(page, url).items():
            yield Row(step, statistics.median(times), "s", STEPS[step][2], f"worst {max(times):.2f}")
        for view in VIEWS:
            times = redraw_seconds(page, f"{url}/{view}")
            yield Row(
                f"Slider: {view}", statistics.median(times), "s", TARGET_SECONDS, f"worst {max(times):.2f}"
            )


def plot_sizes() -> Iterator[Row]:
    data = large_sample(1_000_000)
    estimate = diagnostics.empirical(data)
    curves = [Curve("fit", "#0072b2", diagnostics.FittedLaw(siph.fit(data, phases=1).model, data, 0))]
    plots = (
        univariate.histogram_figure,
        univariate.qq_figure,
        univariate.hazard_figure,
        univariate.mean_excess_figure,
    )
    figures = [plot(estimate, curves, "y", True) for plot in plots]
    figures.append(univariate.survival_figure(estimate, curves, "y", True, True))
    shared = siph.JointModel([siph.Model(siph.PhaseType([1], [[-1]]))] * 2, Gamma(1.5))
    pair, curve = (
        diagnostics.Pair(siph.Lifetimes(shared.rvs(1_000_000, 0))),
        JointCurve("fit", "#0072b2", shared),
    )
    figures += [*joint.contour_figures(pair, [curve], (True, True)), joint.copula_figure(curve, "xy", pair)]
    yield Row("The largest plot of a million rows", max(len(f.to_json()) for f in figures) / 1e6, "MB", 2)
