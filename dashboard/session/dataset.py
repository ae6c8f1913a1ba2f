"""A file, the choices it was read with, and the lifetimes that came of it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

from siph import Lifetimes
from siph.io import Choices, build_reading, read_table
from ..samples import FOLDER, SAMPLES
from .settings import Json


@dataclass(frozen=True, eq=False)
class Dataset:
    """`name` is the user's text, to be escaped wherever it is shown.

    `suggested` holds keywords of `fit`.
    """

    name: str
    content: bytes = field(repr=False)
    choices: Choices
    lifetimes: Lifetimes
    suggested: dict[str, Json] = field(default_factory=dict)

    @classmethod
    def read(
        cls,
        name: str,
        content: bytes,
        choices: Choices,
        suggested: Mapping[str, Json] | None = None,
    ) -> Dataset:
        """Read `content`, or raise `DataError`."""
        reading = build_reading(read_table(content, choices), choices)
        return cls(name, content, reading.choices, reading.lifetimes, dict(suggested or {}))

    @property
    def baselines(self) -> dict[str, str]:
        """The baseline level of each text covariate."""
        return {factor.name: factor.baseline for factor in self.lifetimes.factors if factor.baseline}

    @cached_property
    def key(self) -> str:
        """A digest of the content, the choices and the outcome, which another version may have read."""
        digest = hashlib.sha256(self.content)
        digest.update(json.dumps(self.choices.as_keywords(), sort_keys=True).encode())
        digest.update(self.lifetimes.fingerprint.encode() + self.lifetimes.covariates.tobytes())
        return digest.hexdigest()[:16]

    def accepts_fits_of(self, other: Dataset) -> bool:
        """Whether a fit to `other` describes these data too, and can be ranked with their own fits.

        The observations must be the same. So must the values of the fit's covariates: either these data
        have them, or they come from the same rows of the same file.
        """
        if self._observations != other._observations:
            return False
        own, theirs = self._covariates, other._covariates
        if any(own[name] != theirs[name] for name in own.keys() & theirs.keys()):
            return False
        return theirs.keys() <= own.keys() or self._rows == other._rows

    @cached_property
    def _observations(self) -> tuple[object, ...]:
        data = self.lifetimes
        years = None if data.year is None else data.year.tobytes()
        return data.fingerprint, data.threshold, data.n_below, data.calendar, years

    @cached_property
    def _covariates(self) -> dict[str, bytes]:
        data = self.lifetimes
        digests = (hashlib.sha256(column.tobytes()).digest() for column in data.covariates.T)
        return dict(zip(data.covariate_names, digests, strict=True))

    @cached_property
    def _rows(self) -> tuple[object, ...]:
        return hashlib.sha256(self.content).digest(), self.choices.sheet, self.choices.where


@cache
def sample_dataset(key: str) -> Dataset:
    """The sample, read once and shared by every user."""
    sample = SAMPLES[key]
    return Dataset.read(sample.file, (FOLDER / sample.file).read_bytes(), sample.choices, sample.suggested)
