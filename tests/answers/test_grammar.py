"""A typed question is read as it was meant, or not at all."""

import csv
import itertools
import json
import random
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import siph
from siph.answers import FIELDS, KINDS, Question, UnclearQuestionError, meaning
from siph.answers.forms import FORMS
from siph.answers.grammar import _vocabulary
from siph.cli import main

with (Path(__file__).parent / "questions.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))


def read(text, unit=""):
    """The question, or None if it is refused."""
    try:
        return Question.parse(text, unit)
    except siph.ModelError:
        return None


def column(name, largest, **labels):
    return siph.Lifetimes([largest / 50, largest / 7, largest], names=[name], **labels)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["typed"])
def test_questions_that_people_typed(row):
    allowed = [Question.parse(row["means"]), *([None] if row["may refuse"] else [])]
    assert read(row["typed"], row["unit"]) in allowed


@pytest.mark.parametrize(
    ("kind", "numbers", "texts"),
    [
        ("layer", (5e6, 1e7), "layer 10m to 15m|layer between $10m and $15m|5MM xs 10MM|layer 10m–15m"),
        ("layer", (5e6, 1e7), "layer 5 000 000 xs 10 000 000|layer 5.000.000 xs 10'000'000|5mn x/s 10 mio"),
        ("layer", (5e6, 1e7), "layer with retention 10m and limit 5m|layer 5m excess of 10m per loss"),
        ("layer", (50, 100), "layer 50 100|layer(50, 100)|50xs100|layer 50 x 100|Layer: 50 above 100"),
        ("quantile", (0.995,), "VaR(99.5%)|VaR_0,995|value-at-risk at the 99.5% level|P99.5|VaR 1/200"),
        (
            "quantile",
            (0.995,),
            "What is the 99.5th percentile?|one in 200|exceedance 0.5%|VaR ９９.５ per cent",
        ),
        ("quantile", (0.1,), "B-10|B10 life|L10|90% reliability|10th centile"),
        ("return_level", (100, 8), "return level 100 at 2 per quarter|100-year loss at 8 claims p.a."),
        ("return_level", (100, 8), "return level 1200 months at 80 every 10 years|return_level 100.0 8.0"),
        ("beyond", (5000,), "P(X > 5k)|R(5000)|reliability 5000 km|survival at 5,000 cycles"),
        ("probability_by", (5,), "P(T <= 5)|failure probability within 5|unreliability at 5|F(5)"),
        ("conditional", (36, 24), "survival from 24 to 60|reliability given 24 for another 36"),
        ("ilf", (100, 10), "ilf 100/10|ILF from 10 to 100|increased limits factor 100 base 10"),
        ("failure_count", (9,), "prediction interval 9|how many failures in the next 9"),
    ],
)
def test_other_ways_to_write_one_question(kind, numbers, texts):
    for text in texts.split("|"):
        assert Question.parse(text) == Question(kind, numbers), text


@pytest.mark.parametrize(
    ("text", "named", "nearest"),
    [
        ("monthly VaR 99.5%", "'monthly'", "VaR 99.5%"),
        ("annual net VaR 99.5%", "'net'", "annual VaR 99.5%"),
        ("5m xs 5m with 2 paid reinstatements", "'paid'", "annual layer 5m xs 5m limit 10m"),
        ("layer 5q xs 4", "'q'", "layer 50 xs 100"),
        ("layer 5m xs 5m limit 10m", "'limit 10m'", "layer 50 xs 100"),
        ("survival 10²", "'²'", "survival at 5"),
        ("survival 5+", "'+'", "survival at 5"),
        ("hazzard 5", "'hazzard'", "hazard at 5"),
        ("cumulative hazard 5", "'cumulative'", "hazard at 5"),
        ("VaR 99% per month", "'per month'", "VaR 99.5%"),
        ("mean excess", "number is missing", "mean excess over 10"),
    ],
)
def test_a_refusal_names_what_is_wrong_and_the_nearest_forms(text, named, nearest):
    with pytest.raises(siph.ModelError) as refusal:
        Question.parse(text)
    cause, forms = str(refusal.value).split("knows.")[1].split("The nearest forms")
    assert named in cause
    assert nearest in forms


@pytest.mark.parametrize(
    ("text", "data", "message"),
    [
        ("survival 5" + " " * 200 + "years", column("t", 9), "too long"),
        ("reliability 5000 km", column("t", 90, unit="months"), "cannot convert"),
        ("reliability 5000 km", column("miles", 9000), "cannot convert"),
        ("$5 xs $5", column("loss (EUR)", 90), "cannot convert"),
        ("$5 xs £5", column("loss", 90), "cannot convert"),
        ("layer -$5 xs 3", column("loss", 90), "is not a question|above 0"),
        ("layer 10 to 5", column("loss", 90), "lower end first"),
        ("survival 90 180", column("t", 900), "part two numbers"),
        ("rmst 50%", column("t", 90), "is a share"),
        ("discounted mean 3%", column("t", 90), "per 12"),
    ],
)
def test_numbers_that_cannot_be_meant_are_refused(text, data, message):
    with pytest.raises(siph.ModelError, match=message):
        Question.parse(text, data=data)


