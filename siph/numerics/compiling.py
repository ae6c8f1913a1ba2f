"""Compiling plain Python functions with Numba, on first use, and keeping the result on disk.

A function marked `compilable` stays as it is for callers in Python, so marking costs nothing and imports
nothing. A `Kernel` is a compiled entry point. Every kernel is a C function of three addresses and a number,
which returns 0 if it could not do its work. Kernels therefore reach each other by address, each is compiled
only when a fit needs it, none holds the interpreter's lock, and a `Callback` into Python can stand for any.

The compiler may not reorder arithmetic ("fast math"): code loaded from the cache then rounded differently
from code just compiled, and a seed did not repeat a fit.
"""

from __future__ import annotations

import ctypes
import hashlib
import logging
import os
import sys
import threading
import types
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from siph.arrays import Array

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.ccallback import CFunc
    from numba.core.types import Type
    from numba.core.typing import Signature

    Intrinsic = tuple[Signature, Callable[..., object]]

Shape = int | tuple[int, ...]
Memory = np.ndarray | int  # an array, or its address
Function = TypeVar("Function", bound=Callable[..., object])

NOTICE = "Compiling the likelihood for this machine. It takes up to half a minute, and later runs reuse it."

_C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_ssize_t] * 3, ctypes.c_double)
_PACKAGE = Path(__file__).parents[1]

_waiting: list[tuple[Callable[..., object], Callable[..., object]]] = []
_marked: set[Callable[..., object]] = set()
_lock = threading.RLock()
_failure = threading.local()
_compiling = threading.Event()


def compilable(function: Function) -> Function:
    """Let compiled code call `function`, which keeps to what Numba supports."""
    if function not in _marked:
        _marked.add(function)
        _waiting.append((function, function))
    return function


def compiled_as(loops: Callable[..., object]) -> Callable[[Function], Function]:
    """Where compiled code calls the decorated function, run `loops`, which takes the same arguments."""

    def mark(function: Function) -> Function:
        _waiting.append((function, loops))
        return function

    return mark


def floats_at(address: int, shape: Shape) -> Array:
    """The floats at `address`, as an array that does not own them."""
    return np.frombuffer((ctypes.c_double * shape).from_address(address))  # type: ignore[operator, arg-type]


def items_at(address: int, shape: Shape, dtype: DTypeLike) -> Any:
    """The array of integers or records at `address`. For compiled code only."""
    raise TypeError("only compiled code reads typed memory")


def multiply_add(first: float, second: float, third: float) -> float:
    """`first` · `second` + `third`, as one instruction where the processor has it."""
    return first * second + third


def call(address: int, first: Memory, second: Memory, third: Memory, number: float) -> float:
    """Call the kernel at `address`, with arrays or addresses. For compiled code only."""
    raise TypeError("Python calls a Kernel itself")


class Kernel:
    """`function(address, address, address, number)`, compiled or loaded when it is first needed."""

    def __init__(self, function: Callable[[int, int, int, float], float]) -> None:
        self._function = function
        self._compiled: CFunc | None = None

    @classmethod
    def variant(cls, template: Callable[..., float], name: str, **replaced: object) -> Kernel:
        """The kernel `template` with some of its global names bound anew, and a cache of its own."""
        function = types.FunctionType(template.__code__, template.__globals__ | replaced)
        function.__qualname__ = f"{template.__name__}_{name}"
        return cls(function)

    @property
    def address(self) -> int:
        """Where the machine code starts."""
        if self._compiled is None:
            with _lock:
                self._compiled = self._compiled or _build(self._function)
        return int(self._compiled.address or 0)


class Callback:
    """A Python function with a kernel's arguments. What it raises comes out of `run`."""

    def __init__(self, function: Callable[[int, int, int, float], float]) -> None:
        def guarded(first: int, second: int, third: int, number: float) -> float:
            try:
                return 0.0 if getattr(_failure, "error", None) else function(first, second, third, number)
            except BaseException as error:
                _failure.error = error
                return 0.0

        self._pointer = _C_FUNCTION(guarded)
        self.address = ctypes.cast(self._pointer, ctypes.c_void_p).value or 0


def address_of(value: Memory) -> int:
    """Where an array's memory starts. A whole number stands for itself."""
    return value if isinstance(value, int) else value.ctypes.data


def run(kernel: Kernel | Callback, first: Memory, second: Memory, third: Memory, number: float) -> float:
    """Call a kernel on three contiguous arrays or whole numbers, without the interpreter's lock."""
    result = _C_FUNCTION(kernel.address)(address_of(first), address_of(second), address_of(third), number)
    if error := getattr(_failure, "error", None):
        _failure.error = None
        raise error
    return float(result)


