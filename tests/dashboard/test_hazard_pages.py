"""Causes and a mortality table, with groups, on every tab and in every download."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from siph.dashboard.components.exports.report import fit_report
from siph.dashboard.components.exports.script import script
from siph.dashboard.components.findings import Findings
from siph.dashboard.session.dataset import sample_dataset
from siph.dashboard.session.workspace import Workspace, read_workspace, write_workspace

import siph
from tests.dashboard.pages import (
    answered,
    cells,
    chosen,
    made_data,
    open_tab,
    press,
    session,
    settled,
    turn_to,
    upload,
    words,
)

SAVED = Path(__file__).parents[1] / "saved" / "workspace-v3-hazards.siph"


def with_sites(sample, rows):
    dataset = sample_dataset(sample)
    table = pd.read_csv(io.BytesIO(dataset.content)).sample(rows, random_state=0)
    table["site"] = np.resize(["north", "south"], rows)
    return made_data(table, **dataset.choices.as_keywords() | {"covariates": "site"})


@pytest.mark.parametrize(
    ("sample", "rows", "tail"), [("failure_modes", 120, "Wear alone"), ("elderly", 200, "The excess hazard")]
)
def test_groups_go_through_every_tab_and_download(sample, rows, tail, tmp_path, capsys):
    app = press(chosen(session("fit", with_sites(sample, rows)), "shortcut", "Weibull"), "fit_start")
    assert "no clear difference between north and south" in words(app)
    shown = app.table[0].value.iloc[0, 1].partition(" ")[0].replace("\\", "")
    for label in ("Checks", "Model", "Tail"):
        assert not open_tab(app, label).error
    assert tail in cells(app) and "site = south" in cells(app)

    (fit,) = app.session_state["fits"].all()
    assert "The hazard, as a stack" in fit_report(fit, Findings()).decode()
    (tmp_path / "made.csv").write_bytes(fit.dataset.content)
    exec(script(fit).replace("sys.argv[1] if sys.argv[1:] else ", ""), {"__file__": str(tmp_path / "x.py")})
    assert shown in capsys.readouterr().out
    (again,) = read_workspace(write_workspace(Workspace(fit.dataset, [fit]))).fits
    assert again.result.whole_model == fit.result.whole_model
    assert not turn_to(app, "compare").error


def test_the_shipped_table_asks_for_its_year_and_then_fits_again():
    app = upload(session("fit"), "patients.csv", sample_dataset("elderly").content)
    press(chosen(app, "shortcut", "Lognormal"), "fit_start")
    settled(app.text_input(key="ask_0").set_value("survival 20").run())
    before = answered(app, "Survival at 20").value
    assert "in which the follow-up began" in words(press(app, "mortality_us"))
    settled(next(one for one in app.button if one.label == "About 2000").click().run())
    assert answered(app, "Survival at 20").value < 0.07 < 0.15 < before
    assert "people age" not in words(app)


def test_saved_fits_of_both_kinds_open():
    single, automatic, ageing = (fit.result for fit in read_workspace(SAVED.read_bytes()).fits)
    assert (single.kind, automatic.kind) == ("causes", "automatic by cause")
    assert single.model.sf(400) == pytest.approx(0.0787, rel=1e-3)
    assert automatic.model.labels == ("Surge", "Wear")
    assert ageing.distribution().sf(20) == pytest.approx(0.0412, rel=0.01)
    assert siph.from_dict(json.loads(json.dumps(ageing.whole_model.to_dict()))) == ageing.whole_model
