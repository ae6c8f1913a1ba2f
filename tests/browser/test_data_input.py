"""Getting data in, in a real browser."""

import re
from pathlib import Path

from tests.browser.steps import choose, expect, open_tab, select, settle, upload

SAMPLES = Path(__file__).parents[2] / "sample_data"
NAME = "![x](x.png) <b>$a$ **y**"


def pick(page, label, option):
    settle(page)
    choose(page, page.get_by_role("combobox", name=label), page.get_by_role("option", name=option), option)


def summary(page):
    return page.locator(".st-key-data_summary")


def fit_one_phase(page):
    select(page, "fit_shortcut", "Matrix-Weibull")
    select(page, "fit_phases", "1")
    page.get_by_role("button", name="Fit").first.click()
    expect(page.locator(".st-key-answer_rows_0")).to_be_visible()
    settle(page)


def download_report(page, path):
    with page.expect_download() as started:
        page.locator(".st-key-download_report").get_by_role("button").first.click()
    started.value.save_as(path)
    return path


def assert_literal(page):
    """Nothing of the name has become a picture, bold type or a formula, and no part of it is lost."""
    assert page.locator("img[src*='x.png'], a[href*='x.png']").count() == 0
    assert page.locator("b, strong").filter(has_text=re.compile("^y$")).count() == 0
    text = page.locator("body").inner_text().replace("\u2060", "")
    assert text.count("x.png") == text.count(NAME) > 0
    assert "\\" not in text


def test_names_show_literally(page, tmp_path):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    rows = [line.split(",") for line in (SAMPLES / "veterans.csv").read_text().splitlines()[1:]]
    lines = [f"{NAME},{NAME} s,{NAME} g", *(f"{r[2]},{NAME} {r[3]},{NAME} {r[0]}" for r in rows), "-1,,"]
    upload(page, f"{NAME}.csv", "\n".join(lines).encode())
    expect(summary(page)).to_contain_text(f"{NAME}.csv: “{NAME}” is negative")
    assert_literal(page)
    page.get_by_role("button", name="Leave out 1 row").click()
    expect(summary(page)).to_contain_text("could be a status")
    assert_literal(page)
    page.get_by_role("button", name="Nothing is censored").click()
    expect(summary(page)).to_contain_text("137 observations")

    page.get_by_text("Columns", exact=True).click()
    pick(page, "Status", f"{NAME} s")
    expect(summary(page)).to_contain_text("unclear which mean an event")
    assert_literal(page)
    summary(page).get_by_role("button", name=f"{NAME} 1").click()
    expect(summary(page)).to_contain_text("128 events, 9 censored")
    pick(page, "Covariates", f"{NAME} g")
    expect(summary(page)).to_contain_text(f"The baseline of “{NAME} g” is “{NAME} 1”")
    # The box shrinks when it loses the focus, which would move the fold away from the click.
    page.get_by_role("combobox", name="Covariates").blur()
    page.get_by_text("More roles").click()
    expect(page.get_by_text(f"Baseline of {NAME} g")).to_be_visible()

    fit_one_phase(page)
    expect(page.locator(".st-key-results .xtitle").filter(has_text=NAME).first).to_be_visible()
    expect(page.locator(".st-key-effect_rows_0")).to_contain_text(f"{NAME} g: {NAME} 2 against {NAME} 1")
    expect(page.locator(".st-key-first_answer")).to_contain_text(f"{NAME} 2 minus {NAME} 1")
    assert_literal(page)
    open_tab(page, "Model")
    expect(page.locator(".st-key-uncertainty")).to_contain_text(f"β of {NAME} g={NAME} 2")
    assert_literal(page)
    reports = [download_report(page, tmp_path / "fit.html")]

    page.get_by_role("button", name="Open in Tails").click()
    page.get_by_role("combobox", name="Or open a fit").click()
    expect(page.get_by_role("option")).to_contain_text(NAME)
    assert_literal(page)
    page.keyboard.press("Escape")

    page.get_by_role("link", name="Compare").click()
    expect(page.locator(".st-key-quantile_spread .xtitle")).to_have_text("99.9% quantile")
    expect(page.locator(".st-key-overlay_mean_excess .xtitle")).to_contain_text(NAME)
    settle(page)
    assert_literal(page)
    reports.append(download_report(page, tmp_path / "comparison.html"))

    for report in reports:
        page.goto(report.as_uri())
        expect(page.locator("h1")).to_have_text(f"{NAME}.csv")
        expect(page.locator(".xtitle").filter(has_text=NAME).first).to_be_visible()
        # The script is Python, with escapes of its own.
        page.locator("pre").evaluate("script => script.remove()")
        assert_literal(page)
    assert not [url for url in requests if url.endswith("x.png")]


def test_a_possible_status_is_asked_about_and_roles_change_in_the_preview(open_page):
    page = open_page(plots=False, tables=True)
    content = (SAMPLES.parent / "tests" / "io" / "layouts" / "churn.csv").read_bytes()
    upload(page, "accounts.csv", content.replace(b"Churn", b"Gone"))
    expect(summary(page)).to_contain_text("could be a status")
    expect(page.get_by_role("button", name="Fit").first).to_be_disabled()
    summary(page).get_by_role("button", name="“Gone” is “Yes” at an event").click()
    expect(summary(page)).to_contain_text("127 events, 273 censored")
    pick(page, "Role of Contract", "Covariate")
    expect(summary(page)).to_contain_text("The baseline of “Contract” is “Annual”")
