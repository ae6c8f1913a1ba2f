"""The data panel on a page of its own. The browser tests cover what needs a real uploader."""

import io
from pathlib import Path

import pandas as pd
import pytest
from siph.dashboard.components.data_panel import draft
from siph.dashboard.samples import FOLDER, SAMPLES
from siph.dashboard.session.dataset import Dataset, sample_dataset
from streamlit.testing.v1 import AppTest

import siph
from siph.io import Choices
from tests.dashboard.pages import plain, words


def page():
    import streamlit as st
    from siph.dashboard.components import data_panel

    if "opening" in st.session_state:
        data_panel.open_dataset(st.session_state.pop("opening"))
    if not st.session_state.get("elsewhere"):
        data_panel.data_controls()
        data_panel.data_summary()
        data_panel.group_buttons(disabled=False)
    st.session_state.update(dataset=data_panel.current_dataset(), pending=data_panel.pending())


@pytest.fixture
def app():
    app = AppTest.from_function(page, default_timeout=60).run()
    yield app
    assert not app.exception


def control(widgets, name):
    return next(widget for widget in widgets if widget.key.startswith(f"data_{name}-"))


def upload(app, name, content):
    control(app.button_group, "source").set_value("Upload").run()
    app.file_uploader[0].set_value((name, content, "text/csv")).run()


def lifetimes(app):
    return app.session_state.dataset.lifetimes


@pytest.mark.parametrize("key", SAMPLES)
def test_a_sample_is_reproduced_from_its_choices_and_credited(key):
    dataset = sample_dataset(key)
    again = siph.read_lifetimes(FOLDER / dataset.name, **dataset.choices.as_keywords())
    assert again.fingerprint == dataset.lifetimes.fingerprint
    assert siph.fit(again, **dataset.suggested, callback=lambda _: True).status == "stopped"
    assert f"`{dataset.name}`" in Path(FOLDER / "README.md").read_text(encoding="utf-8")


def test_the_key_follows_content_and_choices():
    keys = [
        Dataset.read(name, content, Choices(excess_over=threshold)).key
        for name, content, threshold in [
            ("a", b"5\n9\n", 1),
            ("b", b"5\n9\n", 1),
            ("a", b"5\n9\n", 2),
            ("a", b"5\n8\n", 1),
        ]
    ]
    assert keys[0] == keys[1] and len(set(keys)) == 3


def test_roles_change_the_data_and_survive_another_page(app):
    assert len(lifetimes(app)) == 2156
    control(app.number_input, "excess_over").set_value(10.0).run()
    app.session_state.elsewhere = True
    app.run()
    app.session_state.elsewhere = False
    app.run()
    assert (len(lifetimes(app)), control(app.number_input, "excess_over").value) == (109, 10)


def test_an_upload_is_parsed_once(app, monkeypatch):
    parsed = []
    read_table = draft.read_table
    monkeypatch.setattr(draft, "read_table", lambda *arguments: parsed.append(1) or read_table(*arguments))
    upload(app, "eyes.csv", (FOLDER / "retinopathy.csv").read_bytes())
    assert app.session_state.pending and "unclear which column" in app.warning[0].value
    app.button(key="data_answer_0").click().run()
    control(app.multiselect, "time").select("control").run()
    assert lifetimes(app).fingerprint == sample_dataset("retinopathy").lifetimes.fingerprint
    assert len(parsed) == 1


def test_the_event_values_can_be_turned_round(app):
    control(app.selectbox, "sample").set_value("lung").run()
    control(app.button_group, "event_values").set_value([]).run()
    assert lifetimes(app).notes[0] == "228 observations: 63 events, 165 censored."


def test_a_bad_upload_keeps_the_previous_one(app):
    upload(app, "good.csv", b"time\n1.5\n2.5\n")
    upload(app, "bad.csv", b"%PDF-1.7")
    assert app.session_state.pending and app.session_state.dataset.name == "good.csv"
    app.button(key="data_back").click().run()
    assert not app.session_state.pending and not app.error
    control(app.button_group, "source").set_value("Sample").run()
    control(app.button_group, "source").set_value("Upload").run()
    assert app.session_state.dataset.name == "good.csv"


