"""Each row's and each cluster's expected Θ, against the gamma frailty's closed form."""

import numpy as np
import pytest
from siph.dashboard.components.expected_scaling import scaling_table
from streamlit.testing.v1 import AppTest

from siph import Lifetimes, Model, PhaseType
from siph.io import csv_bytes
from siph.scalings import Gamma, Stable

ONE_PHASE = PhaseType([1], [[-1]])
LOMAX = Model(ONE_PHASE, scaling=Gamma(2))


def test_a_row_has_its_posterior_mean():
    rows = scaling_table(LOMAX, Lifetimes([3, 3, 1], [1, 0, 1], names=["row"]))
    assert list(rows["seen"]) == ["exact", "above", "exact"]
    assert rows["expected_scaling"].to_numpy() == pytest.approx([3 / 4, 2 / 4, 3 / 2])
    assert rows["relative_to_mean"].to_numpy() == pytest.approx([3 / 8, 2 / 8, 3 / 4])
    assert list(rows.columns[:2]) == ["row", "row"]


def test_a_cluster_pools_its_members_and_its_label_stays_text():
    rows = scaling_table(LOMAX, Lifetimes([3, 1, 2], [1, 0, 1], cluster=["=1+1", "=1+1", "b"]))
    assert rows["expected_scaling"].to_numpy() == pytest.approx([3 / 5, 3 / 3])
    assert csv_bytes(rows).decode("utf-8-sig").splitlines()[1].startswith("'=1+1,2.0,1.0,")


def test_a_scaling_without_a_mean_has_nothing_to_be_relative_to():
    rows = scaling_table(Model(ONE_PHASE, scaling=Stable(0.5)), Lifetimes([4.0, 9.0], [0, 1]))
    assert "relative_to_mean" not in rows
    assert rows["expected_scaling"][0] == pytest.approx(0.5 / np.sqrt(4))


def panel():
    from types import SimpleNamespace

    from siph.dashboard.components.expected_scaling import expected_scalings
    from siph.dashboard.session.dataset import Dataset
    from siph.dashboard.session.state import SavedFit

    import siph

    data = siph.Lifetimes([3, 1, 2], cluster=["*a*", "*a*", "b"])
    model = siph.Model(siph.PhaseType([1], [[-1]]), scaling=siph.scalings.Gamma(2))
    expected_scalings(SavedFit(1, "", "", Dataset("x.csv", b"", None, data), SimpleNamespace(model=model)))


def test_the_panel_gives_claytons_tau_and_ranks_the_clusters():
    app = AppTest.from_function(panel, default_timeout=60)
    app.session_state["expected_scaling"] = True
    assert not app.run().exception
    assert "τ = 0.200" in app.markdown[0].value
    assert list(app.table[0].value["cluster"]) == ["b", r"\*a\*"]
