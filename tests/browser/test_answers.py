"""Three jobs, from upload to report, and the controls of the answers."""

import re
from pathlib import Path

import pandas as pd
import pytest

from tests.browser.steps import (
    downloaded,
    enter,
    expect,
    expect_first,
    expect_plots,
    open_tab,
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
    expect(part(page, "first_answer")).to_contain_text(re.compile(r"VaR 99.9%\D.*\d \(\S+ to \S+\)"))
    expect_first(page, "survival_0", "histogram_0")
    open_tab(page, "Tail")
    expect_plots(page, "hill_plot_0", "mean_excess_0")
    expect(part(page, "tail_rows_0").locator(".katex")).to_have_count(6)
    expect(part(page, "tail_rows_0").locator(".katex-error")).to_have_count(0)
    expect(part(page, "download_report").get_by_role("button").first).to_be_in_viewport(ratio=1)
    open_tab(page, "Answers")

    enter(page, "ask_0", "layer 50 xs 50")
    cells = row(page, "Layer 50 xs 50")
    (value,), (low, high), (burning_cost, lowest, highest) = map(numbers, cells)
    assert lowest < burning_cost < highest
    assert burning_cost == 0.083
    assert low < min(value, burning_cost) <= max(value, burning_cost) < high < 0.5
    assert_reported(page, tmp_path, cells)

    select(page, "fit_phases", "10")  # or the search could end before Stop is pressed
    press_fit(page)
    expect(part(page, "fit_progress")).to_contain_text("of about")
    part(page, "fit_stop").get_by_role("button").first.click()
    expect(part(page, "doubts")).to_contain_text("stopped early")
    assert row(page, "Layer 50 xs 50")[2] == cells[2]


def test_two_failure_modes_get_a_weibull_each_and_a_phone_gets_the_main_figure(page, tmp_path):
    open_file(page, "sample_data/failure_modes.csv")
    expect(part(page, "data_summary")).to_contain_text("“Surge” 59 and “Wear” 22")
    select(page, "fit_shortcut", "Weibull")
    press_fit(page)
    expect(part(page, "finding")).to_contain_text("Wear owns the tail")
    enter(page, "ask_0", "reliability 400")
    cells = row(page, "Reliability at 400")
    assert numbers(cells[0]) == [7.9]  # SciPy's two Weibull laws give 7.87%
    expect_first(page, "cause_paper", "hazard_stack")
    expect_plots(page, "cause_shares")
    assert_reported(page, tmp_path, cells)
    page.set_viewport_size({"width": 390, "height": 844})
    expect(part(page, "card_figures")).to_be_in_viewport(ratio=0.999)


def test_a_question_past_the_data_brings_a_mortality_table_and_is_asked_again(page, tmp_path):
    open_file(page, "sample_data/elderly.csv")
    select(page, "fit_shortcut", "Weibull")
    press_fit(page)
    enter(page, "ask_0", "survival 20")
    expect(part(page, "doubts")).to_contain_text("does not know that people age")
    settle(page)
    part(page, "mortality_add").get_by_role("button").first.click()
    rates = pd.read_csv(ROOT / "siph" / "io" / "mortality" / "us.csv", comment="#").query("year == 1990")
    table = {"name": "1990.csv", "mimeType": "text/csv", "buffer": rates.to_csv(index=False).encode()}
    part(page, "mortality_upload").locator("input[type=file]").set_input_files(table)
    expect(part(page, "finding")).to_contain_text("From all causes")
    cells = row(page, "Survival at 20")
    assert numbers(cells[0]) == pytest.approx([4.12], rel=0.01)  # SciPy's Weibull excess hazard
    expect_first(page, "survival_0", "hazard_stack")
    expect(part(page, "survival_0")).to_contain_text("Population")
    assert_reported(page, tmp_path, [*cells, *row(page, "Life-years lost")])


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
    expect(part(page, "first_answer")).to_contain_text("Chance of exceeding 12, for losses above 1")
