"""Each kind of table gives the value that SciPy or Kaplan-Meier gives for the lifetimes behind it."""

import json
import string
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats
from scipy.optimize import minimize

import siph
from siph.cli import main
from siph.io import FIXED_CHOICES, LAYOUTS, Choices, read_source

FOLDER = Path(__file__).parent / "layouts"


def read(source, **choices):
    """The lifetimes, which must come without a warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", siph.DataWarning)
        return siph.read_lifetimes(source.encode() if isinstance(source, str) else source, **choices)


def rows(data):
    return sorted(zip(data.entry, data.time, data.upper, data.weights, strict=True))


def fitted(data, family):
    """SciPy's law with the largest likelihood."""

    def loss(logs):
        law = np.exp(logs[0]), 0, np.exp(logs[1])
        lower, upper, entry = family.sf([data.time, data.upper, data.entry], *law)
        return -data.weights @ np.log(
            np.where(data.event, family.pdf(data.time, *law), lower - upper) / entry
        )

    with np.errstate(all="ignore"):
        found = minimize(loss, [0.1, np.log(data.time.mean())], method="Nelder-Mead")
    return family(np.exp(found.x[0]), scale=np.exp(found.x[1]))


def weibull(data):
    return fitted(data, stats.weibull_min)


def kaplan_meier(data, time):
    times = np.unique(data.time[data.event & (data.time <= time)])
    deaths = [data.weights @ (data.event & (data.time == each)) for each in times]
    return np.prod(1 - np.divide(deaths, [data.weights @ (data.time >= each) for each in times]))


def expected_events(data, period):
    law, ages = weibull(data), data.time[data.survivors]
    return np.sum(1 - law.sf(ages + period) / law.sf(ages))


def median(data):
    return np.median(data.time)


# The answer to any question, the start of the first sentence, and a figure with its right value.
CASES = {
    "churn.csv": ({}, "400 observations: 127 events", lambda data: kaplan_meier(data, 60), 0.558),
    "modes.csv": ({}, "120 units: 81 failed, 39 still", lambda data: data.time[~data.event].max(), 300),
    "nondetects.csv": (
        {},
        "100 observations: 66 events, 34 left",
        lambda d: fitted(d, stats.lognorm).median(),
        1.2,
    ),
    "risk_table.csv": ({}, "200 observations: 87 events", lambda data: kaplan_meier(data, 30), 0.352),
    "life_table.csv": (
        {},
        "200 observations: 94 events",
        lambda d: sum(kaplan_meier(d, t) > 0.5 for t in range(40)),
        20,
    ),
    "found_failed.csv": ({}, "455 units: 161 failed before", lambda data: weibull(data).median(), 35.90),
    "nevada.csv": ({}, "15,043 units: 769 returned", lambda data: weibull(data).isf(1 / np.e), 46.68),
    "episodes.csv": (
        {},
        "200 observations: 102 events, 98 cens",
        lambda data: expected_events(data, 12),
        37.33,
    ),
    "snapshots.csv": (
        {},
        "150 units: 25 failed, 125 still running; all",
        lambda d: weibull(d).ppf(0.1),
        578.1,
    ),
    "inspections.csv": ({"upper": "end"}, "150 units", lambda data: weibull(data).args[0], 0.995),
    "unquoted.csv": ({}, "200 losses", median, 15_208),
    "latency.jtl": ({"censoring": "none"}, "600 observations", median, 139.5),
    "stray_control.csv": ({}, "200 observations", len, 200),
    "damage.csv": ({}, "300 losses", median, 16_895),
    "peaks.rdb": ({"censoring": "none"}, "70 observations", len, 70),
}


@pytest.mark.parametrize("file", CASES)
def test_each_kind_gives_its_right_value(file):
    answer, sentence, figure, value = CASES[file]
    data = read(FOLDER / file, **answer)
    assert data.notes[0].startswith(sentence)
    assert figure(data) == pytest.approx(value, rel=2e-3)
    if answer:
        with pytest.raises((siph.AmbiguityError, siph.DataWarning)) as raised:
            read(FOLDER / file)
        assert all(f"{option}={value!r}" in str(raised.value) for option, value in answer.items())


