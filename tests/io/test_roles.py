"""Guessed roles, dates, covariates and long tables."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import siph

SAMPLES = Path(__file__).parents[2] / "sample_data"


def read(text, **choices):
    return siph.read_lifetimes(text.encode(), **choices)


@pytest.mark.parametrize(
    ("file", "roles"),
    [
        ("lung.csv", {"time": "time", "event": "status"}),
        ("loss_alae.csv", {"time": "loss", "event": "uncapped"}),
        ("flchain.csv", {"time": "exit", "event": "death", "entry": "entry"}),
        ("danish_fire.csv", {"time": "loss", "entry": "threshold"}),
        ("breast_cosmesis.csv", {"time": "lower", "upper": "upper"}),
        ("generator_fans.csv", {"time": "hours", "event": "status"}),
        ("wilms_relapse.csv", {"time": "edrel", "event": "rel"}),
    ],
)
def test_roles_of_the_samples_are_guessed(file, roles):
    guessed = siph.read_lifetimes(SAMPLES / file)
    assert guessed.fingerprint == siph.read_lifetimes(SAMPLES / file, **roles).fingerprint
    assert guessed.notes[1].startswith(f"Using “{roles['time']}” as the lifetime")


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("k", [1, 2, 3, 4]),
        ("", [0, 1, 2, 3]),
        ("k", [3, 1, 4, 2]),
        ("k", ["007", "031", "112", "950"]),
        *[
            (name, [17, 905, 44, 3])
            for name in ("ID", "claim_id", "ClaimNo", "Loss number", "patient", "time_id")
        ],
        ("loss year", [1980, 1980, 1984, 1990]),
    ],
)
def test_an_identifier_is_never_the_lifetime(name, labels):
    rows = "".join(f"{label};{value}\n" for label, value in zip(labels, [40, 7, 19, 88], strict=True))
    assert read(f"{name};z\n{rows}").names == ("z",)


def test_a_frequency_table_has_weights_but_body_weight_is_none():
    assert read("days,count\n1,5\n2,3\n3,9\n").n_obs == 17
    assert read("days,weight\n1,50\n2,73\n3,90\n").n_obs == 3


def test_interval_bounds():
    data = read("left,right\nNA,4\n2,5\n3,3\n6,Inf\n7,\n0,2\n")
    assert data.time.tolist() == [0, 2, 3, 6, 7, 0]
    assert data.upper.tolist() == [4, 5, 3, np.inf, np.inf, 2]


STARTS = [datetime.datetime(2019, 12, 25), datetime.datetime(2020, 2, 3), datetime.datetime(2021, 7, 1)]
DAYS = [70, 400, 13]


@pytest.mark.parametrize(
    "pattern",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%d%b%Y"),
        *("%B %d, %Y", "%a, %d %b %Y", "%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y %I:%M %p"),
    ],
)
def test_dates_give_days(pattern):
    ends = [start + datetime.timedelta(days) for start, days in zip(STARTS, DAYS, strict=True)]
    rows = [f"{end:{pattern}};{start:{pattern}};61\n" for start, end in zip(STARTS, ends, strict=True)]
    assert read("end date;start date;age\n" + "".join(rows)).time.tolist() == DAYS


def test_day_numbers_of_a_spreadsheet_are_dates():
    assert read("opened,closed\n44941,45005\n44958,44984\n").time.tolist() == [64, 26]


def test_clock_times_and_offsets_count():
    data = read(
        "start,end\n2024-03-01 06:00+01:00,2024-03-02 17:00Z\n2024-03-01 12:00 AM,2024-03-01 6:00 pm\n"
    )
    assert data.time.tolist() == [1.5, 0.75]


def test_entry_dates_are_measured_from_the_start_too():
    text = "born,joined,left\n2000-01-01,2000-01-11,2000-02-01\n2001-01-01,2001-01-03,2001-01-09\n"
    data = read(text, start="born", entry="joined", time="left")
    assert (data.time.tolist(), data.entry.tolist()) == ([31, 8], [10, 2])


def test_impossible_and_reversed_dates_are_bad_rows():
    text = "start,end\n2024-01-01,2024-01-05\n2024-01-01,2024-02-30\n2024-03-01,2024-02-01\n"
    text += "2024-01-01,2024-01-02"
    with pytest.raises(siph.AmbiguityError, match=r"not a date in row 3.*comes before “start” in row 4"):
        read(text)


def test_rows_without_an_end_are_censored_at_the_closing_date():
    data = read("start,end\n2024-01-01,2024-01-11\n2024-01-06,\n", open_until="2024-01-31")
    assert (data.time.tolist(), data.event.tolist()) == ([10, 25], [True, False])
    assert read("start,end\n2024-01-01,2024-01-11\n2024-01-06,\n", open_until="drop").time.tolist() == [10]


GROUPS = "time,arm,dose\n5,Drug,1\n6,control,2\n7,drug,3\n8,None,1\n9,,2\n"


def test_text_covariates_become_indicators_with_a_stated_baseline():
    data = read(GROUPS, time="time", covariates=["arm", "dose"])
    assert data.covariate_names == ("arm=Drug", "arm=None", "dose")
    assert data.covariates.tolist() == [[1, 0, 1], [0, 0, 2], [1, 0, 3], [0, 1, 1]]
    assert "The baseline of “arm” is “control”." in data.notes


def test_baselines_and_numeric_codes_can_be_chosen():
    data = read(
        GROUPS, time="time", covariates=["arm", "dose"], categorical="dose", baselines={"ARM": "none"}
    )
    assert data.covariate_names == ("arm=control", "arm=Drug", "dose=2", "dose=3")


def test_a_level_below_the_threshold_gets_no_indicator():
    assert read(GROUPS, time="time", covariates="arm", excess_over=6).covariate_names == ("arm=None",)
    with pytest.raises(siph.DataError, match="“arm” is constant"):
        read(GROUPS, time="time", covariates="arm", excess_over=7)


def test_a_typing_error_does_not_turn_numbers_into_levels():
    with pytest.raises(siph.AmbiguityError, match="“age” is not a number in row 3"):
        read("time,age\n5,61\n6,6o\n7,55\n", time="time", covariates="age")


@pytest.mark.parametrize("member", ["eye", None])
def test_a_long_table_equals_the_wide_one(member):
    wide = pd.read_csv(SAMPLES / "retinopathy.csv")
    eyes = ["control", "treated"]
    long = pd.concat(
        pd.DataFrame({"id": wide.index, "eye": eye, "time": wide[eye], "status": wide[f"{eye}_event"]})
        for eye in eyes
    )
    data = read(long.to_csv(index=False), time="time", event="status", pair="id", member=member)
    expected = siph.read_lifetimes(SAMPLES / "retinopathy.csv", time=eyes, event=[f"{e}_event" for e in eyes])
    assert data.fingerprint == expected.fingerprint
    assert data.names == (("time[control]", "time[treated]") if member else ("time[1]", "time[2]"))


LONG = """id,side,time,age,score,treated
a,R,2,50,7,0
a,L,1,50,3,1
b,L,3,60,4,0
b,R,4,60,1,1
c,L,5,75,9,1
c,R,6,75,2,0
d,L,7,41,5,1
d,R,8,41,5,0
e,L,9,30,1,0
e,R,NA,30,1,1
"""


def test_covariates_that_vary_within_a_pair_are_spread():
    data = read(LONG, time="time", pair="id", member="side", covariates=["age", "score"])
    assert data.time.tolist() == [[1, 2], [3, 4], [5, 6], [7, 8]]
    assert data.covariate_names == ("age", "score[L]", "score[R]")
    assert data.covariates[0].tolist() == [50, 3, 7]
    assert "Left out 1 pair with a member missing." in data.notes


def test_a_spread_column_that_another_fixes_is_left_out():
    data = read(LONG, time="time", pair="id", member="side", covariates=["treated", "side"])
    assert data.covariate_names == ("treated[L]",)
    assert "“treated[R]”" in data.notes[-1]


def test_a_member_that_occurs_twice_is_a_bad_row():
    with pytest.raises(siph.AmbiguityError, match=r"the same “side” twice in rows 3 .* and 12"):
        read(LONG + "a,L,5,50,3,1\n", time="time", pair="id", member="side")