def test_endpoints_constants_and_clusters_have_controls(app):
    upload(app, "adtte.csv", (Path(__file__).parents[1] / "io" / "cases" / "two_endpoints.csv").read_bytes())
    next(button for button in app.button if plain(button.label) == "Only “OS”").click().run()
    assert "30 observations: 16 events, 14 censored" in words(app)
    entry = control(app.selectbox, "entry")
    entry.options.append("2")  # as typing it does
    entry.set_value("2").run()
    assert "2 as the entry time" in words(app)
    control(app.selectbox, "cluster").select("TRTP").run()
    assert "30 observations in 2 clusters" in words(app)
    control(app.multiselect, "where_0").select("PFS").run()
    assert "Kept 60 of 60 rows" in words(app)


def test_pasted_numbers_with_a_bad_one(app):
    control(app.button_group, "source").set_value("Paste").run()
    control(app.text_area, "paste").set_value("6, 7+, x1, 9").run()
    app.button(key="data_answer_0").click().run()
    assert (lifetimes(app).time.tolist(), lifetimes(app).event.sum()) == ([6, 7, 9], 2)


def test_each_sheet_gets_its_own_roles(app):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        pd.DataFrame({"loss": [4.5, 9.5]}).to_excel(book, sheet_name="claims", index=False)
        pd.DataFrame({"days": [30, 7], "dead": [1, 0]}).to_excel(book, sheet_name="trial", index=False)
    upload(app, "book.xlsx", content.getvalue())
    app.button(key="data_answer_0").click().run()
    assert lifetimes(app).names == ("loss",)
    control(app.selectbox, "sheet").set_value("trial").run()
    assert app.session_state.dataset.choices == Choices(time="days", event="dead", sheet="trial")


def test_an_opened_dataset_sets_the_controls(app):
    choices = Choices(time="time", event="status", covariates="celltype", baselines={"celltype": "large"})
    app.session_state.opening = Dataset.read("trial.csv", (FOLDER / "veterans.csv").read_bytes(), choices)
    app.run()
    assert control(app.selectbox, "event_0").value == "status"
    assert control(app.selectbox, "baseline_0").value == "large"
    assert app.session_state.dataset.choices == choices


@pytest.mark.parametrize(
    ("file", "answer", "sentence"),
    [
        ("bands.csv", None, "900 losses: 889 within a band"),
        ("bands_text.csv", None, "900 losses: 889 within a band"),
        ("units_in_state.csv", None, "118 units: 13 failed, 105 still running"),
        ("inspections_star.csv", None, "118 observations"),
        ("net_payments.csv", None, "all reported only above a threshold"),
        ("last_contact.csv", None, "16 events, 14 censored"),
        ("stata_names.csv", None, "all with delayed entry"),
        ("durations.xlsx", None, "80 observations"),
        ("two_endpoints.csv", 0, "30 observations"),
        ("two_endpoints.csv", 2, "60 observations"),
        ("reporting_delays.csv", 0, "all seen only below a cutoff"),
    ],
)
def test_a_table_is_understood_with_at_most_one_click(app, file, answer, sentence):
    upload(app, file, (Path(__file__).parents[1] / "io" / "cases" / file).read_bytes())
    if answer is not None:
        app.button(key=f"data_answer_{answer}").click().run()
    assert not app.session_state.pending
    assert sentence in lifetimes(app).notes[0]


LAYOUTS = Path(__file__).parents[1] / "io" / "layouts"


def press(app, words):
    (button,) = (one for one in app.button if words in one.label.replace("\\", ""))
    button.click().run()


def roles(app):
    return [box.value for box in app.selectbox if box.key.startswith("data_role_")]


