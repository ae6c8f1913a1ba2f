"""The automatic fit of groups whose curves differ in more than a shift. The files are simulated."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

import siph
from siph.cli import main

FILES = Path(__file__).parent / "groups"


@cache
def fitted(name):
    return siph.fit_auto(
        siph.read_lifetimes(FILES / f"{name}.csv", covariates="line" if name == "segments" else "arm")
    )


def kaplan_meier_gap(data, time):
    """Placebo less drug by SciPy, and its Greenwood error."""
    survivals, variance = [], 0
    for arm in (0, 1):
        rows = data.subset(data.covariates[:, 0] == arm)
        curve = stats.ecdf(stats.CensoredData.right_censored(rows.time, ~rows.event)).sf
        ends = curve.confidence_interval()
        survivals.append(curve.evaluate(time))
        variance += ((ends.high.evaluate(time) - ends.low.evaluate(time)) / 3.92) ** 2
    return survivals[1] - survivals[0], variance**0.5


@pytest.mark.parametrize(("name", "time"), [("crossing", 40), ("delayed", 9), ("visits", 5)])
@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_the_gap_between_arms_is_kaplan_meiers(name, time):
    auto = fitted(name)
    gap, error = kaplan_meier_gap(auto.data, time)
    (row,) = (one for one in siph.answer(auto.data, auto, f"survival {time}") if one.contrast == "difference")
    assert abs(row.value - gap) < 0.5 * error
    assert row.low < gap < row.high
    assert row.data_high - row.data_low == pytest.approx(3.92 * error, rel=0.15)
    assert not auto.doubts
    assert auto.headline[0] == "The data support a shape of its own for each arm."


def test_curves_that_cross_get_no_single_ratio():
    auto = fitted("crossing")
    found = siph.answer(auto.data, auto, "rmst 40", level=None)
    assert found[3].value == pytest.approx(-1.6, abs=0.6)
    assert not found.ratios
    assert any("the curves cross near" in note for note in found.notes)


def test_visits_win_no_phases():
    auto = fitted("visits")
    assert max(one.result.n_params for one in auto.contenders) <= 5
    assert any("come in heaps" in note for note in auto.notes)


def test_each_line_of_business_gets_its_own_tail():
    auto = fitted("segments")
    _, motor, buildings, *_ = siph.answer(auto.data, auto, "VaR 99.5%")
    for row, truth in ((motor, 66_254), (buildings, 409_887)):
        assert row.low < truth < row.high
        assert row.value == pytest.approx(truth, rel=0.15)
    (tails,) = (part for part in auto.description() if getattr(part, "caption", "") == "Tails")
    assert [row[0] for row in tails.rows] == ["line = motor", "line = property"]


def test_one_shape_for_crossing_curves_is_doubted_and_its_answer_marked():
    options = "--covariate arm --law weibull --json"
    ran = CliRunner().invoke(
        main, ["fit", str(FILES / "crossing.csv"), *options.split(), "--ask", "survival 40"]
    )
    printed = json.loads(ran.stdout)
    assert any(doubt.startswith("misses the data for arm = ") for doubt in printed["doubts"])
    assert [row["disagrees"] for row in printed["answers"]["rows"] if row["contrast"] == "difference"] == [
        True
    ]


def test_groups_that_only_differ_in_speed_lean_on_one_shape_and_small_ones_have_it():
    rng = np.random.default_rng(2)
    arm = np.repeat([0, 1, 2], [200, 200, 8])
    data = siph.Lifetimes(
        rng.weibull(1.5, len(arm)) * np.exp(arm / 3), covariates=arm, covariate_names=["dose"]
    )
    auto = siph.fit_auto(data, laws=["weibull", "lognormal"])
    assert auto.shapes["dose = 2"] == 0
    assert max(auto.shapes.values()) < 0.9
    assert any("Too few events" in note for note in auto.notes)
    assert not siph.fit_auto(data, laws=["weibull", "lognormal"], separate=False).shapes
    again = siph.fit_auto(data, **auto.recipe().keywords)
    assert again.model == auto.model
