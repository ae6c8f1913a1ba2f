"""A dated listing, from upload to report."""

import io
import json
import zipfile
from pathlib import Path

import pytest
from siph.dashboard.components.exports import report
from siph.dashboard.components.exports.script import script
from siph.dashboard.components.findings import Findings
from siph.dashboard.session.workspace import Workspace, read_workspace, write_workspace

from tests.dashboard.pages import (
    answered,
    checked,
    chosen,
    control,
    plain,
    press,
    session,
    settled,
    upload,
    words,
)
from tests.dashboard.test_three_jobs import numbers, row

TESTS = Path(__file__).parents[1]
LISTING = (TESTS / "annual" / "listing.csv").read_bytes()


def titles(app):
    return [one.proto.alt for one in app.get("plotly_chart")]


def test_a_listing_is_priced_reported_and_saved(tmp_path, capsys):
    app = upload(session("fit"), "listing.csv", LISTING)
    assert "2012 to 2023, which is 12 years" in words(app)
    press(chosen(app, "shortcut", "Lomax"), "fit_start")
    settled(app.text_input(key="ask_0").set_value("5m xs 5m with 1 reinstatement").run())
    cells = row(app, "annual limit 10m, cost a year")
    assert answered(app, "annual limit 10m, cost a year").value == pytest.approx(3_038_944, rel=0.01)
    assert answered(app, "Annual VaR 99.5%").value == pytest.approx(106_454_478, rel=0.01)
    assert (cells[0], row(app, "Annual VaR 99.5%")[0]) == ("3,000,000", "107,000,000")
    assert {"A year's total and its largest loss", "Losses in each year"} <= set(titles(app))
    assert not app.error

    (fit,) = app.session_state["fits"].all()
    page = report.fit_report(fit, Findings()).decode()
    assert f"<td>{cells[0]}</td>" in page
    assert "<h3>Losses in each year</h3>" in page
    (tmp_path / "listing.csv").write_bytes(LISTING)
    code = script(fit).replace("sys.argv[1] if sys.argv[1:] else ", "")
    exec(code, {"__file__": str(tmp_path / "script.py")})
    assert cells[0] in capsys.readouterr().out

    content = write_workspace(Workspace(fit.dataset, [fit]))
    assert json.loads(zipfile.ZipFile(io.BytesIO(content)).read("workspace.json"))["version"] == 3
    assert read_workspace(content).dataset.lifetimes.calendar == fit.dataset.lifetimes.calendar


def test_a_saved_listing_keeps_its_years_and_its_answers():
    (fit,) = read_workspace((TESTS / "saved" / "workspace-v3-listing.siph").read_bytes()).fits
    data = fit.dataset.lifetimes
    assert (data.calendar.trend, data.calendar.length, data.year[0]) == (0.04, 12, 2012)
    assert "annual layer 5000000 xs 5000000 limit 10000000" in script(fit)


def test_the_years_and_the_trend_are_set_and_a_mistake_loses_nothing():
    app = upload(session("fit"), "listing.csv", LISTING)
    checked(control(app.number_input, "data_trend").set_value(4.0).run())
    assert "brought to 2023 at 4% a year" in words(app)
    checked(control(app.text_input, "data_years").set_value("soon").run())
    assert "Use a number of years" in plain(app.error[0].value)
    checked(control(app.text_input, "data_years").set_value("2010-2024").run())
    assert "covers 2010 to 2024" in words(app)
    assert "brought to 2024 at 4% a year" in words(app)


def test_without_dates_a_year_shows_only_once_its_count_is_given():
    app = upload(session("fit"), "few.csv", b"loss\n1\n2\n4\n7\n13\n")
    press(chosen(app, "shortcut", "Exponential"), "fit_start")
    assert "A year's total and its largest loss" not in titles(app)
    checked(app.text_input(key="ask_0").set_value("annual mean").run())
    assert "needs the number of losses a year" in words(app)
    checked(control(app.toggle, "ask_0_annual").set_value(True).run())
    checked(control(app.selectbox, "ask_0_year_kind").set_value("mean").run())
    app.number_input(key="ask_0_mean_events a year").set_value(10)
    settled(next(one for one in app.button if one.label == "Add").click().run())
    assert numbers(row(app, "Annual mean, at 10 a year")[0])[0] == pytest.approx(54)
    assert "A year's total and its largest loss" in titles(app)