@pytest.mark.parametrize(
    ("file", "answer"),
    [
        *((file, {}) for file in ("modes", "risk_table", "nevada", "episodes", "snapshots", "damage")),
        ("nondetects", {"censoring": "left"}),
        ("life_table", {"weights": 3}),
        ("found_failed", {"layout": "inspections"}),
        ("inspections", {"upper": 2}),
        ("churn", {"time": 2, "event": "5=Yes"}),
    ],
)
def test_other_names_read_alike_wherever_the_values_settle_it(file, answer):
    frame = pd.read_csv(FOLDER / f"{file}.csv", dtype=str, keep_default_na=False)
    expected = read(FOLDER / f"{file}.csv", **CASES[f"{file}.csv"][0]).fingerprint
    for letters in (string.ascii_lowercase, [f"столбец {letter}" for letter in "абвгдежзиклмно"]):
        renamed = frame.set_axis(list(letters[: frame.shape[1]]), axis=1)
        assert read(renamed, **answer).fingerprint == expected
        if answer:
            with pytest.raises((siph.AmbiguityError, siph.DataWarning)):
                read(renamed)


@pytest.mark.parametrize(
    ("file", "roles"),
    [
        ("snapshots.csv", {"time": "smart_9_raw", "event": "failure"}),
        ("episodes.csv", {"time": "stop", "event": "event", "entry": "start"}),
        ("episodes.csv", {"subject": "id"}),
        ("risk_table.csv", {"time": "time"}),
        ("nondetects.csv", {"time": "value", "event": "left_censored"}),
    ],
)
def test_chosen_roles_leave_the_layout_to_the_values(file, roles):
    assert read(FOLDER / file, **roles).fingerprint == read(FOLDER / file).fingerprint


def test_the_layout_settles_it():
    assert set(FIXED_CHOICES["layout"]) == set(LAYOUTS)
    assert len(read(FOLDER / "episodes.csv", layout="units", ignore="id")) == 535
    with pytest.raises(siph.DataError, match="no place for the unit"):
        read(FOLDER / "episodes.csv", layout="units", subject="id")
    with pytest.raises(siph.DataError, match="No columns form a warranty chart"):
        read(FOLDER / "episodes.csv", layout="warranty")


def test_the_first_release_reads_as_it_did():
    assert (
        len(read(FOLDER / "risk_table.csv", time="time", reader_version=1, layout="units", ignore=[2, 3, 4]))
        == 38
    )
    old = read_source(
        FOLDER / "episodes.csv", Choices(time="stop", event="event", entry="start", reader_version=1)
    )
    assert len(old.lifetimes) == 535
    flagged = read_source(
        FOLDER / "nondetects.csv", Choices(time="value", event="left_censored", reader_version=1)
    )
    assert flagged.lifetimes.right_censored.sum() == 34


def test_a_curve_is_refused():
    frame = pd.read_csv(FOLDER / "km_curve.txt", sep=" ")
    for source in (FOLDER / "km_curve.txt", frame.set_axis(list("abc"), axis=1), frame * [1, 1, 100]):
        with pytest.raises(siph.DataError, match=r"points of a survival curve.*numbers at risk"):
            read(source)
    with pytest.warns(siph.DataWarning, match="layout='units'"):
        siph.read_lifetimes(frame, time="time")


def test_the_ranks_of_a_probability_plot_are_no_curve():
    times = np.sort(np.random.default_rng(1).weibull(2, 12) * 100).round(1)
    frame = pd.DataFrame({"hours": times, "probability": (np.arange(12) + 0.7) / 12.4})
    assert read(frame).time.tolist() == times.tolist()


@pytest.mark.parametrize(("name", "event"), [("is_active", "No"), ("arrest", "Yes"), ("default", "Yes")])
def test_an_unused_flag_is_warned_of_with_its_answers(name, event):
    frame = pd.read_csv(FOLDER / "churn.csv")
    frame[name] = np.where(frame.pop("Churn") == "Yes", event, {"Yes": "No", "No": "Yes"}[event])
    with pytest.warns(siph.DataWarning, match=f"event='{name}={event}'") as caught:
        assert siph.read_lifetimes(frame).event.all()
    assert caught[0].filename == __file__
    assert read(frame, event=f"{name}={event}").event.sum() == 127
    assert read(frame, censoring="none").event.all()
    assert read(frame, ignore=[name, "Contract"]).event.all()
    assert read(frame.rename(columns={"tenure": "claim amount"})).event.all()


