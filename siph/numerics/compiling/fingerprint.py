"""A hash of all that a kernel is made of, taken from memory. The files may have changed since the import."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType

import numpy as np

from siph.numerics.compiling.marks import BODIES
from siph.numerics.compiling.signatures import Declared

# Their versions are part of the key, so their names are enough.
_LIBRARIES = ("builtins", "cmath", "math", "numba", "numpy", "operator", "_operator")
_PLAIN = (bool, int, float, complex, str, bytes, type(None), type(...), slice, np.generic, np.dtype)


class Fingerprint:
    """Follows a kernel into every function and constant that it names.

    Attributes:
        callees: The other kernels that it calls. Only their names and types count.
        complete: False if it uses something that cannot be read, such as a function under numba.njit.
    """

    def __init__(self, declared: Declared) -> None:
        self.callees: list[Declared] = []
        self.complete = True
        self._hash = hashlib.sha256()
        self._seen: list[object] = []
        self._add((declared.symbol, declared.signature))
        self._add_function(declared.function)

    def key(self, compiler: str) -> str:
        """The name to keep the machine code under, given a description of the `compiler`."""
        return hashlib.sha256(self._hash.digest() + compiler.encode()).hexdigest()[:24]

    def _write(self, *words: object) -> None:
        self._hash.update(repr(words).encode())

    def _add(self, value: object, names: tuple[str, ...] = ()) -> None:
        """`names` are those that the code may look up in a module."""
        if isinstance(value, _PLAIN):
            self._write(value)
        elif isinstance(value, tuple):
            self._write(type(value).__name__, getattr(value, "_fields", ()), len(value))
            for member in value:
                self._add(member, names)
        elif isinstance(value, np.ndarray):
            self._write(value.dtype, value.shape, value.tobytes())
        elif isinstance(value, CodeType):
            self._write(describe(value))
        elif isinstance(value, Declared):
            self.callees += [] if value in self.callees else [value]
            self._add((value.symbol, value.signature))
        elif isinstance(value, ModuleType):
            self._add_module(value, names)
        elif isinstance(value, FunctionType) and value in BODIES:
            self._add_function(BODIES[value])
        else:
            self._add_by_name(value)

    def _add_by_name(self, value: object) -> None:
        module = getattr(value, "__module__", None) or type(value).__module__
        self._write(module, getattr(value, "__name__", type(value).__name__))
        if isinstance(value, type) and issubclass(value, tuple | Exception):
            self._write(getattr(value, "_fields", ()))
            return
        known = isinstance(value, np.ufunc) or module.partition(".")[0] in (*_LIBRARIES, "siph")
        # What Numba has compiled for itself may hold other constants than it names now.
        if not known or hasattr(value, "py_func"):
            self.complete = False

    def _add_module(self, module: ModuleType, names: tuple[str, ...]) -> None:
        self._write(module.__name__)
        if module.__name__.partition(".")[0] in _LIBRARIES or (module, names) in self._seen:
            return
        self._seen.append((module, names))
        for name in names:
            if name in vars(module):
                self._add(vars(module)[name], names)

    def _add_function(self, function: object) -> None:
        if not isinstance(function, FunctionType):
            self.complete = False
            return
        if function in self._seen:
            self._write(self._seen.index(function))
            return
        self._seen.append(function)
        names = tuple(dict.fromkeys(_names(function.__code__)))
        self._add((function.__code__, function.__defaults__))
        for name in names:
            if name in function.__globals__:
                self._write(name)
                self._add(function.__globals__[name], names)
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # an empty cell
                self._add(cell.cell_contents, names)


def describe(code: CodeType) -> str:
    """What the code does, without its file or its line numbers."""
    constants = []
    for one in code.co_consts:
        if isinstance(one, CodeType):
            constants.append(describe(one))
        else:
            constants.append(repr(sorted(one, key=repr) if isinstance(one, frozenset) else one))
    parts = (code.co_code, code.co_names, code.co_argcount, code.co_exceptiontable, constants)
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _names(code: CodeType) -> Iterator[str]:
    """The globals and attributes that the code names, also in its comprehensions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
