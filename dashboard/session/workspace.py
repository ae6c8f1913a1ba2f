"""The workspace file: a ZIP archive of `workspace.json`, the files as given and the lifetimes as read."""

import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

from siph import DataError, Lifetimes, SiphError
from siph.fits import KINDS
from siph.io import MAX_BYTES, MEGABYTE, Choices
from .dataset import Dataset
from .members import Member, fetch, name_of, stow, to_bytes
from .settings import Json
from .state import SavedFit

FORMAT, VERSION = "siph-workspace", 3  # the latest; a file is written in the first version that can hold it
MANIFEST = "workspace.json"
MAX_MANIFEST_BYTES = 100 * MEGABYTE
MAX_ARRAY_BYTES = 4000 * MEGABYTE
MAX_DATASETS = 100
MAX_FITS = 2000
# Version 1 has no lifetimes, so its files are read again. These choices make the reader do as it did then.
VERSION_1_CHOICES: dict[str, Any] = {"reader_version": 1}

Read = Callable[[str], bytes]
_packed: WeakKeyDictionary[Dataset, tuple[dict[str, Any], dict[str, Member]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Workspace:
    """The open data and every fit. `selected` and `overlaid` hold the ids of some of the fits."""

    dataset: Dataset
    fits: Sequence[SavedFit]
    selected: frozenset[int] = frozenset()
    overlaid: frozenset[int] = frozenset()
    settings: Mapping[str, Json] = field(default_factory=dict)

    def datasets(self) -> list[Dataset]:
        """Each different reading of a file, the open one first."""
        every = [self.dataset, *(fit.dataset for fit in self.fits)]
        return list({(dataset.name, dataset.key): dataset for dataset in every}.values())

    def check_size(self) -> None:
        """Raise a `DataError` if the file could not be opened again."""
        datasets = self.datasets()
        _check_counts(len(datasets), len(self.fits))
        _check_size(sum(map(len, {dataset.content for dataset in datasets})), MAX_BYTES, "data")
        # An array that serves several readings is unpacked for each.
        arrays = (item for one in datasets for item in one.lifetimes.to_dict().values())
        _check_size(sum(getattr(item, "nbytes", 0) for item in arrays), MAX_ARRAY_BYTES, "lifetimes")


def is_workspace(content: bytes) -> bool:
    """Whether the file starts as one does."""
    return content.startswith(b"PK")


def write_workspace(workspace: Workspace) -> bytes:
    """The file's content, or a `DataError` if it is beyond the limits."""
    workspace.check_size()
    members: dict[str, Member] = {}
    manifest = json.dumps(pack(workspace, members))
    _check_size(len(manifest), MAX_MANIFEST_BYTES, "fits")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(MANIFEST, manifest)
        for name, member in members.items():
            archive.writestr(name, to_bytes(member))
    return buffer.getvalue()


def read_workspace(content: bytes) -> Workspace:
    """All of the workspace, or a `SiphError`. Nothing is unpacked to disk, and nothing in it is run."""
    with damage_explained(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        manifest = None
        if MANIFEST in archive.namelist():
            _check_size(archive.getinfo(MANIFEST).file_size, MAX_MANIFEST_BYTES, "fits")
            manifest = json.loads(_member(archive, MANIFEST))
        return unpack(
            manifest, lambda name: _member(archive, name), lambda name: archive.getinfo(name).file_size
        )


def pack(workspace: Workspace, members: dict[str, Member]) -> dict[str, Any]:
    """The manifest, as plain JSON values. What it refers to goes into `members`."""
    datasets = workspace.datasets()
    position = {(dataset.name, dataset.key): index for index, dataset in enumerate(datasets)}
    return {
        "format": FORMAT,
        "version": max(map(_version_for, datasets)),
        "datasets": [pack_dataset(dataset, members) for dataset in datasets],
        "fits": [
            {
                "dataset": position[fit.dataset.name, fit.dataset.key],
                "name": fit.name,
                "colour": fit.colour,
                "selected": fit.id in workspace.selected,
                "overlaid": fit.id in workspace.overlaid,
                "kind": fit.result.kind,
                "result": fit.result.to_dict(),
                "extras": stow(dict(fit.extras), members),
            }
            for fit in workspace.fits
        ],
        "settings": dict(workspace.settings),
    }


def unpack(manifest: Any, read: Read, size: Callable[[str], int]) -> Workspace:
    """Undo `pack`, for any version. `read` gives a member's bytes, and `size` how many there will be."""
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise DataError(
            "This is not a workspace or a model saved by siph. To open data, choose Upload in the sidebar."
        )
    if (version := manifest.get("version")) not in range(1, VERSION + 1):
        raise _newer(f"has format version {version!r:.20}, and this siph reads up to {VERSION}")
    _check_counts(len(manifest["datasets"]), len(manifest["fits"]))
    files = {saved["file"] for saved in manifest["datasets"]}
    _check_size(sum(map(size, files)), MAX_BYTES, "data")
    read_file, sizes = cache(read), []

    def member(name: str) -> bytes:
        if name in files and not name.startswith("arrays/"):
            return read_file(name)
        sizes.append(size(name))
        _check_size(sum(sizes), MAX_ARRAY_BYTES, "lifetimes")
        return read(name)

    datasets = [
        (_reread if version == 1 else unpack_dataset)(saved, member) for saved in manifest["datasets"]
    ]
    fits = dict(enumerate(manifest["fits"]))
    return Workspace(
        datasets[0],
        [_fit(index, saved, datasets, member) for index, saved in fits.items()],
        selected=frozenset(index for index, saved in fits.items() if saved["selected"]),
        overlaid=frozenset(index for index, saved in fits.items() if saved["overlaid"]),
        settings=dict(manifest.get("settings", {})),
    )


def pack_dataset(dataset: Dataset, members: dict[str, Member]) -> dict[str, Any]:
    """The data set's entry in a manifest. Its file and arrays go into `members`."""
    if dataset not in _packed:
        own: dict[str, Member] = {(file := name_of(dataset.content)): dataset.content}
        entry = {
            "name": dataset.name,
            "file": file,
            "choices": dataset.choices.as_keywords(),
            "lifetimes": stow(dataset.lifetimes.to_dict(), own),
        }
        _packed[dataset] = entry, own
    entry, own = _packed[dataset]
    members |= own
    return entry


def unpack_dataset(saved: dict[str, Any], read: Read) -> Dataset:
    """Undo `pack_dataset`. The reader has no part in this."""
    return Dataset(
        _text(saved["name"]),
        read(saved["file"]),
        Choices.from_keywords(saved["choices"]),
        Lifetimes.from_dict(fetch(saved["lifetimes"], read)),
    )


@contextmanager
def damage_explained() -> Iterator[None]:
    """A damaged workspace can fail in zipfile, zlib, json or NumPy, with a dozen unrelated exceptions."""
    try:
        yield
    except (SiphError, MemoryError):
        raise
    except Exception as error:
        raise DataError(
            f"The workspace file is damaged or incomplete ({type(error).__name__}). "
            "Open another copy, or save it again."
        ) from None


def _version_for(dataset: Dataset) -> int:
    data, choices = dataset.lifetimes, dataset.choices
    return (
        3 if data.calendar or data.cause_labels or data.people or choices.unit or choices.pool_causes else 2
    )


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more than the size that the archive declares, which has been checked."""
    info = archive.getinfo(name)
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile  # zipfile does not bound what the other methods unpack at once
    with archive.open(info) as member:
        return member.read(info.file_size + 1)


def _reread(saved: dict[str, Any], read: Read) -> Dataset:
    choices = Choices.from_keywords(VERSION_1_CHOICES | saved["choices"])
    return Dataset.read(_text(saved["name"]), read(saved["file"]), choices)


def _fit(index: int, saved: dict[str, Any], datasets: list[Dataset], read: Read) -> SavedFit:
    if (kind := saved.get("kind", "fit")) not in KINDS:
        raise _newer(f"holds a kind of fit, {kind!r:.20}, that this siph does not know")
    dataset = dict(enumerate(datasets))[saved["dataset"]]
    try:
        result = KINDS[kind].from_dict(saved["result"], dataset.lifetimes)
    except DataError:
        raise DataError(
            "A fit in the workspace does not belong to the data saved with it, so the file was changed. "
            "Open another copy."
        ) from None
    if result.model.dimension != dataset.lifetimes.dimension or not re.fullmatch(
        "#[0-9a-fA-F]{6}", saved["colour"]
    ):
        raise ValueError
    extras = dict(fetch(saved.get("extras", {}), read))
    return SavedFit(index, _text(saved["name"]), saved["colour"], dataset, result, extras)


def _text(value: str) -> str:
    return value[:300].encode(errors="replace").decode()


def _check_counts(datasets: int, fits: int) -> None:
    if datasets > MAX_DATASETS:
        raise _too_large(f"{MAX_DATASETS} data sets")
    if fits > MAX_FITS:
        raise _too_large(f"{MAX_FITS:,} fits")


def _check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise _too_large(f"{limit // MEGABYTE:,} MB of {what}")


def _too_large(limit: str) -> DataError:
    return DataError(f"The workspace holds more than the limit of {limit}. Remove some fits before saving.")


def _newer(finding: str) -> DataError:
    return DataError(f"The workspace {finding}. Upgrade siph to open it.")