@pytest.mark.parametrize(
    ("file", "answer", "sentence"),
    [
        ("churn.csv", None, "127 events"),
        ("modes.csv", None, "81 failed"),
        ("nondetects.csv", None, "34 left-censored"),
        ("risk_table.csv", None, "200 observations: 87 events"),
        ("life_table.csv", None, "200 observations: 94 events"),
        ("found_failed.csv", None, "455 units: 161 failed"),
        ("nevada.csv", None, "15,043 units: 769 returned"),
        ("episodes.csv", None, "102 events, 98 censored"),
        ("snapshots.csv", None, "150 units"),
        ("inspections.csv", "lies between", "failed between inspections"),
        ("unquoted.csv", None, "200 losses"),
        ("latency.jtl", "Nothing is censored", "600 observations"),
        ("stray_control.csv", None, "200 observations"),
        ("damage.csv", None, "300 losses"),
        ("peaks.rdb", "Nothing is censored", "70 observations"),
    ],
)
def test_each_kind_of_table_takes_at_most_one_click(app, file, answer, sentence):
    upload(app, file, (LAYOUTS / file).read_bytes())
    assert app.session_state.pending == (answer is not None)
    if answer is not None:
        press(app, answer)
    assert not app.session_state.pending
    assert sentence in lifetimes(app).notes[0]
    saved = app.session_state.dataset.choices.as_keywords()
    assert siph.read_lifetimes(LAYOUTS / file, **saved).fingerprint == lifetimes(app).fingerprint


def test_a_possible_status_is_asked_about_before_any_fit(app):
    upload(app, "accounts.csv", (LAYOUTS / "churn.csv").read_bytes().replace(b"Churn", b"Stayed"))
    assert app.session_state.pending
    assert roles(app) == ["unused", "time", "unused", "unused", "unused"]
    press(app, "“Stayed” is “No” at an event")
    assert (roles(app)[-1], lifetimes(app).event.sum()) == ("event", 273)


def test_roles_are_changed_in_the_preview(app):
    upload(app, "churn.csv", (LAYOUTS / "churn.csv").read_bytes())
    control(app.selectbox, "role_2").set_value("covariates").run()
    assert lifetimes(app).covariate_names == ("Contract=Monthly",)
    control(app.selectbox, "role_4").set_value("below").run()
    assert lifetimes(app).left_censored.sum() == 273
    control(app.selectbox, "role_4").set_value("unused").run()
    assert not app.session_state.pending and lifetimes(app).event.all()
    control(app.selectbox, "role_3").set_value("time").run()
    assert roles(app) == ["unused", "unused", "covariates", "time", "unused"]
    assert lifetimes(app).names == ("MonthlyCharges",)


def test_the_kind_of_table_can_be_changed(app):
    upload(app, "found.csv", (LAYOUTS / "found_failed.csv").read_bytes())
    control(app.selectbox, "layout").set_value("periods").run()
    assert (roles(app), lifetimes(app).event @ lifetimes(app).weights) == (
        ["time", "at_risk", "weights"],
        161,
    )
    upload(app, "episodes.csv", (LAYOUTS / "episodes.csv").read_bytes())
    assert control(app.selectbox, "layout").value == "spans"
    control(app.selectbox, "role_0").set_value("unused").run()
    assert (control(app.selectbox, "layout").value, len(lifetimes(app))) == ("units", 535)


def test_a_curve_is_refused_by_name(app):
    upload(app, "curve.txt", (LAYOUTS / "km_curve.txt").read_bytes())
    assert "points of a survival curve" in app.error[0].value


def test_every_column_of_groups_is_offered(app):
    frame = pd.DataFrame({"time": range(3, 123, 3), "status": [1, 1, 1, 0] * 10, "sex": ["F", "M"] * 20})
    frame = frame.assign(arm=[0] * 20 + [1] * 20, site=[*"abcde"] * 8)
    upload(app, "trial.csv", frame.to_csv(index=False).encode())
    assert [one.label for one in app.button if "Fit by" in one.label] == [
        "Fit by arm",
        "Fit by sex",
        "Fit by site",
    ]
    press(app, "Fit by arm")
    assert lifetimes(app).covariate_names == ("arm=1",)