@pytest.mark.parametrize(
    ("text", "data", "one", "other"),
    [
        ("survival at 18m", column("t", 90, unit="months"), "beyond 18", "beyond 18e6"),
        ("survival at 18m", column("t", 9, unit="years"), "beyond 1.5", "beyond 18e6"),
        ("survival at 18m", column("time", 90, field="survival"), "beyond 18", "beyond 18e6"),
        ("beyond $5bn", column("Loss ($m)", 9e4), "beyond 5000", "beyond 5e9"),
        ("beyond 5m", column("PaidThousands", 9e5), "beyond 5000", "beyond 5e6"),
        ("50m xs 50m", column("loss", 263), "50 xs 50", "5e7 xs 5e7"),
        ("layer 5-10m", column("loss", 9e7), "5m xs 5m", "9999995 xs 5"),
        ("beyond 500.000", column("loss", 9e5), "beyond 500", "beyond 5e5"),
        ("reliability 0.9", column("t", 9000), "quantile 10%", "beyond 0.9"),
        ("conditional 60 given 24", column("t", 90), "conditional 36 after 24", "conditional 60 after 24"),
    ],
)
def test_two_readings_are_asked_about(text, data, one, other):
    with pytest.raises(UnclearQuestionError, match="Which do you mean") as unclear:
        Question.parse(text, data=data)
    assert {Question.parse(one), Question.parse(other)} <= set(unclear.value.readings)
    assert all(Question.parse(str(reading), data=data) == reading for reading in unclear.value.readings)


def test_a_scale_is_taken_in_full_where_the_data_reach_it():
    assert Question.parse("$5m xs $5m", data=column("loss_usd", 2e6)).numbers == (5e6, 5e6)
    assert Question.parse("reliability 2m", data=column("cycles", 3e6, field="reliability")).numbers == (2e6,)
    assert Question.parse("reliability 500 copies", data=column("copies", 900)).numbers == (500,)


def test_every_example_is_read_and_every_question_is_read_back():
    assert all(Question.parse(form.example, "years").kind == form.kind for form in FORMS)
    rng = np.random.default_rng(1)
    for kind, _ in itertools.product(KINDS, range(40)):
        sizes = 10 ** rng.uniform(-6, 11, len(KINDS[kind].inputs))
        try:
            question = Question(kind, tuple(float(f"{size:.{rng.integers(1, 9)}g}") for size in sizes))
        except siph.ModelError:
            continue
        assert Question.parse(str(question), "days") == question
        assert all("{" not in meaning(question, field, "days") for field in FIELDS)


# Each question in its parts, which keep their meaning wherever they stand.
PARTS = [
    "layer|from 5000|to 9000",
    "layer|50|xs 100",
    "layer|limit 50|retention 100",
    "VaR|at 99.5%",
    "99th|percentile",
    "TVaR|99%",
    "reliability|90%",
    "survival|at 5 years",
    "conditional|reliability|after 4000|for 500",
    "conditional|survival|to 60|given 24",
    "return level|100 years|at 2 per month",
    "return period|of 50|at 20 a year",
    "ilf|100|over 10",
    "ilf|from 10|to 100",
    "restricted|mean|from 12|to 60",
    "discounted|mean|at 3%|to 240",
    "median|remaining life|at 10",
    "mean|excess|over 10",
    "probability|of failure|by 100",
    "hazard|at 7",
    "predicted|failures|in the next 12",
]
STRANGERS = "not no except net gross half twice minus plus ratio lakh x2 ± * + ~ ^ ! 7%"
# These do say something else: after a number they are its unit or scale, and the rest name or make a TVaR.
SUFFIXES = {"h", "s", "y", "b", "years"}
TVARS = {"t", "c", "tail", "conditional", "tvar", "cvar", "tailvar", "es", "cte", "tce"}


def test_swapping_two_parts_keeps_the_meaning_or_is_refused():
    for parts in (text.split("|") for text in PARTS):
        meant = Question.parse(" ".join(parts), "months")
        for order in itertools.permutations(parts):
            assert read(" ".join(order), "months") in (meant, None), order


def test_inserting_a_word_never_changes_the_meaning_in_silence():
    rng, known = random.Random(1), sorted(_vocabulary() - SUFFIXES)
    for text in (parts.replace("|", " ") for parts in PARTS):
        meant, words = Question.parse(text, "months"), text.split()
        telling = TVARS if meant.kind == "quantile" else set()

        def inserted(word, words=words):
            at = rng.randint(0, len(words))
            return " ".join([*words[:at], word, *words[at:]])

        for word in STRANGERS.split():
            assert read(changed := inserted(word), "months") is None, changed
        for word in sorted(set(rng.sample(known, 40)) - telling):
            assert read(changed := inserted(word), "months") in (meant, None), changed


def test_the_command_line_says_what_it_understood(tmp_path):
    (path := tmp_path / "claims.csv").write_text("loss\n1000000\n3000000\n8000000\n12000000\n")
    words = ["fit", str(path), "--law", "exponential", "--ask", "layer 5m to 10m"]
    run = CliRunner().invoke(main, words)
    assert "the part of each loss between 5m and 10m" in run.stderr
    cost = 6e6 * (np.exp(-5 / 6) - np.exp(-10 / 6))
    assert f"cost per loss  {round(cost, -5):,.0f} " in run.stdout
    printed = json.loads(CliRunner().invoke(main, [*words, "--json"]).stdout)
    assert printed["answers"]["rows"][0]["value"] == pytest.approx(cost, rel=1e-4)