def is_compiling() -> bool:
    """Whether some thread is compiling now, so that a fit may have to wait."""
    return _compiling.is_set()


def _build(function: Callable[..., object]) -> CFunc:
    numba = _numba()
    while _waiting:
        _register(*_waiting.pop())
    folder, name = _cache_folder(), f"{Path(function.__code__.co_filename).stem}.{function.__qualname__}"
    if folder is None or not any(folder.glob(f"*/{name}-*.nbi")):
        _compiling.set()
        _announce()
    signature = numba.float64(numba.intp, numba.intp, numba.intp, numba.float64)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        try:
            return numba.cfunc(signature, cache=folder is not None, error_model="numpy")(function)
        except Exception:  # a damaged cache or a full disk must not cost the fit
            return numba.cfunc(signature, error_model="numpy")(function)
    finally:
        numba.config.CACHE_DIR = usual
        _compiling.clear()


@cache
def _announce() -> None:
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    logging.getLogger("siph").log(logging.WARNING if watched else logging.INFO, NOTICE)


@cache
def _cache_folder() -> Path | None:
    """The first folder that can be written. Its name follows the sources, which Numba does not follow."""
    digest = hashlib.sha256()
    for package in ("numerics", "intensities", "scalings", "likelihood", "solvers"):
        for path in sorted((_PACKAGE / package).rglob("*.py")):
            if b"compil" in (source := path.read_bytes()):
                digest.update(source)
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    with suppress(RuntimeError):  # some accounts have no home
        home = home or str(Path.home() / ".cache")
    for root in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), _PACKAGE / "__pycache__", home)):
        folder = Path(str(root), "siph-compiled", digest.hexdigest()[:16])
        try:
            if folder.is_absolute():
                folder.mkdir(parents=True, exist_ok=True)
                if os.access(folder, os.W_OK):
                    return folder
        except OSError:
            continue
    return None


def _register(function: Callable[..., object], loops: Callable[..., object]) -> None:
    options = {"error_model": "numpy"}
    _numba().extending.overload(function, jit_options=options, strict=False)(lambda *_: loops)


@cache
def _numba() -> types.ModuleType:
    """Numba, taught to turn addresses into arrays and into calls."""
    import numba
    from llvmlite import ir
    from numba.extending import intrinsic, overload

    @intrinsic
    def pointer(_: object, address: Type) -> Intrinsic:
        def emit(
            context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
        ) -> ir.Value:
            return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

        return numba.types.voidptr(numba.intp), emit

    @intrinsic
    def jump(_: object, address: Type, first: Type, second: Type, third: Type, number: Type) -> Intrinsic:
        # Taking the arrays themselves, not their addresses, keeps them alive during the call.
        def emit(
            context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
        ) -> ir.Value:
            word = context.get_value_type(numba.intp)
            words = [
                builder.ptrtoint(context.make_array(kind)(context, builder, value).data, word)
                if isinstance(kind, numba.types.Array)
                else value
                for kind, value in zip(signature.args[1:4], values[1:4], strict=True)
            ]
            shape = ir.FunctionType(ir.DoubleType(), [word, word, word, ir.DoubleType()])
            return builder.call(builder.inttoptr(values[0], shape.as_pointer()), [*words, values[4]])

        return numba.float64(numba.intp, first, second, third, numba.float64), emit

    @intrinsic
    def fused(_: object, first: Type, second: Type, third: Type) -> Intrinsic:
        def emit(
            context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
        ) -> ir.Value:
            shape = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * 3)
            return builder.call(
                builder.module.declare_intrinsic("llvm.fmuladd", [ir.DoubleType()], shape), values
            )

        return numba.float64(*[numba.float64] * 3), emit

    def fusing(first: float, second: float, third: float) -> float:
        return fused(first, second, third)

    def floats(address: int, shape: Shape) -> Array:
        return numba.carray(pointer(address), shape, np.float64)

    def items(address: int, shape: Shape, dtype: DTypeLike) -> np.ndarray:
        return numba.carray(pointer(address), shape, dtype)

    def calling(address: int, first: Memory, second: Memory, third: Memory, number: float) -> float:
        return jump(address, first, second, third, number)

    def start(value: np.ndarray) -> np.intp:
        return np.intp(value.ctypes.data)

    for function, compiled in (
        (address_of, start),
        (multiply_add, fusing),
        (floats_at, floats),
        (items_at, items),
        (call, calling),
    ):
        overload(function, strict=False)(lambda *_, compiled=compiled: compiled)
    return numba
