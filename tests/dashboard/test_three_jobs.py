"""From upload to report: comparing a trial's arms and finding a B10 life. A browser prices a layer."""

import json
import re
from pathlib import Path

import pytest
from siph.dashboard.components.exports import report
from siph.dashboard.components.findings import Findings

from tests.dashboard.pages import (
    answered,
    cells,
    chosen,
    open_tab,
    plain,
    press,
    session,
    settled,
    turn_to,
    upload,
    words,
)

ROOT = Path(__file__).parents[2]


def opened(path):
    return upload(session("fit"), "mine.csv", (ROOT / path).read_bytes())


def row(app, text, below=0):
    """The cells of the answers' row with this text, or of one `below` it, after the first."""
    lines = next(one.value for one in app.table if "Figure" in one.value).map(plain).values.tolist()
    return lines[next(i for i, line in enumerate(lines) if text in line[0]) + below][1:]


def numbers(text):
    return [float(one.replace(",", "").replace("−", "-")) for one in re.findall(r"−?[\d,]+\.?\d*", text)]


def assert_reported(app, shown):
    (fit,) = app.session_state["fits"].all()
    page = report.fit_report(fit, Findings()).decode()
    assert all(f"<td>{cell.strip()}</td>" in page for cell in shown)
    assert not app.error


def test_the_arms_of_a_trial_are_compared():
    app = press(opened("sample_data/colon_trial.csv"), "fit_by_groups")
    assert "arm: Lev+5FU against Obs" in cells(app)
    settled(app.text_input(key="ask_0").set_value("restricted mean 5").run())
    shown, seen = row(app, "Restricted mean to 5"), row(app, "Restricted mean to 5", below=1)
    assert [numbers(cell)[0] for cell in seen] == [3.67, 3.97, 0.31]
    groups = ("arm = Obs", "arm = Lev+5FU", "arm = Lev+5FU minus Obs")
    assert [round(answered(app, "mean to 5", one).observed, 3) for one in groups] == [3.667, 3.972, 0.305]
    assert "Restricted mean to 5 years: higher for Lev+5FU than for Obs." in words(app)
    for cell, (observed, *_) in zip(shown, map(numbers, seen), strict=True):
        value, low, high = numbers(cell)
        assert low < observed < high
        assert value == pytest.approx(observed, abs=0.1)
    assert_reported(app, [*shown, *seen])


def test_arms_that_cross_get_their_own_curves_their_gap_and_their_tails():
    app = press(opened("tests/automatic/groups/crossing.csv"), "fit_by_groups")
    assert "The data support a shape of its own for each arm" in words(app)
    settled(app.text_input(key="ask_0").set_value("survival 40").run())
    assert numbers(row(app, "Survival at 40")[2])[0] == pytest.approx(41, abs=2)
    (gap,) = (one.proto.spec for one in app.get("plotly_chart") if "Gap in survival" in one.proto.spec)
    assert [trace["name"] for trace in json.loads(gap)["data"]][:2] == ["95% band", "Data alone"]
    (tails,) = open_tab(app, "Tail").table
    assert list(tails.value["Whose tail"].map(plain))[:2] == ["arm = Placebo", "arm = Drug"]

    press(chosen(app, "shortcut", "Weibull"), "fit_start")
    assert "The model contradicts the data: for arm" in plain(app.warning[0].value)
    press(chosen(app, "separate", "by arm"), "fit_start")
    turn_to(app, "compare")
    assert "Weibull, separate by arm, 1 covariate leads by" in words(app)
    assert "Survival: arm = Drug" in words(app)


@pytest.mark.all_draws
def test_a_b10_life_and_the_failures_to_come():
    app = press(chosen(opened("tests/io/cases/units_in_state.csv"), "shortcut", "Weibull"), "fit_start")
    b10, failures = row(app, "B10 life"), row(app, "in the next 1,000")
    life = answered(app, "B10 life")
    assert (numbers(b10[0]), round(life.value, 1)) == ([1000], 998.2)
    assert [life.low, life.high] == pytest.approx(
        [596.5, 1748.9], rel=0.08
    )  # the profile likelihood's, by SciPy
    assert (numbers(failures[0]), failures[2].strip()) == ([13.1], "beyond the data")
    (paper,) = (one.proto.spec for one in app.get("plotly_chart") if "on Weibull paper" in one.proto.spec)
    assert "95% band" in [trace.get("name") for trace in json.loads(paper)["data"]]
    assert_reported(app, [*b10, *failures])
