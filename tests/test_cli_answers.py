"""The three jobs, laws, held parameters and the automatic fit on the command line."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import siph
from siph.cli import main

SAMPLES, CASES = Path(__file__).parents[1] / "sample_data", Path(__file__).parent / "io" / "cases"


def run(*arguments):
    return CliRunner().invoke(main, ["fit", *map(str, arguments)], catch_exceptions=False)


def rows(*arguments):
    return json.loads(run(*arguments, "--json").stdout)["answers"]["rows"]


def test_a_layer_in_original_amounts_is_what_the_library_gives(sample):
    (layer,) = rows(
        SAMPLES / "danish_fire.csv", "--time", "loss", "--excess-over", 1, "--auto", "--ask", "layer 50 xs 50"
    )
    data = sample("danish_fire", time="loss", excess_over=1)
    (same,) = siph.answer(data, siph.fit_auto(data), "layer 50 xs 50")
    assert layer["observed"] == pytest.approx(0.0828, abs=5e-5)
    assert [layer[key] for key in ("value", "low", "high")] == pytest.approx(
        [same.value, same.low, same.high]
    )
    assert layer["low"] < 0.0828 < layer["high"]


def test_a_trials_restricted_means_and_their_difference():
    found = rows(SAMPLES / "colon_trial.csv", "--covariate", "arm", "--law", "burr", "--ask", "rmst 5")
    arms = [row["observed"] for row in found if row["group"] and not row["contrast"]]
    (difference,) = (row for row in found if row["contrast"] == "difference")
    assert arms == pytest.approx([3.972, 3.667], abs=5e-4)
    assert difference["low"] < 3.667 - 3.972 < difference["high"]


def test_a_b10_life_and_the_failures_to_expect():
    b10, failures = rows(
        CASES / "units_in_state.csv", "--law", "weibull", "--ask", "B10", "--ask", "failures 1000"
    )
    assert (b10["value"], failures["value"]) == pytest.approx((998, 13.1), rel=4e-3)
    assert (b10["low"], b10["high"]) == pytest.approx((626, 1591), rel=0.1)


def test_with_an_entry_the_figures_are_about_the_reported_losses():
    request = [
        SAMPLES / "danish_fire.csv",
        "--time",
        "loss",
        "--entry",
        1,
        "--law",
        "lomax",
        "--ask",
        "median",
    ]
    (seen,), (hidden,) = rows(*request), rows(*request, "--population", "ground-up")
    assert seen["value"] == pytest.approx(seen["observed"], rel=0.03)
    assert hidden["value"] < 1 < seen["value"]
    assert seen["population"] in run(*request).stdout


def test_a_fit_that_fails_the_tail_check_points_to_auto():
    shown = run(SAMPLES / "danish_fire.csv", "--time", "loss", "--law", "weibull", "--no-intervals")
    assert "FAILED" in shown.stdout
    assert "--auto" in shown.stderr


def test_an_automatic_fit_prints_its_headline_and_saves_its_model(tmp_path):
    shown = run(CASES / "light_tail.csv", "--auto", "--save", tmp_path / "model.json").stdout
    assert all(
        words in shown for words in ("Half last beyond about 790", "Tail check", "95% interval", "Far tail")
    )
    assert siph.load(tmp_path / "model.json").median() == pytest.approx(800, rel=0.2)


def test_parameters_and_coefficients_can_be_held():
    request = [SAMPLES / "colon_trial.csv", "--covariate", "arm", "--phases", 1, "--no-intervals", "--json"]
    held = json.loads(run(*request, "--fix", "alpha=1").stdout)
    assert (held["loglik"], held["n_params"]) == pytest.approx((-944.162, 3), abs=1e-3)
    assert json.loads(run(*request, "--fix", "arm=Obs=0").stdout)["model"]["margins"][0]["coefficients"] == [
        0
    ]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--fix", "alpha"], "NAME=NUMBER"),
        (["--auto", "--fix", "alpha=1"], "--fix is for a single model"),
        (["--ask", "wealth"], "not a question"),
        (["--by", "age"], "--by takes a covariate"),
    ],
)
def test_bad_requests_are_refused_before_any_fit(flags, message):
    refused = run(CASES / "light_tail.csv", *flags)
    assert refused.exit_code
    assert message in refused.stderr
