"""The Fit page without a browser: every kind of data draws, and the controls do what they say."""

import numpy as np
import pandas as pd
import pytest
from siph.dashboard.session.dataset import Dataset, sample_dataset
from siph.dashboard.views.fit.finding import ENDINGS
from streamlit.testing.v1 import AppTest

from siph.fitting.result import REASONS
from siph.io import Choices


def script():
    import streamlit as st
    from siph.dashboard.components import data_panel
    from siph.dashboard.views.fit import page

    if "to_open" in st.session_state:
        data_panel.open_dataset(st.session_state.pop("to_open"))
    page.show()


def opened(dataset, app=None):
    app = app or AppTest.from_function(script, default_timeout=120)
    app.session_state["to_open"] = dataset
    return app.run()


def fitted(app):
    app.button(key="fit_start").click().run()
    for job in app.session_state["visit"].jobs.values():
        assert job.wait(120)
    return app.run()


def words(app):
    return " ".join(element.value for kind in (app.markdown, app.caption, app.warning) for element in kind)


def assert_drawn(app, charts):
    assert not app.exception
    assert [error.value for error in app.error] == []
    assert len(app.get("plotly_chart")) >= charts


def table(columns, **choices):
    return Dataset.read("made.csv", pd.DataFrame(columns).to_csv(index=False).encode(), Choices(**choices))


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        ("generator_fans", "Weibull-type"),
        ("breast_cosmesis", "Weibull-type"),
        ("wilms_relapse", "fall in the cured share"),
        ("flchain", "for values beyond 50"),
    ],
)
def test_censored_cured_and_truncated_samples(sample, expected):
    app = fitted(opened(sample_dataset(sample)))
    assert_drawn(app, 5)
    assert expected in words(app)


def test_covariates_by_group_and_by_profile():
    dataset = sample_dataset("veterans")
    app = fitted(opened(dataset))
    view = f"fit_view_0_{dataset.key}"
    assert "QQ plot of residuals" in words(app)
    app.selectbox(key=view).select("Groups by celltype").run()
    assert_drawn(app, 5)
    assert any("celltype = adeno" in chart.proto.spec for chart in app.get("plotly_chart"))

    app.selectbox(key=view).select("A chosen profile").run()
    medians = []
    for score in (20, 90):
        app.number_input(key=f"fit_profile_0_0_{dataset.key}").set_value(score).run()
        assert_drawn(app, 5)
        medians.append(float(app.table[1].value["Model"][0].replace("\\", "")))
    assert medians[1] > 5 * medians[0]


def test_a_trial_leads_with_its_effects_on_linear_axes():
    dataset = Dataset.read(
        "lung.csv", sample_dataset("lung").content, Choices(time="time", event="status", covariates="sex")
    )
    app = fitted(opened(dataset).selectbox(key="fit_shortcut").select("Exponential (1 phase)").run())
    assert app.session_state["visit"].jobs["intervals"].wait(120)
    # An exponential rate is events over exposure, and its log has variance 1 / events.
    data = dataset.lifetimes
    groups = [data.covariates[:, 0] == sex for sex in (1, 2)]
    events = np.array([np.isfinite(data.upper[rows]).sum() for rows in groups])
    men, women = events / [data.time[rows].sum() for rows in groups]
    low, middle, high = women / men * np.exp(np.array([-1.96, 0, 1.96]) * np.sqrt(np.sum(1 / events)))
    assert f"sex **×{middle:.3g}** ({low:.3g} to {high:.3g})" in words(app.run())
    assert app.session_state[f"fit_axes_0_{data.fingerprint}_True"] == "Linear"


def test_a_level_of_ones_own_joins_the_quantiles():
    dataset = table({"y": [100.0, 200.0, 400.0, 1300.0]}, time=("y",))
    app = fitted(opened(dataset).selectbox(key="fit_shortcut").select("Exponential (1 phase)").run())
    rows = app.number_input(key="fit_level_0").set_value(97.5).run().table[1].value
    rows = rows.map(lambda cell: cell.replace("\\", "")).set_index("Level")
    assert list(rows.index[3:6]) == ["95%", "97.5%", "99%"]
    quantile = 500 * np.log(40)
    assert list(rows.loc["97.5%", ["Model", "TVaR"]]) == [f"{quantile:,.0f}", f"{quantile + 500:,.0f}"]
    assert len(app.number_input(key="fit_level_0").set_value(99.9).run().table[1].value) == len(rows) - 1


def test_three_lifetimes_with_a_covariate_and_negative_dependence():
    rng = np.random.default_rng(0)
    a, c, x = rng.exponential(size=150), rng.exponential(size=150), rng.integers(0, 2, 150)
    columns = {"a": a, "b": rng.uniform(0.5, 2, 150) / a, "c": c, "x": x}
    app = opened(table(columns, time=("a", "b", "c"), covariates=("x",)))
    assert "negative dependence between **a** and **b**" in app.warning[0].value
    assert_drawn(fitted(app.number_input(key="fit_phases").set_value(1).run()), 7)


def test_a_fit_that_cannot_be_made_says_why_until_the_choice_changes():
    app = fitted(opened(table({"y": [1.0, 2.0, 4.0]}, time=("y",))))
    assert "parameters" in app.error[0].value
    assert not app.selectbox(key="fit_shortcut").select("Exponential (1 phase)").run().error
    assert "The tail is exponential" in words(fitted(app))


def test_changing_controls_or_data_loses_no_fit():
    app = fitted(opened(sample_dataset("generator_fans")))
    assert "135.15" in words(app.selectbox(key="fit_scaling").select("zeta").run())
    assert "135.15" not in words(opened(sample_dataset("lung"), app))
    assert "135.15" in words(opened(sample_dataset("generator_fans"), app))


def test_an_unconverged_fit_says_so_and_can_be_continued():
    app = opened(sample_dataset("generator_fans"))
    app.selectbox(key="fit_method").select("em")
    app = fitted(app.number_input(key="fit_max_iter").set_value(1).run())
    assert "Not converged" in words(app)
    app.button(key="fit_continue").click().run()
    assert all(job.wait(120) for job in app.session_state["visit"].jobs.values())
    first, second = app.session_state["fits"].all()
    assert second.result.loglik > first.result.loglik
    assert second.result.spec == first.result.spec


def test_shortcuts_and_families_follow_each_other():
    app = opened(sample_dataset("danish_fire"))
    app.selectbox(key="fit_shortcut").select("Matrix-Pareto").run()
    assert (app.session_state["fit_intensity"], app.session_state["fit_scaling"]) == ("pareto", "none")
    assert "Regularly varying" in words(app)
    app.selectbox(key="fit_intensity").select("fractional").run()
    assert app.selectbox(key="fit_shortcut").value == "Matrix Mittag-Leffler"
    app.selectbox(key="fit_scaling").select("gamma").run()
    assert app.selectbox(key="fit_shortcut").value == "Matrix-Burr"


def test_every_way_that_a_fit_ends_has_a_badge():
    assert set(ENDINGS) == set(REASONS)
