"""How questions about a year of losses are written and read."""

import math

import pytest

import siph
from siph.answers import ALL_KINDS, OF_A_TOTAL, YEAR_KINDS, Question, UnclearQuestionError, meaning, title

LAYER = (5e6, 5e6)


@pytest.mark.parametrize(
    ("meant", "texts"),
    [
        (
            Question("quantile", (0.995,), annual=True),
            "annual VaR 99.5%|99.5% annual VaR|aggregate VaR 0.995|yearly VaR 99.5|VaR 99.5% a year"
            "|1 in 200 annual loss|annual 1 in 200 years|annual return level 200 years",
        ),
        (
            Question("tvar", (0.99,), True, 20),
            "annual TVaR 99% at 20 a year|annual ES 99 with 20 claims p.a.",
        ),
        (Question("mean", annual=True), "annual mean|expected annual loss|average annual loss"),
        (
            Question("annual_layer", (*LAYER, math.inf, 0)),
            "annual layer 5m xs 5m|5m xs 5m per year|5m xs 5m with unlimited reinstatements",
        ),
        (
            Question("annual_layer", (*LAYER, 1e7, 0)),
            "annual layer 5m xs 5m limit 10m|5m xs 5m annual limit 10m|5m xs 5m, 1 reinstatement"
            "|layer 5m xs 5m with one free reinstatement|5m xs 5m with an annual aggregate limit of 10m",
        ),
        (
            Question("annual_layer", (*LAYER, 5e6, 2e6)),
            "5m xs 5m aad 2m no reinstatements|annual layer 5m xs 5m limit 5m deductible 2m",
        ),
        (Question("annual_layer", (5e6, 1e7, 2e7, 0)), "annual layer 10m to 15m limit 20m"),
        (Question("mean_between", (6e7, 8e7), annual=True), "stop loss 20m xs 60m"),
        (Question("count", (0,)), "losses a year|number of claims per year|annual frequency"),
        (Question("count", (5e6,)), "losses above 5m a year|annual number of losses above 5m"),
        (Question("loss_level", (200,)), "return level 200 years|200-year loss"),
        (Question("loss_period", (5e7,)), "return period of 50m"),
        (Question("return_level", (200, 20)), "return level 200 years at 20 a year"),
    ],
)
def test_ways_to_write_one(meant, texts):
    for text in texts.split("|"):
        assert Question.parse(text) == meant, text


@pytest.mark.parametrize("per_year", [None, 2.5])
def test_every_kind_is_worded_and_read_back(per_year):
    for kind in (*OF_A_TOTAL, *YEAR_KINDS):
        question = Question(kind, (0.75, 3, 8, 2)[: len(ALL_KINDS[kind].inputs)], True, per_year)
        if per_year and kind in ("loss_level", "loss_period"):
            continue  # with a number a year, these are the return level and period as ever
        assert Question.parse(str(question)) == question
        assert "{" not in title(question, "losses") + meaning(question, "losses")


@pytest.mark.parametrize("text", ["aggregate layer 20m xs 60m", "annual layer 5 xs 5m limit 10m"])
def test_two_readings_are_asked_about(text):
    with pytest.raises(UnclearQuestionError) as raised:
        Question.parse(text)
    assert len(raised.value.readings) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("annual VaR 99.5%", "needs the number of losses a year"),
        ("return level 100 years", "needs the number of losses a year"),
        ("annual VaR 99.5% at 1m a year", "at most 100,000"),
        ("annual mean at 0 a year", "above 0"),
        ("5 xs 5 with 1.5 reinstatements", "whole number"),
        ("chance of using up 5 xs 5", "never used up"),
        ("annual failures 10", "not a question"),
        ("layer 10 annual deductible 5", "not a question"),
        ("losses per month", "counted by the year"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(siph.ModelError, match=message):
        Question.parse(text, data=siph.Lifetimes([1, 5, 20]))
