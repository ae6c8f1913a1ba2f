"""Intensities and scalings in a setting. Each family keeps its own values, as in `gamma.alpha=2`."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from siph import ModelError
from siph.arrays import Array
from siph.families import Family, Parameter
from siph.scalings import Discrete
from siph.teaching import marked, shared_symbols
from ...text import number
from . import controls
from .setting import Setting, read_numbers, written

Member = TypeVar("Member", bound=Family)
_ATOM_STOPS = controls.log_stops(0.05, 20)
_SHARE_STOPS = controls.even_stops(0.01, 0.99, 0.01)


def _has_atoms(family: Family | type[Family]) -> bool:
    """Such a family is built from its atoms' places and probabilities, and declares no parameters."""
    return getattr(family, "free_atoms", False)


def _atoms(family: Family) -> tuple[list[float], list[float]]:
    assert isinstance(family, Discrete)
    return list(family.points), list(family.probs)


def read_family(setting: Setting, family: type[Member]) -> Member:
    if _has_atoms(family):
        return setting.read(f"{family.name}.atoms", lambda text: family(*_halves(text)), family())
    values = {
        p.name: setting.read(f"{family.name}.{p.name}", partial(_parameter, p), float(p.default))
        for p in family.parameters
    }
    return family(**values)


def _parameter(parameter: Parameter, text: str) -> float:
    return parameter.checked(float(text), "")


def _halves(text: str) -> Array:
    return np.reshape(read_numbers(text), (2, -1))


def family_fields(family: Family) -> dict[str, str]:
    if _has_atoms(family):
        return {f"{family.name}.atoms": written(*np.ravel(_atoms(family)))}
    return {f"{family.name}.{name}": written(value) for name, value in family.values.items()}


def describe_families(families: Sequence[Family]) -> list[str]:
    """Each with its values, in plain text, and in as much detail as tells the different ones apart."""
    for digits, shares in itertools.product(range(3, controls.MOST_DIGITS + 1), (False, True)):
        texts = [_describe(family, digits, shares) for family in families]
        if len(set(texts)) == len(set(families)):
            break
    return texts


def _describe(family: Family, digits: int, shares: bool) -> str:
    text = f"{family.label} {describe_values(family, digits=digits)}".strip()
    if shares and _has_atoms(family):
        text += f" with shares {', '.join(number(share, digits) for share in _atoms(family)[1])}"
    return text


def describe_values(family: Family, latex: bool = False, digits: int = 3) -> str:
    """A family's values, in plain text or with symbols in LaTeX. A held one shows once it has moved."""
    if _has_atoms(family):
        return f"θ = {', '.join(number(point, digits) for point in _atoms(family)[0])}"
    shown = family.to_dict()
    return ", ".join(
        f"{_symbol(family, p) if latex else p.symbol} = {number(family.values[p.name], digits)}"
        for p in family.parameters
        if p.name in shown
    )


def _symbol(family: Family, parameter: Parameter) -> str:
    return f"${marked(parameter.latex, family)}$" if shared_symbols(family) else parameter.symbol


def family_picker(
    setting: Setting, field: str, label: str, families: Mapping[str, type[Member]], default: str
) -> Member:
    """Choose a family and move its parameters."""
    labels = {name: family.label for name, family in families.items()}
    family = read_family(setting, families[controls.select(setting, field, label, labels, default)])
    family_sliders(setting, family)
    return family


def family_sliders(setting: Setting, family: Family) -> None:
    """A slider for each parameter of `family`."""
    if _has_atoms(family):
        _atom_sliders(setting, family)
    for parameter in family.parameters:
        low, high = parameter.typical
        step = 0.01 if high - low < 1 else 0.05
        controls.typed_slider(
            f"{setting.page}_{family.name}_{parameter.name}",
            f"{parameter.label} {_symbol(family, parameter)}".removesuffix(f" {parameter.label.lower()}"),
            family.values[parameter.name],
            controls.log_stops(low, high) if parameter.log_slider else controls.even_stops(low, high, step),
            partial(_set_parameter, setting, family, parameter),
        )


def _set_parameter(setting: Setting, family: Family, parameter: Parameter, value: float) -> None:
    setting.update({f"{family.name}.{parameter.name}": parameter.checked(value, family.label)})


def _atom_sliders(setting: Setting, scaling: Family) -> None:
    family = type(scaling)
    build: Callable[..., Family] = family

    def move(index: int, value: float) -> None:
        points, probs = _atoms(read_family(setting, family))
        setting.update(family_fields(build([*points[:index], value, *points[index + 1 :]], probs)))

    def share(value: float) -> None:
        if not 0 < value < 1:
            raise ModelError(f"The share is {value:g}. Use a number between 0 and 1.")
        points, probs = _atoms(read_family(setting, family))
        others = np.maximum(probs[1:], 1e-300)
        setting.update(family_fields(build(points, [value, *((1 - value) * (others / others.sum()))])))

    (points, probs), key = _atoms(scaling), f"{setting.page}_{scaling.name}"
    for index, point in enumerate(points):
        label = f"Θ of class {index + 1}"
        controls.typed_slider(f"{key}_{index}", label, point, _ATOM_STOPS, partial(move, index))
    if len(points) > 1:
        controls.typed_slider(f"{key}_share", "Share of class 1", probs[0], _SHARE_STOPS, share)
