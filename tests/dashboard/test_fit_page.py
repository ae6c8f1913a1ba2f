"""The Fit page without a browser: every kind of data draws, and the controls do what they say."""

import re

import numpy as np
import pytest
from siph.dashboard.components.exports.report import fit_report
from siph.dashboard.components.findings import Findings
from siph.dashboard.session.dataset import Dataset, sample_dataset
from siph.dashboard.session.workspace import Workspace, read_workspace, write_workspace

import siph
from siph.fitting.record import REASONS
from siph.io import Choices
from siph.report import ENDINGS
from tests.dashboard.pages import (
    answered,
    cells,
    chosen,
    control,
    made_data,
    open_data,
    open_tab,
    plain,
    plots,
    press,
    session,
    settled,
    words,
)


def opened(dataset, app=None):
    return session("fit", dataset) if app is None else open_data(app, dataset)


def fitted(app):
    return press(app, "fit_start")


def answers(app):
    rows = next(one.value for one in app.table if "Figure" in one.value and "Standard error" not in one.value)
    return rows.map(plain).rename(columns=plain).set_index("Figure")


def assert_drawn(app, charts):
    assert not app.exception
    assert [error.value for error in app.error] == []
    assert len(app.get("plotly_chart")) >= charts


def assert_all_drawn(app, charts):
    """Under one tab or another. Returns the words of them all, and ends on the first."""
    found, said = set(), ""
    for label in reversed([one.label for one in app.tabs]):
        assert_drawn(open_tab(app, label), 2)
        found, said = found | set(plots(app)), said + words(app) + cells(app)
    assert len(found) >= charts
    return said


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        ("generator_fans", "Weibull-type"),
        ("breast_cosmesis", "Weibull-type"),
        ("wilms_relapse", "never"),
        ("flchain", "for values beyond 50"),
    ],
)
def test_censored_cured_and_truncated_samples(sample, expected):
    app = fitted(opened(sample_dataset(sample)))
    assert expected in assert_all_drawn(app, 5)


def test_covariates_by_group_and_by_profile():
    dataset = sample_dataset("veterans")
    app = fitted(opened(dataset))
    view = f"fit_view_0_{dataset.key}"
    assert "QQ plot of residuals" in words(open_tab(app, "Checks"))
    control(app.selectbox, view).select("Groups by celltype").run()
    assert_drawn(app, 5)
    assert any("celltype = adeno" in chart.proto.spec for chart in app.get("plotly_chart"))

    control(app.selectbox, view).select("A chosen profile")
    open_tab(app, "Answers")
    medians = []
    for score in (20, 90):
        control(app.number_input, f"fit_profile_0_0_{dataset.key}").set_value(score).run()
        assert_drawn(settled(app), 2)
        medians.append(float(answers(app).loc["Median survival time", "Estimate"]))
    assert medians[1] > 5 * medians[0]


@pytest.mark.all_draws
def test_a_trial_has_its_effects_and_linear_axes():
    dataset = Dataset.read(
        "lung.csv", sample_dataset("lung").content, Choices(time="time", event="status", covariates="sex")
    )
    app = fitted(chosen(opened(dataset), "shortcut", "Exponential"))
    # An exponential rate is events over exposure, and its log has variance 1 / events.
    data = dataset.lifetimes
    groups = [data.covariates[:, 0] == sex for sex in (1, 2)]
    events = np.array([np.isfinite(data.upper[rows]).sum() for rows in groups])
    men, women = events / [data.time[rows].sum() for rows in groups]
    low, middle, high = women / men * np.exp(np.array([-1.96, 0, 1.96]) * np.sqrt(np.sum(1 / events)))
    shown = re.search(r"sex: one more Hazard ratio ×(\S+) (\S+) to (\S+)", cells(app))
    assert list(map(float, shown.groups())) == pytest.approx([middle, low, high], rel=0.03)
    assert f"sex: one more Time ratio ×{1 / middle:.3g}" in cells(app)
    assert control(app.button_group, f"fit_axes_0_{data.fingerprint}_True").value == "Linear"


