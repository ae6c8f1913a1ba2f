"""Structures: which starting states, jumps and exits a fitted phase-type law may use."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from siph.arrays import Mask


@dataclass(frozen=True)
class Structure:
    """Where a chain may start, which `jumps` it may make, and from where it may exit."""

    name: str
    label: str
    starts_anywhere: bool
    jumps: Literal["any", "next", "none"]
    exits_anywhere: bool = True

    def mask(self, phases: int) -> Mask:
        """The allowed moves, shape (p + 1, p + 1): row p is the start, and column p the exit."""
        allowed = np.zeros((phases + 1, phases + 1), bool)
        if self.jumps != "none":
            allowed[:phases, :phases] = np.eye(phases, k=1) if self.jumps == "next" else 1 - np.eye(phases)
        allowed[0 if self.exits_anywhere else phases - 1 : phases, phases] = True
        allowed[phases, : phases if self.starts_anywhere else 1] = True
        return allowed

    def identifiable(self, phases: int) -> int:
        """The number of parameters that the distribution determines."""
        return 2 * phases - 1 if self.exits_anywhere else phases


STRUCTURES = {
    structure.name: structure
    for structure in (
        Structure("general_coxian", "General Coxian", True, "next"),
        Structure("general", "General", True, "any"),
        Structure("coxian", "Coxian", False, "next"),
        Structure("hyperexponential", "Hyperexponential", True, "none"),
        Structure("generalized_erlang", "Generalised Erlang", False, "next", exits_anywhere=False),
    )
}
