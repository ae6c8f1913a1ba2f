"""Dated losses: their years, the period that they cover, and inflation."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import siph
from siph import DataError, DataWarning, Lifetimes, read_lifetimes

LISTING = Path(__file__).parents[1] / "annual" / "listing.csv"


def dated(first="2012-01-01", last="2019-12-31", count=400):
    rng = np.random.default_rng(1)
    days = pd.date_range(first, last)
    return pd.DataFrame({"date": np.sort(rng.choice(days, count)), "loss": 1000 * (1 + rng.pareto(2, count))})


def test_the_date_of_a_listing_is_found_and_its_period_stated():
    data = read_lifetimes(LISTING)
    assert (data.calendar.start, data.calendar.end) == (2012, 2024)
    assert data.year.tolist() == pd.to_datetime(pd.read_csv(LISTING)["date"]).dt.year.tolist()
    assert any("2012 to 2023, which is 12 years" in note for note in data.notes)
    again = Lifetimes.from_dict(data.to_dict())
    assert again.calendar == data.calendar
    assert again.year.tolist() == data.year.tolist()


def test_dates_that_are_not_used_get_a_note():
    data = read_lifetimes(LISTING, "loss", entry="threshold")
    assert data.calendar is None
    assert any("“date” is not used" in note for note in data.notes)
    assert not {"year", "calendar"} & data.to_dict().keys()


@pytest.mark.parametrize(
    "written",
    [
        *("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%Y%m%d", "%Y-%m-%d 10:30", "%Y", "AY%Y", "%Y-%m"),
        lambda day: f"{day.year}Q{day.quarter}",
        lambda day: f"{day.year}/{day.year % 100 + 1}",
        lambda day: (day - datetime.datetime(1899, 12, 30)).days,
        lambda day: int(day.timestamp()),
    ],
)
def test_any_way_to_write_a_date_gives_the_same_years(written):
    table = dated()
    cells = table["date"].map(written) if callable(written) else table["date"].dt.strftime(written)
    data = read_lifetimes(table.assign(date=cells).to_csv(index=False).encode(), "loss", date="date")
    assert data.year.tolist() == table["date"].dt.year.tolist()
    assert (data.calendar.start, data.calendar.end) == (2012, 2020)


def test_partial_years_are_seen_and_a_season_is_not_taken_for_one():
    calendar = read_lifetimes(dated("2012-07-01", "2020-03-31")).calendar
    assert calendar.shares == pytest.approx([0.5, *[1] * 7, 0.25], abs=0.005)
    storms = dated(count=900)
    assert read_lifetimes(storms[storms["date"].dt.month.between(6, 10)]).calendar.length == 8


@pytest.mark.parametrize(
    ("years", "period", "rows"),
    [(15, (2009, 2024), 191), ("2010-2025", (2010, 2026), 191), ((2023, 2023), (2023, 2024), None)],
)
def test_years_overrides_the_period(years, period, rows):
    data = read_lifetimes(LISTING, years=years)
    assert (data.calendar.start, data.calendar.end) == period
    assert len(data) == (rows or LISTING.read_text().count("2023-"))
    assert any("outside that period" in note for note in data.notes) == (rows is None)


def test_a_trend_moves_thresholds_deductibles_and_limits():
    text = b"year,paid,ded,cap\n2020,50,10,50\n2020,5,20,50\n2022,7,10,50\n"
    data = read_lifetimes(
        text, "paid", deductible="ded", limit="cap", date="year", trend="10%", trend_to=2023
    )
    assert data.time == pytest.approx([60 * 1.331, 25 * 1.331, 17 * 1.1])
    assert data.entry == pytest.approx([13.31, 26.62, 11])
    assert data.right_censored.tolist() == [True, False, False]
    assert data.calendar.floors == pytest.approx([13.31, 12.1, 11])


def test_a_trend_asks_about_a_threshold_that_is_not_stated():
    with pytest.warns(DataWarning, match="entry=1000.0"):
        read_lifetimes(dated(), trend=0.05)
    data = read_lifetimes(dated(), trend=0.05, excess_over=1000)
    assert data.entry == pytest.approx(1000 * 1.05 ** (2019 - data.year) - 1000)


def test_a_stray_date_is_asked_about():
    table = dated()
    table.loc[0, "date"] = pd.Timestamp("1900-01-01")
    with pytest.warns(DataWarning, match="years='2012 to 2019'"):
        read_lifetimes(table)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"years": 5}, "the dates run from 2012 to 2023"),
        ({"years": 2023}, "a number of years"),
        ({"years": "1990-1995"}, "No loss is dated"),
        ({"years": "2012-02-30 to 2013"}, "no such date"),
        ({"trend": 4}, 'like 0.04 or "4%"'),
        ({"trend": 0.04, "ignore": "date"}, "needs the date"),
        ({"trend": 0.5, "trend_to": 9999}, "million times"),
        ({"trend_to": 2030}, "needs a trend"),
        ({"date": "date", "cutoff": 1e12}, "a cutoff"),
        ({"date": "date", "layout": "warranty"}, "the layout “warranty”"),
        ({"date": "date", "time": ["loss", "threshold"]}, "joint lifetimes"),
        ({"date": "threshold", "time": "loss"}, "neither a date nor a year"),
    ],
)
def test_refusals_name_their_cause(choices, message):
    with pytest.raises(DataError, match=message):
        read_lifetimes(LISTING, **choices)


def test_a_loss_without_a_date_is_not_dropped_in_silence():
    text = b"date,loss\n2020-01-05,5\n,6\n2021-03-01,9\n2021-08-01,2\n"
    assert len(read_lifetimes(text)) == 4
    assert read_lifetimes(text.replace(b",6", b",-")).year.tolist() == [2020, 2021, 2021]
    with pytest.raises(siph.AmbiguityError, match="is blank"):
        read_lifetimes(text, date="date")
    notes = read_lifetimes(text, date="date", drop_bad_rows=True).notes
    assert "The number a year does not count the 1 row left out." in notes
