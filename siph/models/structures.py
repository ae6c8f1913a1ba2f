"""Structures: which starting states, jumps and exits a fitted phase-type law may use."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.sparse.csgraph import connected_components

from siph.arrays import Mask, as_floats
from siph.errors import ModelError
from siph.families import look_up


@dataclass(frozen=True)
class Structure:
    """Where a chain may start, which `jumps` it may make, and from where it may exit.

    Attributes:
        moves: For a user's own structure, its `mask`. It is then for that number of phases alone.
        pi: The initial probabilities, if they are held.
    """

    name: str
    label: str
    starts_anywhere: bool
    jumps: Literal["any", "next", "none"]
    exits_anywhere: bool = True
    moves: tuple[tuple[bool, ...], ...] = ()
    pi: tuple[float, ...] = ()

    def mask(self, phases: int) -> Mask:
        """The allowed moves, shape (p + 1, p + 1): row p is the start, and column p the exit."""
        if self.moves:
            if phases != len(self.moves) - 1:
                raise ModelError(
                    f"The structure has {len(self.moves) - 1} phases, not {phases}. Make them agree."
                )
            return np.array(self.moves)
        allowed = np.zeros((phases + 1, phases + 1), bool)
        if self.jumps != "none":
            allowed[:phases, :phases] = np.eye(phases, k=1) if self.jumps == "next" else 1 - np.eye(phases)
        allowed[0 if self.exits_anywhere else phases - 1 : phases, phases] = True
        allowed[phases, : phases if self.starts_anywhere else 1] = True
        return allowed

    def identifiable(self, phases: int) -> int:
        """The number of parameters that the distribution determines; for a mask, the most that it can."""
        if self.moves:
            choices = self.mask(phases).sum(axis=1) - 1
            return min(phases + int(choices[: phases if self.pi else None].sum()), 2 * phases - 1)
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
_WRITTEN = re.compile(r"([01]+(?:/[01]+)*)(?: pi=([-+.,0-9e]+))?")


def structure_for(given: object, phases: int, pi: object = None) -> Structure:
    """The structure with this name, or with this mask of the allowed moves, and with π held at any `pi`.

    A mask has a row for each phase, and a column for each phase to jump to. It may be a text, as in
    "110/011/001". Its diagonal says which phases may exit: all of them, if it is empty. Or a further column
    says that. The chain may start in any phase, unless π is held.
    """
    known = structure_named(given) if isinstance(given, str) else _own(_as_mask(given))
    mask = known.mask(phases)
    return known if pi is None else _own(mask[:-1], pi)


@lru_cache(maxsize=64)
def structure_named(name: str) -> Structure:
    """One of `STRUCTURES`, or a user's own by its text."""
    if not (found := _WRITTEN.fullmatch(name[:2000])):
        return look_up(STRUCTURES, name, "structure")
    rows = [list(map(int, row)) for row in found[1].split("/")]
    return _own(_as_mask(rows), found[2] and found[2].split(","))


def phases_of(given: object) -> int:
    """The number of phases that a mask is for, or 0 for the name of a structure."""
    return max(len(structure_named(given).moves) - 1, 0) if isinstance(given, str) else len(_as_mask(given))


def _as_mask(given: object) -> Mask:
    values = as_floats(given, "structure", ModelError)
    if values.ndim != 2 or not values.size or values.shape[1] - len(values) not in (0, 1):
        raise ModelError(f"structure has shape {values.shape}. Give a name, or (p, p) entries of 0 and 1.")
    return values != 0


def _own(moves: Mask, pi: object = None) -> Structure:
    phases = len(moves)
    mask = np.ones((phases + 1, phases + 1), bool)
    mask[:-1, : moves.shape[1]] = moves
    if moves.shape[1] == phases and moves.diagonal().any():
        mask[:-1, -1] = moves.diagonal()
    np.fill_diagonal(mask, False)
    held: tuple[float, ...] = ()
    if pi is not None:
        start = as_floats(pi, "pi", ModelError)
        if start.shape != (phases,) or not (start.min() >= 0 and abs(start.sum() - 1) < 1e-6):
            raise ModelError(f"pi is {pi!r:.60}. Give {phases} probabilities that add up to 1.")
        held, mask[-1, :-1] = tuple(start.tolist()), start > 0
    # With the exit leading back to the start, every phase can then be reached from every other.
    if connected_components(mask, connection="strong")[0] > 1:
        raise ModelError(
            "In this structure some phase is never reached, or never leads to an exit. Allow a move."
        )
    name = "/".join("".join(map(str, row)) for row in mask[:-1].astype(int))
    label = f"moves {name}" + (f", π = {', '.join(f'{one:.3g}' for one in held)}" if held else "")
    name += f" pi={','.join(map(repr, held))}" if held else ""
    jumps: Literal["any", "next"] = "any" if np.tril(mask[:-1, :-1]).any() else "next"
    return Structure(name, label, False, jumps, False, tuple(map(tuple, mask.tolist())), held)
