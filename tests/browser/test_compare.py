"""The Compare page, the workspace, the bootstrap and the downloads in Chromium."""

import csv
import subprocess
import sys
from pathlib import Path

import pytest
from siph.dashboard.components.comparison.standings import TAIL_DEPENDENCE
from siph.dashboard.palette import PALETTE
from siph.dashboard.session.dataset import sample_dataset
from siph.dashboard.session.state import Fits
from siph.dashboard.session.workspace import Workspace, write_workspace
from siph.dashboard.views.compare.ranking import BUTTON_WIDTH, BUTTONS, ROW_HEIGHT, WIDTHS

import siph
from tests.browser.steps import (
    downloaded,
    enter,
    expect,
    expect_plots,
    open_saved,
    open_tab,
    painted,
    part,
    select,
    settle,
)

SAVED = Path(__file__).parents[1] / "saved" / "workspace-v1.siph"
OVERLAYS = ("histogram_and_densities", "survival", "qq_plot", "hazard", "mean_excess", "hill_plot")
# The widths of the table's columns, from the left. It is painted on a canvas.
PLACES = {"tick": 32, "colour": 36, "model": WIDTHS["model"]} | dict.fromkeys(BUTTONS, BUTTON_WIDTH)
PLACES |= {column: width for column, width in WIDTHS.items() if column != TAIL_DEPENDENCE}


def click_cell(page, column, row):
    """Row -1 has the titles."""
    settle(page)
    canvas = part(page, "ranking_rows").get_by_test_id("data-grid-canvas")
    expect(canvas.locator("tbody tr").first).to_be_attached()
    part(page, "ranking_rows").scroll_into_view_if_needed()
    corner = canvas.bounding_box()
    before = list(PLACES)[: list(PLACES).index(column)]
    spare = (corner["width"] - sum(PLACES.values())) / (len(PLACES) - 1)  # shared by all but the ticks
    x = sum(PLACES[one] + spare for one in before) + PLACES[column] / 2 - spare / 2
    page.mouse.move(corner["x"] + x, corner["y"] + ROW_HEIGHT * (row + 1.5))
    painted(page)
    page.mouse.down()
    painted(page)
    page.mouse.up()


def names(page):
    return part(page, "ranking_rows").locator("td[data-testid^=glide-cell-2-]")


def ticked_names(page):
    return part(page, "ranking_rows").locator("tr", has_text="━━").locator("td[data-testid^=glide-cell-2-]")


def table(page, folder):
    settle(page)
    with downloaded(page, "ranking", folder).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def legend(page):
    return part(page, "overlay_hazard").locator(".legendtext")


def test_three_fits_are_overlaid_saved_and_found_again(open_page, tmp_path):
    lung, fits = sample_dataset("lung"), Fits()
    for law in ("exponential", "gompertz", "weibull"):
        fits.add(lung, siph.fit(lung.lifetimes, law=law))
    page = open_page("compare")
    open_saved(page, write_workspace(Workspace(lung, fits.all())))
    expect(legend(page)).to_have_text(["Observed rate", "Weibull", "Gompertz", "Exponential"])
    expect_plots(page, "tail_fan", *(f"overlay_{name}" for name in OVERLAYS))

    click_cell(page, "tick", 1)
    expect(legend(page)).to_have_text(["Observed rate", "Weibull", "Exponential"])
    click_cell(page, "rename", 0)
    enter(page, "ranking_name", "=<b>mine</b>")
    expect(legend(page)).to_have_text(["Observed rate", "=<b>mine</b>", "Exponential"])
    before = table(page, tmp_path)
    part(page, "ranking").get_by_test_id("stDataFrame").hover()
    expect(part(page, "ranking").get_by_role("button", name="Fullscreen")).to_be_visible()
    expect(part(page, "ranking").get_by_label("Download as CSV")).to_be_attached()
    expect(part(page, "ranking").get_by_label("Download as CSV")).to_be_hidden()  # it would not escape "="
    assert [row["model"] for row in before] == ["'=<b>mine</b>", "Gompertz", "Exponential"]

    page.get_by_role("button", name="Save or open").click()
    workspace = downloaded(page, "workspace", tmp_path)
    page.close()
    page = open_page("compare", plots=False, tables=True)
    expect(part(page, "nothing_yet")).to_contain_text("No fits")
    open_saved(page, workspace.read_bytes())
    expect(ticked_names(page)).to_have_text(["=<b>mine</b>", "Exponential"])
    assert table(page, tmp_path) == before

    click_cell(page, "model", -1)
    expect(names(page)).to_have_text(["=<b>mine</b>", "Exponential", "Gompertz"])
    click_cell(page, "model", -1)
    expect(names(page)).to_have_text(["Gompertz", "Exponential", "=<b>mine</b>"])
    click_cell(page, "remove", 2)
    expect(names(page)).to_have_text(["Gompertz", "Exponential"])
    expect(part(page, "ranking")).to_contain_text("2 fits")
    part(page, "ranking_undo").get_by_role("button").click()
    expect(part(page, "ranking")).to_contain_text("3 fits")
    expect(ticked_names(page)).to_have_text(["Exponential", "=<b>mine</b>"])
    click_cell(page, "open", 0)
    expect(part(page, "finding")).to_contain_text("Gompertz")


