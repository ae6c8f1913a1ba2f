"""A file, the choices it was read with, and the lifetimes that came of it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from siph import Lifetimes
from siph.io import Choices, Table, build_reading, read_table
from ..samples import FOLDER, SAMPLES


@dataclass(frozen=True, eq=False)
class Dataset:
    """`name` is the user's text, to be escaped wherever it is shown.

    `suggested` holds keywords of `fit`.
    """

    name: str
    content: bytes = field(repr=False)
    choices: Choices
    lifetimes: Lifetimes
    suggested: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def read(
        cls,
        name: str,
        content: bytes,
        choices: Choices,
        suggested: Mapping[str, Any] | None = None,
        table: Table | None = None,
    ) -> Dataset:
        """Read `content`, or raise `DataError`. A `table` already cut from it saves parsing it again."""
        reading = build_reading(table or read_table(content, choices), choices)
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


@cache
def sample_dataset(key: str) -> Dataset:
    """The sample, read once and shared by every user."""
    sample = SAMPLES[key]
    return Dataset.read(sample.file, (FOLDER / sample.file).read_bytes(), sample.choices, sample.suggested)
