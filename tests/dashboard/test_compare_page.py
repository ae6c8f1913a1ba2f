"""The Compare page without a browser: every kind of data draws, and nothing is lost."""

import json
import math
from dataclasses import replace

import pytest
from siph.dashboard.session.dataset import sample_dataset
from siph.dashboard.session.state import Fits

import siph
from tests.dashboard.pages import control, open_saved, session


def opened(sample, *models):
    """Each model is a result, or the intensity and scaling of a one-phase fit."""
    dataset, fits = sample_dataset(sample), Fits()
    for model in models:
        fits.add(dataset, siph.fit(dataset.lifetimes, *model, 1) if isinstance(model, tuple) else model)
    return session("compare", dataset, fits)


def ranked(app):
    assert not app.exception
    return [list(table.value.model) for table in app.dataframe if "delta_aic" in table.value]


def table(app):
    assert not app.exception and not app.error
    return next(one.value for one in app.dataframe if "delta_aic" in one.value).set_index("model")


def ticked(app):
    (grid,) = (one for one in app.dataframe if "delta_aic" in one.value)
    return [
        grid.value.model.iloc[row] for row in json.loads(grid.proto.selection_default)["selection"]["rows"]
    ]


@pytest.mark.parametrize(
    ("sample", "scaling", "plots"),
    [("veterans", "none", 12), ("wilms_relapse", "compound_poisson", 6), ("retinopathy", "gamma", 8)],
)
def test_covariates_cures_and_pairs_are_overlaid(sample, scaling, plots):
    app = opened(sample, ("constant", "none"), ("weibull", scaling))
    assert [error.value for error in app.error] == []
    assert len(app.get("plotly_chart")) == plots
    assert len(ranked(app)[0]) == 2
    assert ("overlay_hill_plot" in [one.key for one in app.get("plotly_chart")]) == (
        sample == "veterans"
    )  # most children never relapse


def test_other_data_are_ranked_apart_and_can_be_gone_back_to():
    app = opened("breast_cosmesis", ("constant", "none"), ("weibull", "none"))
    app.session_state["to_open"] = sample_dataset("lung")
    assert ranked(app.run()) == []
    next(button for button in app.button if "2 fits" in button.label).click().run()
    assert ranked(app) == [["Weibull", "Exponential"]]


def test_a_loaded_model_is_shown_on_the_fit_page_and_can_be_continued():
    app = session("fit", dataset := sample_dataset("generator_fans"))
    model = siph.Model(siph.PhaseType([1], [[-1e-3]]))
    open_saved(app, "mine.json", json.dumps(model.to_dict()).encode())
    assert not app.error
    assert any("Loaded" in text.value for text in app.markdown)
    app.button(key="fit_continue").click().run()
    assert all(job.wait(120) for job in app.session_state["visit"].jobs.values())
    data, continued = dataset.lifetimes, app.session_state["fits"].selected(dataset).result
    assert continued.model.mean() == pytest.approx(data.time.sum() / data.event.sum(), rel=1e-4)


def test_a_model_file_joins_the_table_and_a_bad_file_changes_nothing():
    app = opened("generator_fans", ("weibull", "none"))
    model = siph.Model(siph.PhaseType([1], [[-1e-3]]))
    assert ranked(open_saved(app, "mine.json", json.dumps(model.to_dict()).encode())) == [
        ["Weibull", "mine.json"]
    ]
    pair = siph.JointModel([model, model], siph.scalings.Gamma(1))
    for content, message in (
        (b"PK\x03\x04 cut", "damaged"),
        (json.dumps(pair.to_dict()).encode(), "2 lifetimes"),
    ):
        assert ranked(open_saved(app, "bad", content)) == [["Weibull", "mine.json"]]
        assert message in app.error[0].value


def test_every_law_is_ranked_mapped_and_overlaid():
    data = sample_dataset("lung").lifetimes
    app = opened("lung", *siph.compare(data, baselines=True).results)
    labels = {law.label for law in siph.laws.LAWS.values()}
    assert set(table(app).index) == labels
    ids = [fit.id for fit in app.session_state["fits"].all()]
    for some in (ids[:5], ids[5:]):
        app.session_state["compare_ticked"] = {data.fingerprint: frozenset(some)}
        assert len(ticked(app.run())) == 5
    cells = json.loads(app.get("plotly_chart")[-1].proto.spec)["data"][-1]["text"]
    assert {cell.split("<br>")[0] for cell in cells} == labels


def test_a_flawed_fit_wins_nothing_and_a_failed_check_shows():
    data = sample_dataset("danish_fire").lifetimes
    spiked = replace(siph.fit(data, law="lomax"), flaws=("spike",))
    rows = table(app := opened("danish_fire", spiked, siph.fit(data, law="exponential")))
    assert list(rows.index) == ["Exponential", "Lomax"]
    assert list(rows.tail_check) == ["✗ Both", "Passed"]
    assert ticked(app) == ["Exponential"]
    assert rows.status["Lomax"] == "✗ Spike" and math.isnan(rows.delta_aic["Lomax"])


def test_any_figure_is_compared_in_the_users_amounts():
    data = sample_dataset("danish_fire").lifetimes
    app = opened("danish_fire", ("constant", "none"))
    mean, share = data.time.mean(), 2156 / 2167
    quantile = 1 + mean * math.log(1000 * share)
    assert table(app).answer["Exponential"] == pytest.approx(quantile, rel=1e-4)
    control(app.text_input, "compare_ask").set_value("layer 5 xs 3").run()
    layer = share * mean * (math.exp(-2 / mean) - math.exp(-7 / mean))
    assert table(app).answer["Exponential"] == pytest.approx(layer, rel=1e-4)
    assert any("Layer 5 xs 3" in text.value and "only fit" in text.value for text in app.markdown)
    control(app.text_input, "compare_ask").set_value("the moon").run()
    assert "not a question" in app.warning[0].value
    assert table(app).answer["Exponential"] == pytest.approx(quantile, rel=1e-4)


def test_the_models_of_an_automatic_fit_join_the_table_once_each():
    data = sample_dataset("generator_fans").lifetimes
    automatic = siph.fit_auto(data)
    assert ranked(opened("generator_fans", automatic)) == []
    app = opened("generator_fans", automatic, ("weibull", "none"))
    app.button(key="automatic_rank").click().run()
    assert sorted(table(app).index) == sorted(one.spec.label for one in automatic.comparison.results)
    assert not [button for button in app.button if button.key == "automatic_rank"]
