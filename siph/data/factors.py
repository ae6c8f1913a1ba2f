"""The structure of a covariate that has levels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from siph.errors import DataError


@dataclass(frozen=True)
class Factor:
    """A covariate with levels, which a model takes as one column of 0 and 1 for each level but one.

    Attributes:
        name: The covariate, such as "arm".
        baseline: The level at which every indicator is 0.
        levels: The other levels.
        columns: The name of each one's indicator among the covariates, such as "arm=Obs".
    """

    name: str
    baseline: str
    levels: tuple[str, ...]
    columns: tuple[str, ...]

    def __post_init__(self) -> None:
        lists = all(isinstance(part, list | tuple) for part in (self.levels, self.columns))
        texts = (self.name, self.baseline, *self.levels, *self.columns) if lists else (None,)
        if not all(isinstance(text, str) for text in texts) or not 0 < len(self.levels) == len(self.columns):
            raise DataError(
                "A factor needs a name, a baseline, and a column for each other level, all as text."
            )
        object.__setattr__(self, "levels", tuple(self.levels))
        object.__setattr__(self, "columns", tuple(self.columns))

    def to_dict(self) -> dict[str, str | list[str]]:
        """The factor as plain JSON values, which `Factor(**values)` reads."""
        return {
            "name": self.name,
            "baseline": self.baseline,
            "levels": list(self.levels),
            "columns": list(self.columns),
        }


def among(factors: Any, names: tuple[str, ...]) -> tuple[Factor, ...]:
    """Those of the factors, or of their dicts, whose indicators are all among the covariates `names`."""
    try:
        built = [factor if isinstance(factor, Factor) else Factor(**factor) for factor in factors]
    except TypeError:
        raise DataError("factors must be a list of Factor, or of what Factor.to_dict writes.") from None
    return tuple(factor for factor in built if set(factor.columns) <= set(names))