def test_the_first_answer_names_its_population_once():
    app = fitted(chosen(opened(sample_dataset("danish_fire")), "shortcut", "Lomax"))
    for field, whom in (("losses", "all 2,167 losses"), ("survival", "subjects that last beyond 1")):
        settled(control(app.radio, "ask_field_0").set_value(field).run())
        (lead,) = (one.value for one in app.markdown if re.match(r"\*\*(VaR|Restricted)", one.value))
        assert plain(lead).count(whom) == 1


def test_a_question_of_ones_own_joins_the_answers_and_a_bad_one_is_explained():
    dataset = made_data({"y": [100.0, 200.0, 400.0, 1300.0]}, time=("y",))
    app = fitted(chosen(opened(dataset), "shortcut", "Exponential"))
    control(app.radio, "ask_field_0").set_value("losses").run()
    rows = answers(settled(app.text_input(key="ask_0").set_value("TVaR 97.5%").run()))
    assert rows.index[0] == "TVaR 97.5%"
    assert list(rows.iloc[0, [0, 2]]) == ["2,300", "beyond the data"]
    assert answered(app, "TVaR 97.5%").value == pytest.approx(500 * np.log(40) + 500, abs=0.5)
    assert "takes two numbers" in words(app.text_input(key="ask_0").set_value("layer 5").run())
    assert answers(app).index[0] == "TVaR 97.5%"
    app.number_input(key="ask_0_quantile_level").set_value(0.5)
    add = next(button for button in app.button if button.label == "Add")
    assert list(answers(settled(add.click().run())).index[:2]) == ["VaR 0.5%", "TVaR 97.5%"]


def test_an_upload_is_fitted_automatically_saved_and_its_models_open():
    app = opened(made_data({"y": siph.laws.Lomax(alpha=1.5).rvs(400, random_state=1)}, time=("y",)))
    assert [control(app.selectbox, f"fit_{axis}").value for axis in ("intensity", "scaling", "phases")] == [
        "Auto"
    ] * 3
    assert_all_drawn(fitted(app), 6)
    assert "eavy-tailed" in words(app)
    assert "Automatic · Combines" in words(app)
    (fit,) = app.session_state["fits"].all()
    (again,) = read_workspace(write_workspace(Workspace(fit.dataset, [fit]))).fits
    assert (again.result.weights, again.extras) == (fit.result.weights, fit.extras)
    assert again.extras["answers 0"]["found"]["rows"][0]["low"] > 0

    chooser = "fit_opened_model"
    open_tab(app, "Model")
    above = next(one.name for one in fit.result.contenders if one.threshold)
    assert "says nothing about them" in words(control(app.selectbox, chooser).select(above).run())
    assert "contender_survival" in plots(app)
    assert "If this model (Lomax) is right" in words(control(app.selectbox, chooser).select("Lomax").run())
    assert_drawn(app, 2)


def test_joint_data_are_fitted_automatically():
    app = chosen(opened(sample_dataset("retinopathy")), "shortcut", "Automatic")
    assert_drawn(fitted(chosen(app, "phases", 1)), 4)
    assert "λ_U" in words(app)
    assert "control:" in words(app)
    sample, *_ = (chart.proto.spec for chart in app.get("plotly_chart"))
    assert "Censored" in sample and '"contour"' in sample
    (fit,) = app.session_state["fits"].all()
    assert "Answers on control" in fit_report(fit, Findings()).decode()


def test_fixing_one_control_narrows_the_search():
    app = opened(made_data({"y": siph.laws.Lomax(alpha=2).rvs(100, random_state=1)}, time=("y",)))
    chosen(app, "scaling", "gamma")
    assert_drawn(fitted(chosen(app, "phases", 1)), 2)
    specs = [one.spec for one in app.session_state["fits"].all()[0].result.comparison.results]
    assert len(specs) > 1
    assert {(spec.scaling, spec.phases) for spec in specs} == {("gamma", (1,))}


def test_a_fit_that_fails_the_tail_check_is_not_green():
    app = fitted(chosen(opened(sample_dataset("danish_fire")), "shortcut", "Gamma"))
    assert "too light" in app.warning[0].value
    assert "orange-badge[:material/warning: 3 doubts]" in words(app)
    assert "green-badge" not in words(app)
    assert app.button(key="fit_automatically")