@pytest.mark.parametrize(("time", "status"), [("OS.time", "OS"), ("T", "E")])
def test_a_status_that_is_named_after_the_lifetime(time, status):
    frame = pd.read_csv(FOLDER / "churn.csv")
    assert read(pd.DataFrame({time: frame.tenure, status: 1 * (frame.Churn == "Yes")})).event.sum() == 127


def test_the_end_of_a_study_shows_the_lifetime_and_the_status():
    rng = np.random.default_rng(2)
    week = np.minimum(rng.integers(1, 120, 80), 52)
    frame = pd.DataFrame({"a": rng.integers(18, 45, 80), "b": week, "c": np.where(week < 52, "u", "v")})
    assert read(frame).upper.tolist() == np.where(week < 52, week, np.inf).tolist()


def test_marks_in_a_column_of_their_own():
    data = read("sign,value\n<,0.5\n,2.25\n>,40\n,1.5\n")
    assert (data.time.tolist(), data.upper.tolist()) == ([0, 2.25, 40, 1.5], [0.5, 2.25, np.inf, 1.5])


def test_a_suspended_account_is_not_censored_in_silence():
    text = "days,account\n" + "".join(
        f"{7 * i + 2.5},{['Active', 'Suspended', 'Closed', 'Closed'][i % 4]}\n" for i in range(12)
    )
    with pytest.warns(siph.DataWarning, match="“account” could be a status"):
        siph.read_lifetimes(text.encode())


INF = np.inf


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (  # the censored are implied
            "time,n.risk,n.event\n2,20,3\n5,15,2\n7,13,1\n11,6,4\n",
            [
                (0, 2, 2, 3),
                (0, 2, INF, 2),
                (0, 5, 5, 2),
                (0, 7, 7, 1),
                (0, 7, INF, 6),
                (0, 11, 11, 4),
                (0, 11, INF, 2),
            ],
        ),
        (  # those at risk are counted after the events
            "week,at risk,died,lost\n1,17,3,\n2,12,1,4\n3,10,2,\n4,4,,6\n",
            [(0, 1, 1, 3), (0, 2, 2, 1), (0, 2, INF, 4), (0, 3, 3, 2), (0, 4, INF, 10)],
        ),
        (  # an actuary's ages begin their years
            "age,lx,dx\n60,100,10\n61,90,30\n62,60,40\n63,20,20\n",
            [(60, 60, 61, 10), (60, 61, 62, 30), (60, 62, 63, 40), (60, 63, INF, 20)],
        ),
        (
            "day,alive\n0,30\n3,26\n7,15\n14,9\n",
            [(0, 0, 3, 4), (0, 3, 7, 11), (0, 7, 14, 6), (0, 14, INF, 9)],
        ),
        (
            "interval,entering,deaths,lost\n0-2,20,3,2\n2-5,15,5,0\n5-9,10,2,4\n9-12,4,1,3\n",
            [
                (0, 0, 2, 3),
                (0, 2, 5, 5),
                (0, 2, INF, 2),
                (0, 5, 9, 2),
                (0, 9, 12, 1),
                (0, 9, INF, 4),
                (0, 12, INF, 3),
            ],
        ),
        (  # five enter after the first time
            "time,n.risk,n.event\n2,10,4\n5,11,6\n8,5,5\n",
            [(0, 2, 2, 4), (0, 5, 5, 6), (2, 8, 8, 5)],
        ),
    ],
)
def test_forms_of_a_table_of_periods(text, expected):
    assert rows(read(text)) == expected


def test_a_risk_table_for_each_arm():
    one = pd.read_csv(FOLDER / "risk_table.csv")
    other = one.assign(**{name: 2 * one[name] for name in ("n.risk", "n.event", "n.censor")})
    frame = pd.concat([one.assign(arm="A"), other.assign(arm="B")]).sample(frac=1, random_state=0)
    data = read(frame, covariates="arm")
    in_b = data.covariates[:, 0] == 1
    assert (data.n_obs, data.weights @ in_b, data.weights @ (in_b & data.event)) == (600, 400, 174)


