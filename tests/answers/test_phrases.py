import pandas as pd
import pytest
from click.testing import CliRunner

import siph
from siph.answers import Question
from siph.cli import main


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("survival 5 years", "beyond 60"),
        ("5-year survival", "beyond 60"),
        ("rmst 60mo", "limited mean 60"),
        ("conditional 1y after 2 yrs", "conditional 12 after 24"),
        ("survival at 730.5 days", "beyond 24"),
        ("1 in 200", "quantile 99.5%"),
        ("1-in-200 loss", "quantile 99.5%"),
        ("99.5% VaR", "quantile 99.5%"),
        ("median survival", "quantile 50%"),
        ("£3m xs £2m", "layer 3000000 xs 2000000"),
        ("layer 3 million xs 2 millions", "layer 3000000 xs 2000000"),
        ("median survival in months", "quantile 50%"),
        ("survival at year 5", "beyond 60"),
        ("rmst between 1 and 5 years", "restricted mean from 12 to 60"),
        ("failures next year", "failures 12"),
        ("discounted mean 3.5%", "discounted mean at 3.5% per 12 to inf"),
        ("discounted mean to 20 years at 1% a quarter", "discounted mean at 1% per 3 to 240"),
        ("layer 500 thousand xs 1bn", "layer 500000 xs 1000000000"),
        ("100-year return level at 20 a year", "return level 100 years at 20 a year"),
    ],
)
def test_ordinary_phrases_on_data_in_months(text, meaning):
    question = Question.parse(text, "months")
    assert str(question) == meaning
    assert Question.parse(meaning) == question


@pytest.mark.parametrize(
    ("text", "remedy"),
    [("survival 5 years", "in the unit of your file"), ("1 in 200 years", "give the events a year")],
)
def test_a_unit_is_never_dropped(text, remedy):
    with pytest.raises(siph.ModelError, match=remedy):
        Question.parse(text)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("followup_days\n3\n5\n9\n", "days"),
        ("Operating Hrs\n3\n5\n9\n", "hours"),
        ("AVAL,AVALU\n3,MONTHS\n5,MONTHS\n9,MONTHS\n", "months"),
        ("time\n3 weeks\n1 week\n9 weeks\n", "weeks"),
        ("start,end\n2020-01-01,2020-03-01\n2020-01-05,2021-03-01\n", "days"),
        ("duration\n1:33\n55:07\n2:10\n", "hours"),
        ("time\n3\n5\n9\n", ""),
        ("loss,year\n3,2001\n5,2002\n9,2002\n", ""),
        ("days,unit\n3,months\n5,months\n9,months\n", ""),
    ],
)
def test_the_reader_knows_the_unit_only_if_the_file_gives_one(text, unit):
    data = siph.read_lifetimes(text.encode())
    assert data.unit == siph.Lifetimes.from_dict(data.to_dict()).unit == unit


def test_years_are_converted_in_python_and_on_the_command_line(tmp_path):
    (path := tmp_path / "trial.csv").write_text("months\n10\n30\n80\n120\n")
    data = siph.read_lifetimes(path)
    (row,) = siph.answer(data, siph.fit(data, law="exponential"), "5-year survival", level=None)
    assert row.value == pytest.approx(0.367879, abs=1e-5)
    printed = CliRunner().invoke(
        main, ["fit", str(path), "--law", "exponential", "--ask", "survival 5 years"]
    )
    assert "Survival at 60" in printed.stdout


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("life-years gained over 10 years", "limited mean 120"),
        ("life years gained to 60", "limited mean 60"),
        ("5-year life years gained", "limited mean 60"),
        ("LYG", "mean"),
    ],
)
def test_the_life_gained_is_a_mean_by_group_and_needs_groups(text, meant):
    months = pd.DataFrame({"months": [3, 50, 80, 130], "arm": list("abab")})
    assert str(Question.parse(text, data=siph.read_lifetimes(months, "months", covariates="arm"))) == meant
    with pytest.raises(siph.ModelError, match="compares groups"):
        Question.parse(text, data=siph.read_lifetimes(months, "months"))
