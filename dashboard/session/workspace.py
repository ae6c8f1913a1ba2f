"""The workspace file: a ZIP archive of `workspace.json` and the data files as they were given."""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from siph import DataError, FitResult, SiphError
from siph.comparison import require_same_data
from siph.io import MAX_BYTES, MEGABYTE, Choices
from .dataset import Dataset
from .state import SavedFit

FORMAT, VERSION = "siph-workspace", 1
MANIFEST = "workspace.json"
MAX_MANIFEST_BYTES = 100 * MEGABYTE
MAX_DATASETS = 100
MAX_FITS = 2000


@dataclass(frozen=True)
class Workspace:
    """The open data and every fit. `selected` and `overlaid` hold the ids of some of the fits."""

    dataset: Dataset
    fits: Sequence[SavedFit]
    selected: frozenset[int] = frozenset()
    overlaid: frozenset[int] = frozenset()

    def datasets(self) -> list[Dataset]:
        """Each different reading of a file, the open one first."""
        every = [self.dataset, *(fit.dataset for fit in self.fits)]
        return list({(dataset.name, dataset.key): dataset for dataset in every}.values())

    def check_size(self) -> None:
        """Raise a `DataError` if the file could not be opened again."""
        datasets = self.datasets()
        _check_counts(len(datasets), len(self.fits))
        _check_data(sum(map(len, {dataset.content for dataset in datasets})))


def is_workspace(content: bytes) -> bool:
    """Whether the file starts as one does."""
    return content.startswith(b"PK")


def write_workspace(workspace: Workspace) -> bytes:
    workspace.check_size()
    datasets = workspace.datasets()
    position = {(dataset.name, dataset.key): index for index, dataset in enumerate(datasets)}
    members = {one.content: f"data/{hashlib.sha256(one.content).hexdigest()[:16]}" for one in datasets}
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "datasets": [
            {"name": one.name, "file": members[one.content], "choices": one.choices.as_keywords()}
            for one in datasets
        ],
        "fits": [
            {
                "dataset": position[fit.dataset.name, fit.dataset.key],
                "name": fit.name,
                "colour": fit.colour,
                "selected": fit.id in workspace.selected,
                "overlaid": fit.id in workspace.overlaid,
                "result": fit.result.to_dict(),
            }
            for fit in workspace.fits
        ],
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(MANIFEST, json.dumps(manifest))
        for content, member in members.items():
            archive.writestr(member, content)
    return buffer.getvalue()


def read_workspace(content: bytes) -> Workspace:
    """All of the workspace, or a `SiphError`. Nothing is unpacked to disk, and nothing in it is run."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            manifest = _manifest(archive)
            _check_counts(len(manifest["datasets"]), len(manifest["fits"]))
            members = {saved["file"] for saved in manifest["datasets"]}
            _check_data(sum(archive.getinfo(member).file_size for member in members))
            files = {member: _member(archive, member) for member in members}
        datasets = [_dataset(saved, files) for saved in manifest["datasets"]]
        saved_fits = dict(enumerate(manifest["fits"]))
        return Workspace(
            datasets[0],
            [_fit(index, saved, datasets) for index, saved in saved_fits.items()],
            *(
                frozenset(index for index, saved in saved_fits.items() if saved[mark])
                for mark in ("selected", "overlaid")
            ),
        )
    except (SiphError, MemoryError):
        raise
    except Exception as error:
        # A damaged archive can fail in zipfile, zlib or json, with any of a dozen unrelated exceptions.
        raise DataError(
            f"The workspace file is damaged or incomplete ({type(error).__name__}). "
            "Open another copy, or save it again."
        ) from None


def _manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    manifest = None
    if MANIFEST in archive.namelist():
        if archive.getinfo(MANIFEST).file_size > MAX_MANIFEST_BYTES:
            raise _too_large(f"{MAX_MANIFEST_BYTES // MEGABYTE} MB of fits")
        manifest = json.loads(_member(archive, MANIFEST))
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise DataError(
            "This is not a workspace or a model saved by siph. To open data, choose Upload in the sidebar."
        )
    if manifest.get("version") != VERSION:
        raise DataError(
            f"The workspace has format version {manifest.get('version')!r:.20}, and this siph reads "
            f"{VERSION}. Upgrade siph to open it."
        )
    return manifest


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more than the size that the archive declares, which has been checked."""
    info = archive.getinfo(name)
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile  # zipfile does not bound what the other methods unpack at once
    with archive.open(info) as member:
        return member.read(info.file_size + 1)


def _dataset(saved: dict[str, Any], files: dict[str, bytes]) -> Dataset:
    return Dataset.read(_text(saved["name"]), files[saved["file"]], Choices.from_keywords(saved["choices"]))


def _fit(index: int, saved: dict[str, Any], datasets: list[Dataset]) -> SavedFit:
    dataset, result = dict(enumerate(datasets))[saved["dataset"]], FitResult.from_dict(saved["result"])
    try:
        require_same_data(dataset.lifetimes, result)
    except DataError:
        raise DataError(
            "A fit in the workspace does not belong to the data saved with it, so the file was changed. "
            "Open another copy."
        ) from None
    if result.model.dimension != dataset.lifetimes.dimension or not re.fullmatch(
        "#[0-9a-fA-F]{6}", saved["colour"]
    ):
        raise ValueError
    return SavedFit(index, _text(saved["name"]), saved["colour"], dataset, result)


def _text(value: str) -> str:
    return value[:300].encode(errors="replace").decode()


def _check_counts(datasets: int, fits: int) -> None:
    if datasets > MAX_DATASETS:
        raise _too_large(f"{MAX_DATASETS} data sets")
    if fits > MAX_FITS:
        raise _too_large(f"{MAX_FITS:,} fits")


def _check_data(size: int) -> None:
    if size > MAX_BYTES:
        raise _too_large(f"{MAX_BYTES // MEGABYTE} MB of data")


def _too_large(limit: str) -> DataError:
    return DataError(f"The workspace holds more than the limit of {limit}. Remove some fits before saving.")
