"""The Compare page without a browser: every kind of data draws, and nothing is lost."""

import json

import pytest
from siph.dashboard.session.dataset import sample_dataset
from siph.dashboard.session.state import Fits
from streamlit.testing.v1 import AppTest

import siph


def script(page="compare"):
    from importlib import import_module

    import streamlit as st
    from siph.dashboard.components import data_panel

    if "to_open" in st.session_state:
        data_panel.open_dataset(st.session_state.pop("to_open"))
    import_module(f"siph.dashboard.views.{page}.page").show()


def opened(sample, *models):
    dataset, fits = sample_dataset(sample), Fits()
    for model in models:
        fits.add(dataset, siph.fit(dataset.lifetimes, *model, 1))
    app = AppTest.from_function(script, default_timeout=120)
    app.session_state["to_open"], app.session_state["fits"] = dataset, fits
    return app.run()


def ranked(app):
    assert not app.exception
    return [list(table.value.model) for table in app.dataframe if "delta_aic" in table.value]


def upload(app, name, content):
    (uploader,) = [one for one in app.file_uploader if one.key.startswith("workspace")]
    return uploader.set_value((name, content, "application/octet-stream")).run()


@pytest.mark.parametrize(
    ("sample", "scaling", "plots"),
    [("veterans", "none", 8), ("wilms_relapse", "compound_poisson", 8), ("retinopathy", "gamma", 8)],
)
def test_covariates_cures_and_pairs_are_overlaid(sample, scaling, plots):
    app = opened(sample, ("constant", "none"), ("weibull", scaling))
    assert [error.value for error in app.error] == []
    assert len(app.get("plotly_chart")) == plots
    assert len(ranked(app)[0]) == 2


def test_other_data_are_ranked_apart_and_can_be_gone_back_to():
    app = opened("breast_cosmesis", ("constant", "none"), ("weibull", "none"))
    app.session_state["to_open"] = sample_dataset("lung")
    assert ranked(app.run()) == []
    next(button for button in app.button if "2 fits" in button.label).click().run()
    assert ranked(app) == [["Weibull", "Exponential"]]


def test_a_loaded_model_is_shown_on_the_fit_page_and_can_be_continued():
    app = AppTest.from_function(script, args=("fit",), default_timeout=120)
    app.session_state["to_open"] = dataset = sample_dataset("generator_fans")
    model = siph.Model(siph.PhaseType([1], [[-1e-3]]))
    upload(app.run(), "mine.json", json.dumps(model.to_dict()).encode())
    assert not app.error
    assert any("Loaded" in text.value for text in app.markdown)
    app.button(key="fit_continue").click().run()
    assert all(job.wait(120) for job in app.session_state["visit"].jobs.values())
    data, continued = dataset.lifetimes, app.session_state["fits"].selected(dataset).result
    assert continued.model.mean() == pytest.approx(data.time.sum() / data.event.sum(), rel=1e-4)


def test_a_model_file_joins_the_table_and_a_bad_file_changes_nothing():
    app = opened("generator_fans", ("weibull", "none"))
    model = siph.Model(siph.PhaseType([1], [[-1e-3]]))
    assert ranked(upload(app, "mine.json", json.dumps(model.to_dict()).encode())) == [
        ["Weibull", "mine.json"]
    ]
    pair = siph.JointModel([model, model], siph.scalings.Gamma(1))
    for content, message in (
        (b"PK\x03\x04 cut", "damaged"),
        (json.dumps(pair.to_dict()).encode(), "2 lifetimes"),
    ):
        assert ranked(upload(app, "bad", content)) == [["Weibull", "mine.json"]]
        assert message in app.error[0].value
