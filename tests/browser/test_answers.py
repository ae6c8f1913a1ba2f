"""Pricing a layer, from upload to report, and the controls of the answers."""

import re
from pathlib import Path

from tests.browser.steps import (
    downloaded,
    enter,
    expect,
    expect_plots,
    part,
    press_fit,
    select,
    settle,
    until,
    upload,
)

ROOT = Path(__file__).parents[2]


def open_file(page, path):
    upload(page, "mine.csv", (ROOT / path).read_bytes())
    expect(part(page, "data_summary")).to_contain_text("mine.csv")
    settle(page)


def row(page, text, below=0):
    """The cells of the answers' row with this text, or of one `below` it, after the first."""
    expect(part(page, "answer_rows_0")).to_contain_text(text)
    lines = [line.locator("td").all_inner_texts() for line in part(page, "answer_rows_0").locator("tr").all()]
    return lines[next(i for i, line in enumerate(lines) if line and text in line[0]) + below][1:]


def numbers(text):
    return [float(one.replace(",", "").replace("−", "-")) for one in re.findall(r"−?[\d,]+\.?\d*", text)]


def assert_reported(page, folder, cells):
    settle(page)
    report = downloaded(page, "report", folder).read_text(encoding="utf-8")
    assert all(f"<td>{cell.strip()}</td>" in report for cell in cells)
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)


def test_a_layer_is_priced_without_choosing_a_model(page, tmp_path):
    open_file(page, "sample_data/danish_fire.csv")
    press_fit(page)
    expect(part(page, "live_tails").locator("canvas").first).to_be_visible()
    expect(part(page, "finding")).to_contain_text("eavy-tailed")
    expect(part(page, "first_answer")).to_contain_text(re.compile(r"VaR 99.9%: \S+ \(\S+ to \S+\)"))
    expect_plots(page, "survival_0", "hill_plot_0", "mean_excess_0")
    expect(part(page, "contenders")).to_contain_text("Far tail")

    enter(page, "ask_0", "layer 50 xs 50")
    cells = row(page, "Layer 50 xs 50")
    (value,), (low, high), (burning_cost, lowest, highest) = map(numbers, cells)
    assert lowest < burning_cost < highest
    assert burning_cost == 0.0828
    assert low < min(value, burning_cost) <= max(value, burning_cost) < high < 0.5
    assert_reported(page, tmp_path, cells)

    select(page, "fit_phases", "10")  # or the search could end before Stop is pressed
    press_fit(page)
    expect(part(page, "fit_progress")).to_contain_text("of about")
    part(page, "fit_stop").get_by_role("button").first.click()
    expect(part(page, "standing")).to_contain_text("stopped early")
    assert row(page, "Layer 50 xs 50")[2] == cells[2]


def test_another_wording_keeps_the_population_and_a_figure_can_be_picked(plain_page):
    page = plain_page
    select(page, "fit_shortcut", "Lomax")
    press_fit(page)
    cells = row(page, "VaR 99%")
    settle(page)
    part(page, "ask_more_0").get_by_role("button").first.click()
    part(page, "ask_population_0").get_by_text("losses above 1").click()
    until(page, lambda: row(page, "VaR 99%") != cells)
    settle(page)
    for field, population in (("Survival", "subjects that last beyond 1"), ("Losses", "losses above 1")):
        part(page, "ask_field_0").get_by_text(field, exact=True).click()
        settle(page)
        expect(page.get_by_role("radio", name=population)).to_be_checked()

    page.keyboard.press("Escape")
    part(page, "ask_0_pick").get_by_role("button").first.click()
    settle(page)
    select(page, "ask_0_kind", "Exceedance probability")
    page.get_by_label("Amount, in the unit of your file").fill("12")
    page.get_by_role("button", name="Add", exact=True).click()
    expect(part(page, "first_answer")).to_contain_text("the chance that a loss exceeds 12")
    expect(part(page, "first_answer")).to_contain_text("Chance of exceeding 12: ")
