"""A kernel that calls a function in Python. It takes the interpreter's lock, and passes on what is raised."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from siph.numerics.compiling.kernels import Kernel
from siph.numerics.compiling.signatures import Declared, converter

First = TypeVar("First")
Second = TypeVar("Second")
Result = TypeVar("Result")

# Numba would pickle a function that compiled code names, so that code names its number.
_functions: list[Declared] = []


def called_back(function: Callable[[First, Second], Result]) -> Kernel[[First, Second], Result]:
    """`function` has a kernel's annotations, but may do anything."""
    from siph.numerics.compiling.backend import through_python

    declared = Declared(function)
    _functions.append(declared)
    number, call = _functions.index(declared), through_python(_call, declared.signature.result)

    def forward(first: First, second: Second) -> Result:
        return call(number, first, second)  # type: ignore[return-value]

    made = Kernel(forward)
    made.signature = declared.signature
    return made


def _call(number: int, first: object, second: object) -> object:
    declared = _functions[number]
    with np.errstate(all="ignore"):
        result = declared.function(first, second)
    converter(declared.signature.result)(result)  # Numba checks little of what comes back
    return result
