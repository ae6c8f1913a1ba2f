import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from siph.dashboard.components.keeping import work
from siph.dashboard.session import workspace as module
from siph.dashboard.session.dataset import sample_dataset
from siph.dashboard.session.members import to_bytes
from siph.dashboard.session.state import Fits, Unfinished
from siph.dashboard.session.workspace import Workspace, read_workspace, write_workspace

import siph

SAVED = Path(__file__).parents[1] / "saved"
VERSION_1, VERSION_2 = ((SAVED / f"workspace-v{version}.siph").read_bytes() for version in (1, 2))
# Files that the first reader misunderstood, under the roles that it guessed and others a user might pick.
# The ages in its stata_names.csv are from the mgus2 data of R's survival package; the rest are made up.
CASES = (SAVED / "workspace-v1-cases.siph").read_bytes()


def summary(workspace):
    fits = [
        (fit.name, fit.colour, fit.dataset.name, fit.dataset.key, fit.result.to_dict())
        for fit in workspace.fits
    ]
    return workspace.dataset.key, fits, workspace.selected, workspace.overlaid


def edited(change, content=VERSION_2):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        manifest = json.loads(old.read("workspace.json"))
        change(manifest)
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == "workspace.json" else old.read(name))
    return buffer.getvalue()


@pytest.mark.parametrize("content", [VERSION_1, VERSION_2], ids=["version 1", "version 2"])
def test_a_saved_file_opens_with_its_data_roles_and_fits(content):
    workspace = read_workspace(content)
    assert workspace.dataset.name == "claims.csv"
    assert workspace.dataset.choices.as_keywords() == {"time": "paid", "event": "closed"}
    assert [fit.name for fit in workspace.fits] == ["Exponential", "=mine", "Lomax, 1 covariate", "Weibull"]
    assert (workspace.selected, workspace.overlaid) == ({1, 3}, {0, 2})
    assert workspace.fits[3].dataset.choices.excess_over == 2
    for fit in workspace.fits:
        assert fit.result.model.loglik(fit.dataset.lifetimes) == pytest.approx(fit.result.loglik, abs=1e-6)


def test_version_1_fits_stay_on_the_data_they_were_made_on():
    fits = read_workspace(CASES).fits
    assert (
        len(fits) == len(json.loads(zipfile.ZipFile(io.BytesIO(CASES)).read("workspace.json"))["fits"]) > 25
    )
    for fit in fits:
        loglik = fit.result.model.loglik(fit.dataset.lifetimes)
        assert loglik == pytest.approx(fit.result.loglik, abs=1e-4), (fit.dataset.name, fit.dataset.choices)


def test_a_version_1_file_with_changed_roles_is_refused():
    with pytest.raises(siph.DataError, match="does not belong to the data"):
        read_workspace(edited(lambda saved: saved["datasets"][0]["choices"].pop("event"), VERSION_1))


@pytest.mark.parametrize("old", [VERSION_1, CASES], ids=["claims", "cases"])
def test_once_saved_again_it_opens_the_same_without_the_reader(old, monkeypatch):
    workspace = read_workspace(old)
    workspace.fits[0].extras["resamples"] = {"seed": 1, "values": np.arange(3.0)}
    content = write_workspace(workspace)
    monkeypatch.delattr(module.Dataset, "read")
    again = read_workspace(content)
    assert summary(again) == summary(workspace)
    for first, second in zip(workspace.fits, again.fits, strict=True):
        np.testing.assert_equal(first.dataset.lifetimes.to_dict(), second.dataset.lifetimes.to_dict())
        np.testing.assert_equal(first.extras, second.extras)
        assert first.dataset.baselines == second.dataset.baselines
    files = [name for name in zipfile.ZipFile(io.BytesIO(content)).namelist() if name.startswith("data/")]
    assert len(files) == len({fit.dataset.content for fit in workspace.fits})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda saved: saved.update(version=99), "Upgrade siph"),
        (lambda saved: saved.update(format="other"), "not a workspace"),
        (lambda saved: saved.update(datasets=[]), "damaged"),
        (lambda saved: saved.update(fits=saved["fits"] * 600), "limit of 2,000 fits"),
        (lambda saved: saved["fits"][0].update(dataset=-1), "damaged"),
        (lambda saved: saved["fits"][0].update(colour="red; x"), "damaged"),
        (lambda saved: saved["fits"][0].update(name=None), "damaged"),
        (lambda saved: saved["fits"][0]["result"].pop("loglik"), "damaged"),
        (lambda saved: saved["fits"][0].update(kind="other"), "Upgrade siph"),
        (lambda saved: saved["fits"][3].update(dataset=0), "does not belong to the data"),
        (lambda saved: saved["datasets"][0].pop("lifetimes"), "damaged"),
    ],
)
def test_a_changed_file_is_refused_with_its_cause(change, message):
    with pytest.raises(siph.SiphError, match=message):
        read_workspace(edited(change))


def test_damage_anywhere_gives_our_error_or_the_same_workspace():
    rng, intact = np.random.default_rng(0), summary(read_workspace(VERSION_2))
    refused = 0
    for place in rng.integers(len(VERSION_2), size=60):
        flipped = bytearray(VERSION_2)
        flipped[place] ^= 1 << rng.integers(8)
        for content in (bytes(flipped), VERSION_2[:place]):
            try:
                assert summary(read_workspace(content)) == intact
            except siph.SiphError:
                refused += 1
    assert refused > 90


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_MANIFEST_BYTES", "MAX_ARRAY_BYTES"])
def test_sizes_are_checked_as_unpacked(limit, monkeypatch):
    monkeypatch.setattr(module, limit, 100)
    with pytest.raises(siph.DataError, match="more than the limit"):
        read_workspace(VERSION_2)


def test_a_workspace_that_could_not_be_opened_is_not_saved(monkeypatch):
    workspace = read_workspace(VERSION_1)
    monkeypatch.setattr(module, "MAX_FITS", 3)
    with pytest.raises(siph.DataError, match="Remove some fits"):
        write_workspace(workspace)


def test_a_search_that_was_running_comes_back_as_stopped(monkeypatch):
    dataset, fits = sample_dataset("generator_fans"), Fits()
    monkeypatch.setattr(work.state, "fits", lambda: fits)
    reports = []
    siph.fit_auto(dataset.lifetimes, callback=lambda now: reports.append(now) or now.finished > 2)
    root, members = work.Work(
        Workspace(dataset, []), "Sample", (), Unfinished(dataset, reports[-1], {}), ()
    ).packed()
    monkeypatch.setattr(work, "open_dataset", lambda *_: None)
    assert work.restore(root, lambda name: to_bytes(members[name]))
    (fit,) = fits.all()
    assert (fit.result.weights, fit.result.stopped) == (reports[-1].weights, True)
