import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from siph.dashboard.session import workspace as module
from siph.dashboard.session.workspace import read_workspace, write_workspace

import siph

VERSION_1 = (Path(__file__).parents[1] / "saved" / "workspace-v1.siph").read_bytes()


def summary(workspace):
    fits = [
        (fit.name, fit.colour, fit.dataset.name, fit.dataset.key, fit.result.to_dict())
        for fit in workspace.fits
    ]
    return workspace.dataset.key, fits, workspace.selected, workspace.overlaid


def edited(change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(VERSION_1)) as old, zipfile.ZipFile(buffer, "w") as new:
        manifest = json.loads(old.read("workspace.json"))
        change(manifest)
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == "workspace.json" else old.read(name))
    return buffer.getvalue()


def test_a_version_1_file_opens_with_its_data_roles_and_fits():
    workspace = read_workspace(VERSION_1)
    assert workspace.dataset.name == "claims.csv"
    assert workspace.dataset.choices.as_keywords() == {"time": "paid", "event": "closed"}
    assert [fit.name for fit in workspace.fits] == ["Exponential", "=mine", "Lomax, 1 covariate", "Weibull"]
    assert (workspace.selected, workspace.overlaid) == ({1, 3}, {0, 2})
    assert workspace.fits[3].dataset.choices.excess_over == 2
    for fit in workspace.fits:
        assert fit.result.model.loglik(fit.dataset.lifetimes) == pytest.approx(fit.result.loglik, abs=1e-6)


def test_saving_again_changes_nothing_and_stores_the_file_once():
    workspace = read_workspace(VERSION_1)
    content = write_workspace(workspace)
    assert summary(read_workspace(content)) == summary(workspace)
    assert len(zipfile.ZipFile(io.BytesIO(content)).namelist()) == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda saved: saved.update(version=2), "Upgrade siph"),
        (lambda saved: saved.update(format="other"), "not a workspace"),
        (lambda saved: saved.update(datasets=[]), "damaged"),
        (lambda saved: saved.update(fits=saved["fits"] * 600), "limit of 2,000 fits"),
        (lambda saved: saved["fits"][0].update(dataset=-1), "damaged"),
        (lambda saved: saved["fits"][0].update(colour="red; x"), "damaged"),
        (lambda saved: saved["fits"][0].update(name=None), "damaged"),
        (lambda saved: saved["fits"][0]["result"].pop("loglik"), "damaged"),
        (lambda saved: saved["datasets"][0]["choices"].pop("event"), "does not belong to the data"),
    ],
)
def test_a_changed_file_is_refused_with_its_cause(change, message):
    with pytest.raises(siph.SiphError, match=message):
        read_workspace(edited(change))


def test_damage_anywhere_gives_our_error_or_the_same_workspace():
    rng, intact = np.random.default_rng(0), summary(read_workspace(VERSION_1))
    refused = 0
    for place in rng.integers(len(VERSION_1), size=60):
        flipped = bytearray(VERSION_1)
        flipped[place] ^= 1 << rng.integers(8)
        for content in (bytes(flipped), VERSION_1[:place]):
            try:
                assert summary(read_workspace(content)) == intact
            except siph.SiphError:
                refused += 1
    assert refused > 90


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_MANIFEST_BYTES"])
def test_sizes_are_checked_as_unpacked(limit, monkeypatch):
    monkeypatch.setattr(module, limit, 100)
    with pytest.raises(siph.DataError, match="more than the limit"):
        read_workspace(VERSION_1)


def test_a_workspace_that_could_not_be_opened_is_not_saved(monkeypatch):
    workspace = read_workspace(VERSION_1)
    monkeypatch.setattr(module, "MAX_FITS", 3)
    with pytest.raises(siph.DataError, match="Remove some fits"):
        write_workspace(workspace)
