"""A family's own methods as kernels.

A family that says it `compiles` has its methods compiled as they stand, with a record of its numbers for
`self`. Any other is called back in Python, which is slower and holds the interpreter's lock.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, cast

import numpy as np

from siph.arrays import Array
from siph.families import Family
from siph.intensities import Intensity
from siph.likelihood.compiled.memory import OUTLINE_ATOMS, record
from siph.numerics.compiling import Callback, Kernel, address_of, compilable, floats_at, items_at
from siph.numerics.loops import copy_into
from siph.scalings import Scaling

# What `Kernel.variant` binds for each family: the record's type, and for each of its fields the value of a
# constant or the bounds of a parameter, which come first. The rest are the family's methods.
_RECORD = np.dtype(float)
_LOWER: Sequence[float] = ()
_UPPER: Sequence[float] = ()
_PARAMETERS = 0
_transform = _log_scale = _spread = _atoms = _log_density = cast(Any, None)


@compilable
def _member(coordinates: int, count: int, lower: Sequence[float], upper: Sequence[float]) -> Array:
    x, values = floats_at(coordinates, count), np.empty(len(lower))
    for i in range(len(lower)):
        if i >= count:
            values[i] = lower[i]
        elif math.isinf(upper[i]):
            values[i] = lower[i] + math.exp(x[i])
        else:
            values[i] = lower[i] + (upper[i] - lower[i]) / (1 + math.exp(-x[i]))
    return values


def _clock(coordinates: int, log_times: int, out: int, count: float) -> float:
    values, n = _member(coordinates, _PARAMETERS, _LOWER, _UPPER), int(count)
    u, log_slope = _transform(items_at(address_of(values), 1, _RECORD)[0], floats_at(log_times, n))
    copy_into(floats_at(out, n), u)
    copy_into(floats_at(out + 8 * n, n), log_slope)
    return 1.0 + 0 * values[0]  # the record borrows this memory, which must live until here


def _outline(coordinates: int, atoms: int, out: int, depth: float) -> float:
    values, outline = (
        _member(coordinates, _PARAMETERS, _LOWER, _UPPER),
        floats_at(out, OUTLINE_ATOMS + 2 * atoms),
    )
    member = items_at(address_of(values), 1, _RECORD)[0]
    spread, (places, log_probabilities) = _spread(member, depth), _atoms(member)
    outline[0], outline[1], outline[2], outline[3] = (
        _log_scale(member),
        spread.low,
        spread.high,
        spread.center,
    )
    outline[4], outline[5], outline[6] = spread.curvature, spread.peak_curvature, spread.long_right_tail
    copy_into(outline[OUTLINE_ATOMS : OUTLINE_ATOMS + atoms], places)
    copy_into(outline[OUTLINE_ATOMS + atoms :], log_probabilities)
    return 1.0 + 0 * values[0]


def _density(coordinates: int, nodes: int, out: int, count: float) -> float:
    values, n = _member(coordinates, _PARAMETERS, _LOWER, _UPPER), int(count)
    member = items_at(address_of(values), 1, _RECORD)[0]
    copy_into(floats_at(out, n), _log_density(member, floats_at(nodes, n)))
    return 1.0 + 0 * values[0]


def _free_atoms(coordinates: int, atoms: int, out: int, _: float) -> float:
    """The outline of any family with `free_atoms`, whose Θ has mean 1."""
    x, outline = floats_at(coordinates, 2 * atoms - 2), floats_at(out, OUTLINE_ATOMS + 2 * atoms)
    places, logs = outline[OUTLINE_ATOMS:], outline[OUTLINE_ATOMS + atoms :]
    total, mean = 1.0, 1.0
    for k in range(1, atoms):
        places[k], logs[k] = x[k - 1], x[atoms + k - 2]
        total, mean = total + math.exp(logs[k]), mean + math.exp(logs[k] + places[k])
    for k in range(atoms):
        places[k], logs[k] = places[k] - math.log(mean / total), logs[k] - math.log(total)
        outline[0] += math.exp(logs[k]) * places[k]
    return 1.0


_FREE_ATOMS = Kernel(_free_atoms)


@cache
def clock_kernel(family: type[Intensity]) -> Kernel | Callback:
    """From coordinates and log times to u and its log slope."""
    if _compiles(family):
        return _variant(_clock, family, _transform=family.transform)

    def clock(coordinates: int, log_times: int, out: int, count: float) -> float:
        member = family().at(floats_at(coordinates, len(family.parameters)))
        with np.errstate(all="ignore"):
            floats_at(out, 2 * int(count)).reshape(2, -1)[:] = member.transform(
                floats_at(log_times, int(count))
            )
        return 1.0

    return Callback(clock)


@cache
def scaling_kernels(family: type[Scaling]) -> tuple[Kernel | Callback, Kernel | Callback | None]:
    """From coordinates to the outline; and from them and nodes to the log density, if there is one."""
    if family.free_atoms:
        return _FREE_ATOMS, None
    if _compiles(family):
        scale = family.log_scale.fget  # type: ignore[attr-defined]
        outline = _variant(_outline, family, _log_scale=scale, _spread=family.spread, _atoms=family.atoms)
        return outline, _variant(_density, family, _log_density=family.log_density)

    def describe(coordinates: int, atoms: int, out: int, depth: float) -> float:
        member = family().at(floats_at(coordinates, len(family.parameters)))
        parts = [[member.log_scale], member.spread(depth) or np.zeros(OUTLINE_ATOMS - 1), *member.atoms()]
        floats_at(out, OUTLINE_ATOMS + 2 * atoms)[:] = np.concatenate(parts)
        return 1.0

    def density(coordinates: int, nodes: int, out: int, count: float) -> float:
        member = family().at(floats_at(coordinates, len(family.parameters)))
        with np.errstate(all="ignore"):
            floats_at(out, int(count))[:] = member.log_density(floats_at(nodes, int(count)))
        return 1.0

    return Callback(describe), None if family().spread(1.0) is None else Callback(density)


def _compiles(family: type[Family]) -> bool:
    """A subclass has to say so for itself, since its own methods may not."""
    return bool(vars(family).get("compiles"))


def _variant(
    template: Callable[..., float], family: type[Family], **methods: Callable[..., object]
) -> Kernel:
    names = [parameter.name for parameter in family.parameters]
    used = {name for method in methods.values() for name in method.__code__.co_names} - set(names)
    constants = sorted(name for name in used if isinstance(getattr(family, name, None), int | float))
    lower = [*(p.lower for p in family.parameters), *(getattr(family, name) for name in constants), 0]
    return Kernel.variant(
        template,
        family.name,
        _RECORD=record("", " ".join([*names, *constants, "unused"])),
        _LOWER=np.array(lower, float),
        _UPPER=np.array([*(p.upper for p in family.parameters), 0], float),
        _PARAMETERS=len(names),
        **{name: compilable(method) for name, method in methods.items()},
    )