def test_parameters_are_held_and_the_lognormal_scale_is_freed():
    app = opened(sample_dataset("generator_fans"))
    assert "Weibull law: Scale 26,000" in cells(open_tab(fitted(app), "Model"))
    assert round(app.session_state["fits"].all()[0].result.as_law.model.scale) == 26_297  # survreg's
    fitted(chosen(app, "intensity", "lognormal"))
    chosen(app, "shortcut", "Weibull")
    control(app.multiselect, "fit_held").select("shape").run()
    fitted(control(app.number_input, "fit_held_shape").set_value(2).run())
    _, freed, held = (fit.result for fit in app.session_state["fits"].all())
    assert (freed.n_params, freed.spec.held) == (3, {})
    assert (held.model.shape, held.n_params) == (2, 1)


def test_a_bootstrap_is_saved_with_its_fit():
    app = open_tab(fitted(opened(sample_dataset("generator_fans"))), "Model")
    control(app.button_group, "bootstrap_replicates").set_value(99).run()
    before = settled(app.button(key="bootstrap_start").click().run()).table
    (fit,) = app.session_state["fits"].all()
    (again,) = read_workspace(write_workspace(Workspace(fit.dataset, [fit]))).fits
    fresh = opened(fit.dataset)
    fresh.session_state["fits"].take(again)
    assert "From 99 resamples" in words(open_tab(fresh.run(), "Model"))
    assert all(one.value.equals(other.value) for one, other in zip(before, fresh.table, strict=True))


def test_three_lifetimes_with_a_covariate_and_negative_dependence():
    rng = np.random.default_rng(0)
    a, c, x = rng.exponential(size=150), rng.exponential(size=150), rng.integers(0, 2, 150)
    columns = {"a": a, "b": rng.uniform(0.5, 2, 150) / a, "c": c, "x": x}
    app = opened(made_data(columns, time=("a", "b", "c"), covariates=("x",)))
    assert "negative dependence between a and b" in app.warning[0].value
    chosen(app, "shortcut", "Matrix-Burr")
    assert_all_drawn(fitted(chosen(app, "phases", 1)), 7)
    assert "negative dependence between a and b" in words(app)


def test_a_fit_that_cannot_be_made_says_why_until_the_choice_changes():
    app = opened(made_data({"y": [1.0, 2.0, 4.0]}, time=("y",)))
    chosen(app, "shortcut", "Matrix-Burr")
    app = fitted(chosen(app, "phases", 3))
    assert "parameters" in app.error[0].value
    assert not chosen(app, "shortcut", "Exponential").error
    assert "If this model (Exponential) is right, the tail is exponential" in words(fitted(app))


def test_changing_controls_or_data_loses_no_fit():
    app = fitted(opened(sample_dataset("generator_fans")))
    assert "135.15" in words(chosen(app, "scaling", "zeta"))
    assert "135.15" not in words(opened(sample_dataset("lung"), app))
    assert "135.15" in words(opened(sample_dataset("generator_fans"), app))


def test_an_unconverged_fit_says_so_and_can_be_continued():
    app = opened(sample_dataset("generator_fans"))
    chosen(app, "method", "em")
    app = fitted(control(app.number_input, "fit_max_iter").set_value(1).run())
    assert "Not converged" in words(app)
    app.button(key="fit_continue").click().run()
    assert all(job.wait(120) for job in app.session_state["visit"].jobs.values())
    first, second = app.session_state["fits"].all()
    assert second.result.loglik > first.result.loglik
    assert second.result.spec == first.result.spec


def test_shortcuts_and_families_follow_each_other():
    app = opened(sample_dataset("danish_fire"))
    chosen(app, "shortcut", "Matrix-Pareto")
    assert [control(app.selectbox, f"fit_{axis}").value for axis in ("intensity", "scaling")] == [
        "pareto",
        "none",
    ]
    assert "Regularly varying" in words(app)
    chosen(app, "intensity", "fractional")
    assert control(app.selectbox, "fit_shortcut").value == "Matrix Mittag-Leffler"
    chosen(app, "scaling", "gamma")
    assert control(app.selectbox, "fit_shortcut").value == "Matrix-Burr"


def test_every_way_that_a_fit_ends_has_a_name():
    assert set(ENDINGS) == set(REASONS)
