"""A family's own methods as kernels.

A family that says it `compiles` has its methods compiled as they stand, with a NamedTuple of its numbers for
`self`. Any other is called back in Python, which is slower and holds the interpreter's lock.
"""

import math
from collections import namedtuple
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TypeVar, cast

import numpy as np

from siph.arrays import Array
from siph.errors import ModelError
from siph.families import Family, Parameter
from siph.intensities import Intensity
from siph.likelihood.compiled.problem import Outline
from siph.numerics.compiling import Kernel, Vector, called_back, compilable, compiled_as, kernel
from siph.numerics.vectors import copy_into
from siph.scalings import Scaling
from siph.scalings.base import Spread

Member = TypeVar("Member", bound=Family)
Second = TypeVar("Second")
Result = TypeVar("Result")

_NO_SPREAD = Spread(0.0, 0.0, 0.0, 0.0)


@cache
def clock_kernel(family: type[Intensity]) -> Kernel[[Vector, Vector], tuple[Vector, Vector]]:
    """From coordinates and log times to u and its log slope."""
    member, transform = _member_at(family, family.transform), family.transform

    def clock(coordinates: Vector, log_times: Vector) -> tuple[Vector, Vector]:
        u, log_slope = transform(member(coordinates), log_times)
        return _floats(u, len(log_times)), _floats(log_slope, len(log_times))

    return _kernel_for(family, clock, clock_kernel, transform)


@cache
def outline_kernel(family: type[Scaling]) -> Kernel[[Vector, float], Outline]:
    """From coordinates and a depth to the outline."""
    if family.free_atoms:
        return _free_atoms
    log_scale = cast(Callable[[Scaling], float], cast(property, family.log_scale).fget)
    atoms, spread_at = family.atoms, family.spread if _has_density(family) else _no_spread
    member = _member_at(family, log_scale, atoms, spread_at)

    def outline(coordinates: Vector, depth: float) -> Outline:
        one = member(coordinates)
        low, high, center, curvature, peak, long_right_tail = spread_at(one, depth)  # type: ignore[misc]
        spread = Spread(
            float(low), float(high), float(center), float(curvature), float(peak), bool(long_right_tail)
        )
        places, logs = atoms(one)
        return Outline(
            float(log_scale(one)), spread, _floats(places, len(places)), _floats(logs, len(places))
        )

    return _kernel_for(family, outline, outline_kernel, log_scale, atoms, spread_at)


@cache
def density_kernel(family: type[Scaling]) -> Kernel[[Vector, Vector], Vector] | None:
    """From coordinates and values of log Θ to its log density, if it has one."""
    if not _has_density(family):
        return None
    member, log_density = _member_at(family, family.log_density), family.log_density

    def density(coordinates: Vector, nodes: Vector) -> Vector:
        return _floats(log_density(member(coordinates), nodes), len(nodes))

    return _kernel_for(family, density, density_kernel, log_density)


@kernel()
def _free_atoms(coordinates: Vector, depth: float) -> Outline:
    """The outline of any family with `free_atoms`, whose Θ has mean 1."""
    atoms = len(coordinates) // 2 + 1
    places, logs = np.zeros(atoms), np.zeros(atoms)
    total, mean, log_scale = 1.0, 1.0, 0.0
    for k in range(1, atoms):
        places[k], logs[k] = coordinates[k - 1], coordinates[atoms + k - 2]
        total, mean = total + math.exp(logs[k]), mean + math.exp(logs[k] + places[k])
    for k in range(atoms):
        places[k], logs[k] = places[k] - math.log(mean / total), logs[k] - math.log(total)
        log_scale += math.exp(logs[k]) * places[k]
    return Outline(log_scale, _NO_SPREAD, places, logs)


def _has_density(family: type[Scaling]) -> bool:
    return not family.free_atoms and family().spread(1.0) is not None


def _no_spread(scaling: Scaling, depth: float) -> Spread | None:
    return _NO_SPREAD


def _copied(values: Array, count: int) -> Vector:
    if len(values) != count:
        raise ModelError("A method of this family returns too few values, or too many. Correct the method.")
    floats = np.empty(count)
    copy_into(floats, values)
    return floats


@compiled_as(_copied)
def _floats(values: Array, count: int) -> Vector:
    """A family's result as a vector of the length that a kernel will read."""
    return _copied(np.full(count, values) if np.ndim(values) == 0 else values, count)


def _compiles(family: type[Family]) -> bool:
    """A subclass has to say so for itself, since its own methods may not."""
    return bool(vars(family).get("compiles"))


def _kernel_for(
    family: type[Member],
    function: Callable[[Vector, Second], Result],
    maker: Callable[[type[Member]], object],
    *methods: Callable[..., object],
) -> Kernel[[Vector, Second], Result]:
    """`maker` is the caller, which a helper process can call in turn for a family of siph's own."""
    if not _compiles(family):
        return called_back(function)
    for method in methods:
        compilable(method)
    built_in = family.__module__.startswith("siph.")
    return Kernel(function, from_python=True, recipe=partial(maker, family) if built_in else None)


def _member_at(family: type[Member], *methods: Callable[..., object]) -> Callable[[Vector], Member]:
    """From coordinates to what `methods` get for `self`."""
    if not _compiles(family):
        return family().at
    names = [parameter.name for parameter in family.parameters]
    used = {name for method in methods for name in method.__code__.co_names} - set(names)
    constants = sorted(name for name in used if isinstance(getattr(family, name, None), int | float))
    numbers = _numbers(family.parameters, tuple(float(getattr(family, name)) for name in constants))
    stand_in = _stand_in(*constants, *names)

    @compilable
    def member(coordinates: Vector) -> Member:
        return stand_in(*numbers(coordinates))  # type: ignore[return-value]

    return member


@cache
def _stand_in(*names: str) -> Callable[..., object]:
    """`namedtuple` would refuse a name that starts with an underscore."""
    base = namedtuple("StandIn", names, rename=True)  # type: ignore[misc]
    fields: tuple[str, ...] = base._fields
    members = {name: getattr(base, field) for name, field in zip(names, fields, strict=True)}
    return type("StandIn", (base,), members | {"_fields": names, "__slots__": ()})


def _numbers(
    parameters: Sequence[Parameter], constants: tuple[float, ...]
) -> Callable[[Vector], tuple[float, ...]]:
    """From coordinates to the constants and the parameters. Compiled code cannot fill a tuple in a loop."""
    if not parameters:
        return compilable(lambda _: constants)
    before, index = _numbers(parameters[:-1], constants), len(parameters) - 1
    lower, upper = float(parameters[-1].lower), float(parameters[-1].upper)

    @compilable
    def numbers(coordinates: Vector) -> tuple[float, ...]:
        if math.isinf(upper):
            value = lower + math.exp(coordinates[index])
        else:
            value = lower + (upper - lower) / (1 + math.exp(-coordinates[index]))
        return before(coordinates) + (value,)  # noqa: RUF005

    return numbers
