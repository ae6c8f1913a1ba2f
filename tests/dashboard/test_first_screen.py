"""What the Fit page shows first: to a newcomer, and after a fit."""

import io

import numpy as np
import pandas as pd
import pytest
from siph.dashboard.samples import SAMPLES
from siph.dashboard.session.dataset import sample_dataset
from siph.dashboard.views.fit.welcome import JOBS

from siph.answers import Question
from tests.dashboard.pages import (
    answered,
    checked,
    chosen,
    control,
    made_data,
    open_tab,
    plain,
    plots,
    press,
    session,
    settled,
    words,
)


def fitted(dataset, model):
    return press(chosen(session("fit", dataset), "shortcut", model), "fit_start")


def badge(app):
    (line,) = (plain(one.value) for one in app.markdown if "-badge[" in one.value)
    return line[1:].partition("-")[0]


def test_a_newcomer_gets_a_sample_for_each_job_and_one_em_run_with_its_formula():
    app = session("fit")
    assert "siph fits lifetimes and losses" in words(app)
    assert r"S(y) = \pi" in " ".join(one.value for one in app.markdown)
    for _, sample, question in JOBS.values():
        assert app.button(key=f"job_{sample}").help == SAMPLES[sample].about
        assert Question.parse(question, data=sample_dataset(sample).lifetimes)
    press(app, "job_failure_modes")
    assert "siph fits" not in words(app)
    assert "Surge causes most of the first events, and Wear owns the tail." in words(app)
    assert answered(app, "B10 life").low < 18.6 < answered(app, "B10 life").high
    assert plots(app) == ["cause_paper", "hazard_stack", "cause_shares"]


def test_the_status_is_green_only_for_a_figure_that_the_data_could_contradict():
    y = np.random.default_rng(0).exponential(100, 3000)
    app = fitted(made_data({"loss": y}, time="loss"), "Exponential")
    assert (badge(app), plots(app), list(app.warning)) == ("green", ["survival_0", "histogram_0"], [])
    assert badge(settled(app.text_input(key="ask_0").set_value("VaR 99.999%").run())) == "blue"
    assert "this figure lies beyond them" in words(app)
    assert badge(fitted(made_data({"loss": y[:8]}, time="loss"), "Exponential")) == "blue"


def test_each_doubt_says_what_to_do():
    y = np.append(np.random.default_rng(0).lognormal(size=300), 1e6)
    app = fitted(made_data({"loss": y}, time="loss"), "Lognormal")
    assert badge(app) == "orange"
    (line,) = (plain(one.value) for one in app.warning if "one value" in one.value)
    assert line.endswith("Check the file, and the notes on the answers.")


def test_a_joint_model_that_misses_the_dependence_is_in_doubt():
    rng = np.random.default_rng(0)
    a, b = rng.exponential(size=(2, 300)) / rng.gamma(1.5, size=300)
    app = chosen(session("fit", made_data({"a": a, "b": b}, time=("a", "b"))), "shortcut", "Matrix-Pareto")
    press(chosen(app, "phases", 1), "fit_start")
    assert badge(app) == "orange"
    assert "misses the dependence: its Kendall's τ is 0.00" in words(app)


@pytest.mark.parametrize(("sample", "has_hill"), [("danish_fire", True), ("colon_trial", False)])
def test_only_the_open_tab_is_drawn_and_a_hill_plot_needs_the_tail(sample, has_hill):
    app = fitted(sample_dataset(sample), "Lognormal")
    first = plots(app)
    assert len(first) == 2 and "download_report" in [one.key for one in app.download_button]
    assert plots(open_tab(app, "Tail")) == first + (["hill_plot_0", "mean_excess_0"] if has_hill else [])
    assert "Asymptote" in app.table[0].value
    assert "qq_0" in plots(open_tab(app, "Checks"))


def test_a_question_outlasts_a_change_of_inflation():
    app = session("fit")
    content = sample_dataset("large_losses").content
    checked(control(app.file_uploader, "welcome_upload").set_value(("mine.csv", content, "text/csv")).run())
    assert "(under Years and inflation)" in words(app)
    press(chosen(app, "shortcut", "Lomax"), "fit_start")
    settled(app.text_input(key="ask_0").set_value("annual layer 5m xs 5m").run())
    before = answered(app, "cost a year").value
    assert plots(app)[:2] == ["year_total", "survival_0"]
    checked(control(app.number_input, "data_trend").set_value(4.0).run())
    assert answered(press(app, "fit_start"), "cost a year").value > 1.2 * before
    assert "cost a year, for losses above 1,000,000, in the money of 2024" in words(app)


def test_a_gain_has_its_unit_and_one_that_the_data_leave_open_has_no_number():
    table = pd.read_csv(io.BytesIO(sample_dataset("colon_trial").content))
    table["days"] = table.pop("years") * 365.25
    app = fitted(made_data(table, time="days", event="status", covariates="arm"), "Lomax")
    settled(app.text_input(key="ask_0").set_value("life gained over 5 years").run())
    gain = answered(app, "Restricted mean to 1,826", "arm = Obs minus Lev+5FU").value
    assert "Restricted mean to 1,826.25 days" in words(app)
    assert f"in years, {gain / 365.25:.2f} (".replace("-", "−") in words(app)
    settled(app.text_input(key="ask_0").set_value("life years gained").run())
    assert "**Not determined**" in words(app)
    assert "too early to determine this figure" in plain(app.warning[-1].value)
