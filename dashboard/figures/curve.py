"""A named, coloured model: what the figures overlay."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from siph.diagnostics import Empirical, FittedLaw
from ..text import plot_text

if TYPE_CHECKING:
    from siph import JointModel


@dataclass(frozen=True)
class Curve:
    """One lifetime's model. `sample` is a group's own empirical curve, drawn in the same colour."""

    name: str
    colour: str
    law: FittedLaw
    sample: Empirical | None = None

    @property
    def label(self) -> str:
        return plot_text(self.name)


@dataclass(frozen=True)
class JointCurve:
    """A model of a pair, without covariates."""

    name: str
    colour: str
    model: JointModel

    @property
    def label(self) -> str:
        return plot_text(self.name)
