"""The Fit page in Chromium: live progress, Stop, joint fits and separate sessions."""

import re
import time
from pathlib import Path

import pytest

from tests.browser.steps import (
    choose,
    controls_loading_late,
    expect,
    expect_first,
    expect_plots,
    open_tab,
    part,
    press_fit,
    select,
    settle,
    start_endless_fit,
    upload,
)

SAMPLES = Path(__file__).parents[2] / "sample_data"


def open_data(page, name, content):
    upload(page, name, content)
    expect(part(page, "data_summary")).to_contain_text(name)
    settle(page)


def test_upload_fit_watch_and_stop(page):
    expect(part(page, "fit_start")).to_be_in_viewport(ratio=1)
    open_data(page, "loss_alae.csv", (SAMPLES / "loss_alae.csv").read_bytes())
    expect(part(page, "data_summary")).to_contain_text("1,500 losses: 1,466 known exactly")
    expect(part(page, "data_summary")).to_contain_text("uncapped")

    select(page, "fit_shortcut", "Matrix-Burr")
    select(page, "fit_phases", "3")
    press_fit(page)
    expect(part(page, "finding")).to_contain_text("regularly varying")
    expect(part(page, "results")).to_contain_text("Converged")
    expect(part(page, "answer_rows_0")).to_contain_text("TVaR")
    open_tab(page, "Checks")
    expect_plots(page, "histogram_0", "survival_0", "qq_0", "hazard_0")

    start_endless_fit(page)
    canvas = part(page, "live_trace").locator("canvas").first.element_handle()
    select(page, "fit_scaling", "None")
    before = part(page, "fit_progress").inner_text()
    expect(part(page, "fit_progress")).not_to_have_text(before, use_inner_text=True)
    assert canvas.evaluate("canvas => canvas.isConnected"), "the live chart was rebuilt, which flickers"

    part(page, "fit_stop").get_by_role("button").first.click()
    expect(part(page, "results")).to_contain_text("best model so far")
    expect(part(page, "histogram_0")).to_contain_text("Matrix-Burr, 10 phases")
    select(page, "fit_shown", "Matrix-Burr, 3 phases")
    expect(part(page, "results")).to_contain_text("Converged")


def test_a_fit_started_before_the_controls_have_loaded_leaves_the_choice_alone(open_page, server):
    page = open_page(None, plots=False)
    with controls_loading_late(page, server.url):
        press_fit(page)
        expect(part(page, "finding")).to_contain_text("regularly varying")
    expect(part(page, "fit_phases").locator("input")).to_have_value("3")
    select(page, "fit_scaling", "None")
    expect(part(page, "fit_shortcut").locator("input")).to_have_value("Matrix-Weibull")


def test_joint_fits(page):
    select(page, "data_sample", "Joint: losses and expenses")
    select(page, "fit_phases", "1")
    press_fit(page)
    expect_first(page, "contours_sample")
    expect(part(page, "contours_fitted")).to_be_in_viewport(ratio=0.999)
    expect(part(page, "card_figure_0")).to_contain_text(re.compile(r"τ.*\d \(\S+ to \S+\).*Data alone"))
    expect_plots(page, "copula", "tail_dependence")
    for key in ("contours_sample", "contours_fitted", "copula"):
        expect(part(page, key).locator(".contourlevel path").first).to_be_attached()
    expect(part(page, "contours_sample")).to_contain_text("Censored")
    choose(page, page.get_by_role("combobox", name="Show"), page.get_by_role("option", name="alae alone"))
    expect_plots(page, "histogram_1", "survival_1")
    expect(part(page, "answer_rows_1")).to_contain_text("95% interval")


def busy_share(pid):
    """The share of one core that a process uses over a second."""

    def ticks():
        return sum(map(int, Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]))

    before = ticks()
    time.sleep(1)
    return (ticks() - before) / 100


def test_sessions_are_separate_and_a_closed_tab_ends_its_job(open_page, server):
    first, second = open_page(plots=False), open_page(plots=False)
    start_endless_fit(first)
    expect(part(second, "fit_stop")).to_have_count(0)
    select(second, "fit_shortcut", "Lomax")
    press_fit(second)
    expect(part(second, "finding")).to_contain_text("Lomax")
    expect(part(second, "fit_shown")).to_have_count(0)

    expect(part(first, "fit_stop")).to_be_visible()
    part(first, "fit_stop").get_by_role("button").first.click()
    expect(part(first, "finding")).to_contain_text("10 phases")
    expect(part(first, "fit_shown")).to_have_count(0)

    if not Path("/proc/self/stat").exists():
        pytest.skip("Watching the server's work needs /proc.")
    press_fit(first)
    expect(part(first, "fit_progress")).to_contain_text("best log-likelihood")
    assert busy_share(server.pid) > 0.1
    first.close()
    assert any(busy_share(server.pid) < 0.03 for _ in range(10))
