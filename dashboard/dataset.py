"""A file, the choices it was read with, and the lifetimes that came of it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from siph import Lifetimes, read_lifetimes
from siph.data.choices import Choices


@dataclass(frozen=True, eq=False)
class Dataset:
    """`name` is the user's text, to be escaped wherever it is shown. `suggested` holds keywords of `fit`."""

    name: str
    content: bytes = field(repr=False)
    choices: Choices
    lifetimes: Lifetimes
    suggested: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def read(
        cls, name: str, content: bytes, choices: Choices, suggested: Mapping[str, Any] | None = None
    ) -> Dataset:
        """Read `content`, or raise `DataError`."""
        lifetimes = read_lifetimes(content, **choices.as_keywords())
        return cls(name, content, choices, lifetimes, dict(suggested or {}))

    @cached_property
    def key(self) -> str:
        """A digest of the content and the choices."""
        digest = hashlib.sha256(self.content)
        digest.update(json.dumps(self.choices.as_keywords(), sort_keys=True).encode())
        return digest.hexdigest()[:16]