def test_counts_that_exceed_those_at_risk():
    with pytest.raises(siph.DataError, match="row 3 do not agree"):
        read("t,n,d\n1,10,2\n2,8,9\n3,4,1\n", time="t", at_risk="n", weights="d")


def test_forms_of_a_warranty_chart():
    frame = pd.read_csv(FOLDER / "nevada.csv")
    expected, periods = read(FOLDER / "nevada.csv"), list(frame.columns[2:])
    assert (expected.unit, expected.weights @ ~expected.right_censored) == ("months", 769)
    forms = [
        frame.fillna(0),
        frame.iloc[::-1, ::-1],
        frame.assign(Total=frame[periods].sum(axis=1)),
        frame.set_axis(["Lot", "Sold", *range(1, 13)], axis=1),
        frame.set_axis(["Lot", "Sold", *(f"month{i}" for i in range(1, 13))], axis=1),
    ]
    for form in forms:
        assert rows(read(form.to_csv(index=False, float_format="%d"))) == rows(expected)
    totals = frame.assign(**frame[periods].cumsum(axis=1))
    with pytest.raises(siph.AmbiguityError, match="running totals"):
        read(totals)
    assert rows(read(totals, layout="warranty")) == rows(expected)
    with pytest.raises(siph.DataError, match="add the number shipped"):
        read(frame.drop(columns="Shipments"))


SPANS = "id,start,stop,event,dose\n"
SPANS += "1,0,4,0,1\n1,4,9,1,2\n2,0,5,0,1\n2,5,7,0,1\n2,7,12,0,3\n3,2,6,0,2\n3,8,11,0,2\n"


def test_spans_stay_apart_where_a_covariate_changes_or_a_gap_lies():
    plain, dosed = read(SPANS), read(SPANS, covariates="dose")
    assert (len(plain), len(dosed), dosed.fingerprint) == (4, 6, plain.fingerprint)
    for data in (plain, dosed, siph.Lifetimes.from_dict(dosed.to_dict())):
        assert data.notes[0] == "3 observations: 1 event, 2 censored; 1 with delayed entry."
        assert (data.n_units, data.time[data.survivors].tolist()) == (3, [12, 11])


def test_spans_of_dates_are_measured_from_the_first():
    frame = pd.read_csv(FOLDER / "episodes.csv")
    origin = pd.Timestamp("2021-01-01") + pd.to_timedelta(frame.id, "D")
    dated = frame.assign(
        **{name: origin + pd.to_timedelta((frame[name] * 10).round(), "D") for name in ("start", "stop")}
    )
    data, expected = read(dated), read(frame)
    assert data.upper == pytest.approx(10 * expected.upper)
    assert not data.entry.any()


def test_recurring_events_are_not_taken_for_censoring():
    rng = np.random.default_rng(3)
    stops = rng.exponential(30, (25, 3)).cumsum(axis=1).round(1)
    starts = np.column_stack([np.zeros(25), stops[:, :2]])
    frame = pd.DataFrame({"id": np.repeat(range(25), 3), "start": starts.ravel(), "stop": stops.ravel()})
    assert read(frame.assign(status=[1, 1, 0] * 25)).notes[0] == "25 observations: 50 events, 25 censored."
    with pytest.raises(siph.AmbiguityError, match="which mean an event"):
        read(frame.assign(cens=[1, 1, 0] * 25))


def test_overlapping_spans_are_bad_rows():
    with pytest.raises(siph.AmbiguityError, match="begins before the one before it ends in row 9"):
        read(SPANS + "3,10,15,1,2\n", time="stop", entry="start", event="event", subject="id")


def test_rare_failures_in_a_long_table_of_snapshots():
    rng = np.random.default_rng(4)
    first, days = rng.integers(100, 9000, 1500), np.where(np.arange(1500) % 150 == 7, 3, 6)
    frame = pd.DataFrame(
        [
            (f"S{unit}", first[unit] + 24 * day, int(day == 2 == days[unit] - 1))
            for day in range(6)
            for unit in range(1500)
            if day < days[unit]
        ],
        columns=list("abc"),
    )
    data = read(frame)
    assert (data.entry.tolist(), data.time.tolist()) == (
        (first - 24).tolist(),
        (first + 24 * days - 24).tolist(),
    )
    assert data.event.tolist() == (days == 3).tolist()


