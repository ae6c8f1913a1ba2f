"""Kernels: functions that are compiled, or loaded, when they are first needed."""

from __future__ import annotations

import logging
import os
import pkgutil
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Generic, ParamSpec, TypeVar, cast

from siph.numerics.compiling import store
from siph.numerics.compiling.fingerprint import Fingerprint
from siph.numerics.compiling.helpers import Helpers, Order
from siph.numerics.compiling.signatures import Converter, Declared, Group, converter

if TYPE_CHECKING:
    from siph.numerics.compiling.backend import MachineCode

NOTICE = "Compiling the likelihood for this machine. It takes about 20 seconds, and later runs reuse it."

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_helpers = Helpers()
_compiling: set[Declared] = set()
if hasattr(os, "register_at_fork"):  # a forked process has none of the threads that serve the helpers
    os.register_at_fork(after_in_child=lambda: globals().update(_helpers=Helpers()))


class AnyKernel(Declared):
    """A function that is compiled apart from all others. Other kernels call it, by name or as a value.

    Args:
        from_python: Whether a call from Python runs the machine code too, without the interpreter's lock.
            Otherwise it runs the function as it stands.
        recipe: Can be pickled, and makes the same kernel in another process. Without one it is compiled here.
    """

    def __init__(
        self,
        function: Callable[..., object],
        from_python: bool = False,
        recipe: Callable[[], object] | None = None,
    ) -> None:
        super().__init__(function)
        self.from_python, self._recipe = from_python, recipe
        self._code: MachineCode | None = None
        self._lock = threading.Lock()

    @property
    def address(self) -> int:
        """Where its machine code starts."""
        return self._loaded().address

    @cached_property
    def key(self) -> str:
        """The name of its machine code, which changes with anything that the code depends on."""
        from siph.numerics.compiling import backend

        return self._fingerprint.key(f"{backend.identity()} {self.from_python}")

    @property
    def callees(self) -> list[AnyKernel]:
        """The kernels that it calls by name."""
        return cast(list[AnyKernel], self._fingerprint.callees)

    @cached_property
    def _fingerprint(self) -> Fingerprint:
        return Fingerprint(self)

    def _loaded(self) -> MachineCode:
        if self._code is None:
            with self._lock:
                self._code = self._code or self._obtain()
        return self._code

    def _order(self, urgent: bool) -> Order | None:
        if self._recipe is None or not self._fingerprint.complete or store.read(self.key):
            return None
        _announce()
        return _helpers.order(self.key, self._recipe, urgent)

    def _obtain(self) -> MachineCode:
        from siph.numerics.compiling import backend

        request([self])
        callees = {callee.symbol: callee.address for callee in self.callees}
        if order := self._order(urgent=True):
            while not order.done.wait(0.1):  # on Windows a wait without end would ignore Ctrl-C
                pass
        lasting = self._fingerprint.complete
        if saved := order.code if order else lasting and store.read(self.key):
            with suppress(Exception):  # it names a module that is gone, say, and is then replaced
                return backend.MachineCode.from_bytes(saved, callees)
        _announce()
        _compiling.add(self)
        try:
            code = backend.build(self, self.key, self.from_python, callees, parts={})
        finally:
            _compiling.discard(self)
        if lasting and code.can_be_kept:
            store.write(self.key, code.to_bytes())
        return code


class Kernel(AnyKernel, Generic[Arguments, Result]):
    """A kernel that is called like its function. Its arrays are checked on their way to the machine code."""

    def __init__(
        self,
        function: Callable[Arguments, Result],
        from_python: bool = False,
        recipe: Callable[[], object] | None = None,
    ) -> None:
        super().__init__(function, from_python, recipe)

    def __call__(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if not self.from_python or _runs_as_python():
            return cast(Result, self.function(*arguments, **keywords))
        checked = cast(tuple[object, ...], self._convert(arguments))
        return cast(Result, self._loaded().call(*checked, **keywords))

    @cached_property
    def _convert(self) -> Converter:
        return converter(Group(tuple, self.signature.arguments))


def kernel(from_python: bool = False) -> Callable[[Callable[Arguments, Result]], Kernel[Arguments, Result]]:
    """Make a `Kernel` of a module's function."""

    def make(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
        recipe = partial(pkgutil.resolve_name, f"{function.__module__}:{function.__qualname__}")
        return Kernel(function, from_python, recipe)

    return make


def request(kernels: Iterable[AnyKernel], urgent: bool = True) -> None:
    """Start compiling those that are not on disk, and all that they call, without waiting for them."""
    for one in () if _runs_as_python() else kernels:
        if one._code is None:
            one._order(urgent)
            request(one.callees, urgent)


def load(kernels: Iterable[AnyKernel]) -> None:
    """Wait until these are ready. Those that need it are compiled side by side."""
    missing = [one for one in kernels if one._code is None]
    if missing and not _runs_as_python():
        request(missing)
        for one in missing:
            one._loaded()


def is_compiling() -> bool:
    """Whether a kernel is being compiled now, so that a fit may have to wait."""
    return bool(_compiling) or _helpers.busy


def _runs_as_python() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


@cache
def _announce() -> None:
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    logging.getLogger("siph").log(logging.WARNING if watched else logging.INFO, NOTICE)
