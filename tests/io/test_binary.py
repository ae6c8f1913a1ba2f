"""Statistical packages, Parquet and typed objects, whose stored numbers are not what they show."""

import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as parquet
import pyreadstat
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from scipy import stats

import siph

HOURS = [31.6, 0.5, 100.25]


@pytest.fixture
def written(tmp_path):
    def write(kind, columns, **about):
        getattr(pyreadstat, f"write_{kind}")(pd.DataFrame(columns), str(tmp_path / "data"), **about)
        return tmp_path / "data"

    return write


@pytest.mark.parametrize(
    ("kind", "form", "in_an_hour"),
    [
        ("sav", "TIME8", 3600),
        ("sav", "DTIME12", 3600),
        ("xport", "TIME8", 3600),
        ("xport", "HHMM5", 3600),
        ("sas7bdat", "TIME8", 3600),
        ("dta", "%tcHH:MM:SS", 3_600_000),
    ],
)
def test_durations_run_past_a_day(written, kind, form, in_an_hour):
    path = written(
        kind, {"repair": np.array([*HOURS, np.nan]) * in_an_hour}, variable_format={"repair": form}
    )
    data = siph.read_lifetimes(path)
    assert (data.time.tolist(), data.unit) == (pytest.approx(HOURS, abs=1e-9), "hours")


@pytest.mark.parametrize(
    ("kind", "form", "origin", "in_a_day"),
    [
        ("dta", "%tdDD/NN/CCYY", "1960-01-01", 1),
        ("dta", "%tcCCYY-NN-DD_HH:MM", "1960-01-01", 86_400_000),
        ("dta", "%tcHH:MM", "1960-01-01", 86_400_000),
        ("xport", "WORDDATE18", "1960-01-01", 1),
        ("xport", "MONYY7", "1960-01-01", 1),
        ("xport", "DATETIME20", "1960-01-01", 86_400),
        ("sav", "MOYR8", "1582-10-14", 86_400),
        ("sav", "ADATE10", "1582-10-14", 86_400),
    ],
)
def test_dates_in_any_format(written, kind, form, origin, in_a_day):
    start = (datetime.date(2020, 9, 18) - datetime.date.fromisoformat(origin)).days
    columns = {"a": np.full(3, start * 1.0) * in_a_day, "b": (start + np.array([22, 400, np.nan])) * in_a_day}
    path = written(kind, columns, variable_format=dict.fromkeys(columns, form))
    data = siph.read_lifetimes(path, open_until="2020-09-28")
    assert (data.time.tolist(), data.event.tolist()) == ([22, 400, 10], [True, True, False])


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_labelled_measurements_stay_numbers(written, kind):
    columns = {"age": [61, 90, 75, 83, 999], "kids": [0, 2, 1, 0, 3], "end": [1, 2, 2, 1, 1]}
    labels = {"age": {90: "90 or older", 999: "refused"}, "kids": {0: "none"}, "end": {1: "Gone", 2: "Here"}}
    path = written(kind, columns, variable_value_labels=labels)
    with pytest.raises(siph.AmbiguityError, match=r"not a number in row 5 \(“refused”\)"):
        siph.read_lifetimes(path, time="age")
    for value in (1, "Gone"):
        data = siph.read_lifetimes(
            path, time="age", covariates="kids", event="end", event_values=value, drop_bad_rows=True
        )
        assert (data.time.tolist(), data.covariates[:, 0].tolist()) == ([61, 90, 75, 83], [0, 2, 1, 0])
        assert data.event.tolist() == [True, False, False, True]
    assert siph.read_lifetimes(path, time="age", where={"end": 2}).time.tolist() == [90, 75]


def test_single_precision_matches_what_is_typed():
    content = io.BytesIO()
    frame = pd.DataFrame({"loss": [40.1, 7.3, 40.1], "dose": [0.1, 0.1, 0.2]}, dtype=np.float32)
    frame.to_stata(content, write_index=False)
    data = siph.read_lifetimes(content.getvalue(), time="loss", limit=40.1, where={"dose": 0.1})
    assert (data.time.tolist(), data.event.tolist()) == ([40.1, 7.3], [False, True])


def as_parquet(table, **options):
    content = io.BytesIO()
    parquet.write_table(table, content, **options)
    return content.getvalue()


def test_nested_columns_are_passed_over():
    frame = pd.DataFrame({"tags": [["a"], []], "place": [{"x": 1, "y": "n"}] * 2, "loss": [4.5, 9.25]})
    table = pa.Table.from_pandas(frame.assign(band=pd.arrays.IntervalArray.from_breaks([0, 5, 10])))
    for source in (table, as_parquet(table)):
        assert siph.read_lifetimes(source).time.tolist() == [4.5, 9.25]
        assert siph.read_lifetimes(source, time=3).names == ("loss",)


def test_the_year_9999_is_no_end():
    days = {"start": [(2020, 1, 1), (2020, 1, 5)], "end": [(2020, 1, 8), (9999, 12, 31)]}
    table = pa.table({name: [datetime.datetime(*day) for day in days[name]] for name in days})
    content = as_parquet(table, use_deprecated_int96_timestamps=True)
    with pytest.raises(siph.AmbiguityError, match="Until when"):
        siph.read_lifetimes(content)
    data = siph.read_lifetimes(content, open_until="2020-02-01")
    assert (data.time.tolist(), data.event.tolist()) == ([7, 27], [True, False])


def test_string_views():
    table = pa.table({"days": [5, 9], "status": pa.array(["dead", "alive"], pa.string_view())})
    assert siph.read_lifetimes(table).upper.tolist() == [5, np.inf]


@pytest.mark.parametrize("hours", [HOURS, [31.6, 50]])
def test_a_workbook_whose_days_begin_in_1904(hours):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["repair"])
    for row, value in enumerate(hours, 2):
        book.active.cell(row, 1, value / 24).number_format = "h:mm"
    book.save(content)
    assert siph.read_lifetimes(content.getvalue()).time.tolist() == pytest.approx(hours)


@pytest.mark.parametrize("read", [siph.read_lifetimes, siph.Lifetimes])
def test_censored_data_of_scipy(read):
    data = read(stats.CensoredData(uncensored=[3.5], left=[2], right=[9, 11], interval=[[4, 6]]))
    assert (data.time.tolist(), data.upper.tolist()) == ([3.5, 0, 9, 11, 4], [3.5, 2, np.inf, np.inf, 6])


def test_a_structured_array():
    array = np.array([(True, 72.5), (False, 411)], [("Status", "?"), ("Survival_in_days", "f8")])
    assert siph.read_lifetimes(array).upper.tolist() == [72.5, np.inf]
    with pytest.raises(siph.DataError, match="read_lifetimes"):
        siph.Lifetimes(array)
