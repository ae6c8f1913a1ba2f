"""What 0.2 worked out and saved with its fits is shown as it was, and not worked out again."""

from pathlib import Path

import pytest
from siph.dashboard.components import asking
from siph.dashboard.components.findings import Findings, estimate_table
from siph.dashboard.components.headline import headline
from siph.dashboard.session.workspace import read_workspace

from siph.uncertainty import Bands

SAVED = Path(__file__).parents[1] / "saved" / "workspace-v2-results.siph"


@pytest.fixture(scope="module")
def fits():
    return read_workspace(SAVED.read_bytes()).fits


def test_the_answers_and_the_headline(fits):
    single, automatic = (asking.kept_answers(fit, asking.last_request(fit, 0))[0] for fit in fits)
    assert (str(single.question), single.low, single.high) == (
        "beyond 90",
        0.37672057864059155,
        0.5053051144569094,
    )
    assert (automatic.low, automatic.high) == (0.38576779068314304, 0.5055133299081525)
    assert headline(fits[1]) == ["No sign of a heavy tail: the mean and the variance are probably finite."]


def test_the_bootstrap(fits):
    bands = Bands.from_dict(fits[0].extras["bootstrap"])
    table = estimate_table(fits[0], Findings(bands=bands), wait=False)
    assert ["50% quantile", "75", "7", "63 to 89", ""] in table.rows
    median = next(one for one in bands.estimates if one.name.startswith("50%"))
    assert (round(median.value, 2), round(median.low, 1), round(median.high, 1)) == (74.89, 62.6, 89.2)
    assert "From 39 resamples" in table.remarks[-1]
    assert (bands.survival[0].low <= bands.survival[0].high).all()


@pytest.mark.all_draws
def test_fits_by_group_open_with_their_shapes():
    apart, automatic = (
        fit.result for fit in read_workspace(SAVED.with_stem("workspace-v2-groups").read_bytes()).fits
    )
    assert (apart.label, list(apart.components)) == (
        "Weibull, separate by arm",
        ["arm = Obs", "arm = Lev+5FU"],
    )
    assert apart.model.loglik(apart.data) == pytest.approx(apart.loglik)
    assert list(automatic.shapes) == list(apart.components)
    assert len(automatic.draws()) == 200
