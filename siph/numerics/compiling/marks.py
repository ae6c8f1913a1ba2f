"""Marking the functions that compiled code may call. For callers in Python they stay as they are."""

from collections.abc import Callable
from typing import TypeVar

Function = TypeVar("Function", bound=Callable[..., object])

# What compiled code runs in place of each marked function. Most stand for themselves.
BODIES: dict[Callable[..., object], Callable[..., object]] = {}


def compilable(function: Function) -> Function:
    """Let compiled code call `function`, which keeps to what Numba supports."""
    BODIES.setdefault(function, function)
    return function


def compiled_as(loops: Callable[..., object]) -> Callable[[Function], Function]:
    """Where compiled code calls the decorated function, run `loops`, which takes the same arguments."""

    def mark(function: Function) -> Function:
        BODIES[function] = loops
        return function

    return mark
