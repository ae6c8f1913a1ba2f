"""Intensities and scalings in a setting. Each family keeps its own values, as in `gamma.alpha=2`."""

from collections.abc import Mapping
from functools import partial
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from siph import ModelError
from siph.families import Family, Parameter
from siph.scalings import Discrete
from ...text import markdown_text, number
from . import controls
from .setting import Setting, read_numbers, written

Member = TypeVar("Member", bound=Family)
_ATOM_STOPS = controls.log_stops(0.05, 20)
_SHARE_STOPS = controls.even_stops(0.01, 0.99, 0.01)


def read_family(setting: Setting, family: type[Member]) -> Member:
    if issubclass(family, Discrete):
        return setting.read("discrete.atoms", lambda text: family(*_halves(text)), family())
    values = {
        p.name: setting.read(f"{family.name}.{p.name}", partial(_parameter, p), float(p.default))
        for p in family.parameters
    }
    return family(**values)


def _parameter(parameter: Parameter, text: str) -> float:
    return parameter.checked(float(text), "")


def _halves(text: str) -> Any:
    return np.reshape(read_numbers(text), (2, -1))


def family_fields(family: Family) -> dict[str, str]:
    if isinstance(family, Discrete):
        return {"discrete.atoms": written(*family.points, *family.probs)}
    return {f"{family.name}.{name}": written(value) for name, value in family.values.items()}


def describe(family: Family) -> str:
    """A family with its values, in plain text."""
    if isinstance(family, Discrete):
        return f"{family.label} θ = {', '.join(number(point, 3) for point in family.points)}"
    values = ", ".join(f"{p.symbol} = {number(family.values[p.name], 3)}" for p in family.parameters)
    return f"{family.label} {values}".strip()


def family_picker(
    setting: Setting, field: str, label: str, families: Mapping[str, type[Member]], default: str
) -> Member:
    """Choose a family and move its parameters."""
    labels = {name: family.label for name, family in families.items()}
    family = read_family(setting, families[controls.select(setting, field, label, labels, default)])
    st.caption(markdown_text(family.story))
    if isinstance(family, Discrete):
        _atom_sliders(setting, family)
    for parameter in family.parameters:
        low, high = parameter.typical
        step = 0.01 if high - low < 1 else 0.05
        controls.typed_slider(
            f"{setting.page}_{family.name}_{parameter.name}",
            f"{parameter.label} {parameter.symbol}",
            family.values[parameter.name],
            controls.log_stops(low, high) if parameter.log_slider else controls.even_stops(low, high, step),
            partial(_set_parameter, setting, family, parameter),
        )
    return family


def _set_parameter(setting: Setting, family: Family, parameter: Parameter, value: float) -> None:
    setting.update({f"{family.name}.{parameter.name}": parameter.checked(value, family.label)})


def _atom_sliders(setting: Setting, scaling: Discrete) -> None:
    def move(index: int, value: float) -> None:
        now = read_family(setting, Discrete)
        points = [*now.points[:index], value, *now.points[index + 1 :]]
        setting.update(family_fields(Discrete(points, now.probs)))

    def share(value: float) -> None:
        if not 0 < value < 1:
            raise ModelError(f"The share is {value:g}. Use a number between 0 and 1.")
        now = read_family(setting, Discrete)
        others = np.maximum(now.probs[1:], 1e-300)
        setting.update(family_fields(Discrete(now.points, [value, *((1 - value) * (others / others.sum()))])))

    for index, point in enumerate(scaling.points):
        key = f"{setting.page}_discrete_{index}"
        controls.typed_slider(key, f"Θ of class {index + 1}", point, _ATOM_STOPS, partial(move, index))
    if len(scaling.points) > 1:
        key = f"{setting.page}_discrete_share"
        controls.typed_slider(key, "Share of class 1", scaling.probs[0], _SHARE_STOPS, share)
