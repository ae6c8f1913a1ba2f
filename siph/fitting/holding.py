"""Parameters held at given values: reading what the user wrote."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import NamedTuple

from siph.errors import ModelError
from siph.families import Parameter

# Each entry is a parameter's full name with its value, or with None to free one that is usually held.
Fixed = tuple[tuple[str, float | None], ...]
COEFFICIENT = "coefficient."


class Holdable(NamedTuple):
    """A parameter by its full `name`, such as `intensity.eta[1]`. A coefficient has no `parameter`.

    Attributes:
        owner: `law`, `intensity`, `scaling` or `coefficient`.
        short_name: Its name within its owner, such as `eta`.
        lifetime: Which of joint lifetimes it belongs to; 0 if it belongs to all.
    """

    name: str
    spellings: tuple[str, ...]
    parameter: Parameter | None
    owner: str
    short_name: str
    lifetime: int


def holdable(
    owner: str, name: str, parameter: Parameter | None = None, lifetime: int | None = None
) -> Holdable:
    """The parameter `name` of `owner`, which may be written without the owner, the lifetime, or both."""
    full, suffix = f"{owner}.{name}", "" if lifetime is None else f"[{lifetime}]"
    spellings = (full + suffix, full, name + suffix, name)
    return Holdable(
        name if owner == "law" else full + suffix, spellings, parameter, owner, name, lifetime or 0
    )


def read_fixed(given: object, choices: Sequence[Holdable], lenient: bool = False) -> Fixed:
    """Check `given` against the model's parameters. If `lenient`, pass over those that it lacks."""
    if not isinstance(given, Mapping | None):
        raise ModelError(f'fixed is {given!r:.40}. Use names and values, such as {{"alpha": 1}}.')
    fixed: dict[str, float | None] = {}
    for key, value in (given or {}).items():
        matches = [choice for choice in choices if key in choice.spellings]
        if not matches and not lenient:
            names = ", ".join(dict.fromkeys(choice.spellings[-1] for choice in choices))
            remedy = f"Choose from: {names:.300}." if names else "It has none that can be held."
            raise ModelError(f"The model has no parameter {key!r:.60} to hold. {remedy}")
        if len(owners := dict.fromkeys(choice.spellings[1] for choice in matches)) > 1:
            raise ModelError(f"{key!r:.60} could be {' or '.join(owners)}. Give one of those names.")
        for name, _, parameter, *_ in matches:
            usual = parameter.default if parameter is not None and parameter.held else None
            fixed[name] = None if value is None else _checked(value, name, parameter)
            if fixed[name] == usual:
                del fixed[name]
    return tuple(sorted(fixed.items()))


def describe(fixed: Fixed) -> str:
    """What a label says of the held parameters, such as ` with α = 1`."""
    held = [
        f"{name.removeprefix(COEFFICIENT) if name.startswith(COEFFICIENT) else _symbol(name)} = {value:g}"
        for name, value in fixed
        if value is not None
    ]
    return f" with {', '.join(held)}" if held else ""


def _symbol(name: str) -> str:
    stem, bracket, rest = name.rpartition(".")[2].partition("[")
    return Parameter(stem, "", 0, (0, 0), (0, 0), (0, 0)).symbol + bracket + rest


def _checked(value: object, name: str, parameter: Parameter | None) -> float:
    if parameter is not None:
        return parameter.checked(value, "fixed")
    if isinstance(value, bool) or not (isinstance(value, Real) and math.isfinite(value)):
        raise ModelError(f"fixed: {name:.80} is {value!r:.40}. Use a finite number.")
    return float(value)