def test_a_search_shows_rows_as_they_come_and_stops(open_page):
    page = open_page("compare")
    part(page, "grid_phases").get_by_text("10", exact=True).click()
    expect(part(page, "grid_start")).to_contain_text("of 41")
    part(page, "grid_start").get_by_role("button").first.click()
    expect(part(page, "heat_map")).to_contain_text("best")
    part(page, "grid_stop").get_by_role("button").first.click()
    expect(part(page, "grid")).to_contain_text("Stopped after")
    expect(part(page, "finding")).to_contain_text("99.9% quantile")
    expect(part(page, "quantile_spread").locator(".barlayer path").first).to_be_visible()


def test_the_bootstrap_and_the_downloads(page, browser, tmp_path):
    open_saved(page, SAVED.read_bytes())
    select(page, "fit_shown", "Exponential")
    open_tab(page, "Model")
    expect(part(page, "uncertainty")).to_contain_text("fixed by the choice of families")
    part(page, "bootstrap_replicates").get_by_text("99", exact=True).click()
    part(page, "bootstrap_start").get_by_role("button").first.click()
    expect(part(page, "parameters")).to_contain_text("99.9% quantile")
    open_tab(page, "Checks")
    expect_plots(page, "survival_0", "qq_0")
    for key in ("survival_0", "qq_0"):
        expect(part(page, key)).to_contain_text("band")

    export = part(page, "export_menu").get_by_role("button").first
    export.click()
    run = subprocess.run(
        [sys.executable, downloaded(page, "script", tmp_path)], capture_output=True, text=True
    )
    loglik = float(run.stdout.split("Log-likelihood: ")[1].split()[0])
    assert f"{loglik:.2f}".replace("-", "−") in part(page, "results").inner_text()

    for kind, start in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        part(page, "figure_format").get_by_text(kind).click()
        page.keyboard.press("Escape")
        settle(page)
        part(page, "qq_0").hover()
        with page.expect_download() as started:
            part(page, "qq_0").locator(".modebar-btn[data-title*=Download]").click()
        assert started.value.path().read_bytes().startswith(start)
        export.click()
    page.keyboard.press("Escape")

    report = downloaded(page, "report", tmp_path)
    with browser.new_context(offline=True) as context:
        offline, requests = context.new_page(), []
        offline.on("request", lambda request: requests.append(request.url))
        offline.on("pageerror", lambda error: pytest.fail(str(error)))
        offline.goto(report.as_uri())
        expect(offline.locator(".js-plotly-plot")).to_have_count(6)
        colour = f"rgb({', '.join(map(str, bytes.fromhex(PALETTE[0][1:])))})"
        expect(offline.locator(".js-plotly-plot").first.locator(".js-line").last).to_have_css(
            "stroke", colour
        )
        assert requests == [report.as_uri()]