def test_thousands_that_could_be_row_names_are_asked_about():
    text = "claim,amount\n1,4,441.48\n2,1,269.81\n3,58,562.87\n"
    with pytest.raises(siph.AmbiguityError, match="could separate thousands"):
        read(text)
    assert read(text, unquoted=True).time.tolist() == [4441.48, 1269.81, 58562.87]
    assert read(text, unquoted=False, time="amount").time.tolist() == [441.48, 269.81, 562.87]


@pytest.mark.parametrize("code", ["\x19", "\x00"])
def test_a_control_character_does_not_join_two_numbers(code):
    with pytest.raises(siph.AmbiguityError, match="not a number in row 3"):
        read(f"loss\n15\n12{code}3\n40\n")


def test_multiples_are_amounts_but_months_are_not():
    assert read("loss\n$1.2bn\n7.47K\n900\n").time.tolist() == [1.2e9, 7470, 900]
    with pytest.raises(siph.AmbiguityError, match="not a number"):
        read("time\n6m\n12m\n9\n4\n15\n")


def test_stamps_of_a_log_give_seconds():
    data = read("started_at,end_ts\n1700000000,1700000042\n1700000100,1700000107\n")
    assert (data.time.tolist(), data.unit) == ([42, 7], "seconds")


def run(file, flags=""):
    return CliRunner().invoke(main, ["fit", str(FOLDER / file), "--law", "weibull", *flags.split()])


@pytest.mark.parametrize("file", CASES)
def test_the_command_line_reads_alike(file):
    answer = CASES[file][0]
    printed = run(file, " ".join(f"--{option} {value}" for option, value in answer.items()) + " --json")
    data = read(FOLDER / file, **answer)
    assert json.loads(printed.stdout)["counts"] == data.counts()


def test_the_command_line_repeats_a_warning_beside_the_result():
    printed = run("churn.csv", "--time tenure").output
    assert printed.index("could be a status") < printed.index("AIC") < printed.index("--event Churn=Yes")
    assert "could be a status" not in run("churn.csv", "--time tenure --event none").output
    assert "--event Churn=Yes" in run("churn.csv", "--time tenure --json").stderr


def test_the_survivors_are_units():
    data = read(FOLDER / "episodes.csv")
    (row,) = siph.answer(data, siph.fit(data, law="weibull"), ["events 12"])
    assert row.value == pytest.approx(37.33, abs=0.01)


def test_causes_in_free_text_are_warned_of():
    modes = ["Suspended" if i % 3 == 0 else f"No output at port {i % 20}" for i in range(60)]
    frame = pd.DataFrame({"hours": np.arange(60) * 7.5 + 1, "finding": modes})
    with pytest.warns(siph.DataWarning, match="event='finding!=suspended'"):
        siph.read_lifetimes(frame)
    assert read(frame, event="finding!=suspended").event.sum() == 40


def test_a_slip_in_a_life_table_is_pointed_out():
    frame = pd.read_csv(FOLDER / "risk_table.csv").set_axis(list("abcde"), axis=1)
    frame.loc[5, "d"] = 0
    data = read(frame)
    assert data.fingerprint == read(FOLDER / "risk_table.csv").fingerprint
    assert any("After row 6, “b” does not fall by the counts" in note for note in data.notes)


def test_counts_beside_repeated_runs_of_bands_are_warned_of():
    counts = np.random.default_rng(5).poisson(2, 18)
    frame = pd.DataFrame({"from": [*range(6)] * 3, "to": [*range(1, 7)] * 3, "sprouted": counts})
    with pytest.warns(siph.DataWarning) as caught:
        siph.read_lifetimes(frame)
    assert "weights='sprouted'" in str(caught[0].message)


def test_a_zero_byte_after_a_label_makes_no_new_unit():
    assert read(SPANS.replace("\n2,5,7", "\n2\x00,5,7")).n_units == 3
