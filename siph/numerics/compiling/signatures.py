"""The annotations that a kernel may have, and the check of what Python passes it.

They are int, float, bool, None, an array with its `Form`, a tuple or NamedTuple of these, and `Callable`,
which stands for another kernel. `Callable | None` and `tuple[Callable, ...]` serve too.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from types import NoneType, UnionType
from typing import Annotated, NamedTuple, cast, get_args, get_origin, get_type_hints

import numpy as np

from siph.arrays import Array, Indices


class Form(NamedTuple):
    """An array in one piece of memory, with its last index running fastest."""

    dtype: np.dtype
    ndim: int


Vector = Annotated[Array, Form(np.dtype(np.float64), 1)]
Matrix = Annotated[Array, Form(np.dtype(np.float64), 2)]
WholeVector = Annotated[Indices, Form(np.dtype(np.int64), 1)]
WholeMatrix = Annotated[Indices, Form(np.dtype(np.int64), 2)]


class Signature(NamedTuple):
    arguments: tuple[Shape, ...]
    result: Shape


class Several(NamedTuple):
    """Any number of kernels."""

    signature: Signature


class Group(NamedTuple):
    """A tuple, or a NamedTuple, of the class `kind`."""

    kind: type
    members: tuple[Shape, ...]


Shape = type | Form | Signature | Several | Group  # an annotation, once it has been read
Converter = Callable[[object], object]


class Declared:
    """A function that is compiled for the types in its annotations. Compiled code calls it by `symbol`."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function
        self.symbol = f"{function.__module__}.{function.__qualname__}"

    @cached_property
    def signature(self) -> Signature:
        """The types of its arguments and of its result."""
        hints = get_type_hints(self.function, include_extras=True)
        result = shape_of(hints.pop("return"))
        return Signature(tuple(map(shape_of, hints.values())), result)

    @property
    def address(self) -> int:
        """Where its machine code starts."""
        raise NotImplementedError


@cache
def shape_of(annotation: object) -> Shape:
    """Read an annotation."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if annotation is None:
        return NoneType
    if origin is Annotated:
        return cast(Form, parts[1])
    if origin is Callable:
        return Signature(tuple(map(shape_of, parts[0])), shape_of(parts[1]))
    if origin is UnionType and get_origin(parts[0]) is Callable:
        return shape_of(parts[0])
    if origin is tuple and parts[-1] is ... and get_origin(parts[0]) is Callable:
        return Several(cast(Signature, shape_of(parts[0])))
    if origin is tuple:
        return Group(tuple, tuple(map(shape_of, parts)))
    if isinstance(annotation, type) and issubclass(annotation, tuple):
        members = get_type_hints(annotation, include_extras=True).values()
        return Group(annotation, tuple(map(shape_of, members)))
    if isinstance(annotation, type) and annotation in (int, float, bool, NoneType):
        return annotation
    raise TypeError(f"A kernel cannot take or return {annotation}. An array needs its Form.")


@cache
def converter(shape: Shape) -> Converter:
    """From a value to what machine code takes for it. It raises TypeError if that would be misread."""
    if isinstance(shape, Form):
        return _array_converter(shape)
    if isinstance(shape, Signature):
        return _kernel_converter(shape)
    if isinstance(shape, Several):
        address = _kernel_converter(shape.signature)
        return lambda kernels: np.array(list(map(address, cast(Sequence[object], kernels))), np.uintp)
    if isinstance(shape, Group):
        return _group_converter(shape)
    return lambda number: number  # Numba checks these itself


def _array_converter(form: Form) -> Converter:
    dtype, ndim = form

    def convert(value: object) -> object:
        if isinstance(value, np.ndarray) and value.dtype == dtype and value.ndim == ndim:  # noqa: SIM102
            if value.flags.c_contiguous:
                return value
        raise TypeError(f"A kernel needs a contiguous array of {dtype} in {ndim} dimensions: {value!r:.80}")

    return convert


def _kernel_converter(signature: Signature) -> Converter:
    def convert(value: object) -> object:
        if value is None:
            return 0
        if isinstance(value, Declared) and value.signature == signature:
            return value.address
        raise TypeError(f"A kernel was given {value!r:.80} in place of a kernel of other types.")

    return convert


def _group_converter(group: Group) -> Converter:
    steps = [(i, converter(one)) for i, one in enumerate(group.members) if not isinstance(one, type)]

    def convert(value: object) -> object:
        if not isinstance(value, tuple) or type(value) is not group.kind or len(value) != len(group.members):
            raise TypeError(f"A kernel needs a {group.kind.__name__} of {len(group.members)}: {value!r:.80}")
        members = list(value)
        for index, step in steps:
            members[index] = step(members[index])
        return tuple(members)

    return convert
