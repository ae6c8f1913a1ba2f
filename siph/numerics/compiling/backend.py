"""All that touches Numba. It uses more than Numba promises, so Numba is capped at the last version tested."""

from __future__ import annotations

import pickle
import sys
import types as python_types
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from functools import cache

import llvmlite
import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils, compiler, errors, serialize, types
from numba.core.base import BaseContext
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.environment import Environment
from numba.core.funcdesc import FunctionDescriptor
from numba.core.imputils import impl_ret_new_ref, lower_constant
from numba.core.pythonapi import _UnboxContext
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.typing import templates
from numba.extending import (
    NativeValue,
    lower_builtin,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

from siph.errors import ModelError
from siph.numerics.compiling.fingerprint import describe
from siph.numerics.compiling.marks import BODIES
from siph.numerics.compiling.signatures import Declared, Form, Group, Several, Shape, Signature

_THIS_CODE = describe(sys._getframe().f_code)
_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}
_registered: set[Callable[..., object]] = set()

# Compilable functions in LLVM's language, for each set of argument types.
Parts = dict[tuple[Callable[..., object], tuple[types.Type, ...]], compiler.CompileResult]
_parts: ContextVar[Parts] = ContextVar("parts")


@cache
def identity() -> str:
    """All that machine code depends on, other than its source."""
    with global_compiler_lock:
        processor = cpu_target.target_context.codegen().magic_tuple()
    versions = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__)
    return repr((_THIS_CODE, versions, processor, bool(numba.config.BOUNDSCHECK), int(numba.config.OPT)))


class MachineCode:
    """One kernel, ready to run: from other kernels at `address`, and from Python by `call`."""

    def __init__(
        self, library: JITCodeLibrary, function: FunctionDescriptor, environment: Environment, wrapped: bool
    ) -> None:
        self._library, self._parts = library, (function, environment, wrapped)
        self.address: int = library.get_pointer_to_function(function.llvm_func_name)
        if wrapped:
            self.call = cpu_target.target_context.get_executable(library, function, environment)

    @property
    def can_be_kept(self) -> bool:
        """Not if it holds an address of this process, as that of a large global array."""
        return not self._library.has_dynamic_globals

    @global_compiler_lock
    def to_bytes(self) -> bytes:
        """For `from_bytes`, in any process."""
        self._parts[0].typemap = self._parts[0].calltypes = None
        return bytes(serialize.dumps((self._library.serialize_using_object_code(), *self._parts)))

    @classmethod
    @global_compiler_lock
    def from_bytes(cls, saved: bytes, callees: Mapping[str, int]) -> MachineCode:
        """`callees` has the address of each kernel that it calls by name."""
        _start()
        _link(callees)
        library, *parts = pickle.loads(saved)
        return cls(cpu_target.target_context.codegen().unserialize_library(library), *parts)


@global_compiler_lock
def build(
    kernel: Declared, key: str, from_python: bool, callees: Mapping[str, int], parts: Parts
) -> MachineCode:
    """Compile a kernel. `key` goes into its name, since a process can hold only one function of a name.

    `parts` is added to. It may serve the next kernel only where no constant can have changed meanwhile.
    """
    _start()
    _link(callees)
    _parts.set(parts)
    for function, body in list(BODIES.items()):
        if function not in _registered:
            _registered.add(function)
            _register(function, body)
    source = kernel.function
    assert isinstance(source, python_types.FunctionType)
    renamed = python_types.FunctionType(source.__code__, source.__globals__, closure=source.__closure__)
    renamed.__qualname__ = f"{source.__name__}_{key}"
    library = _Whole(cpu_target.target_context.codegen(), renamed.__qualname__)
    library.enable_object_caching()
    signature = _signature(kernel.signature)
    try:
        result = _translate(renamed, signature.args, signature.return_type, library)
    except (errors.NumbaError, errors.UnsupportedBytecodeError) as error:
        raise ModelError(
            f"Numba {numba.__version__} cannot compile this model. If it has a family of your own, remove "
            f"`compiles = True` from it. Otherwise install siph again. Numba says: {error}"
        ) from None
    if from_python:
        with result.target_context.push_code_library(library):
            result.target_context.create_cpython_wrapper(
                library, result.fndesc, result.environment, result.call_helper, release_gil=True
            )
    return MachineCode(library, result.fndesc, result.environment, from_python)


def through_python(function: Callable[[int, object, object], object], result: Shape) -> Callable[..., object]:
    """A compiled function that has the interpreter run `function`."""
    returned = _numba_type(result)

    def leave(number: int, first: object, second: object) -> object:
        with numba.objmode(value=returned):
            value = function(number, first, second)
        return value

    return numba.njit(leave)


@cache
def _start() -> None:
    cpu_target.target_context.refresh()
    rtsys.initialize(cpu_target.target_context)


def _link(callees: Mapping[str, int]) -> None:
    for symbol, address in callees.items():
        binding.add_symbol(symbol, address)


def _translate(
    function: Callable[..., object],
    arguments: Sequence[types.Type],
    result: types.Type | None,
    library: JITCodeLibrary,
) -> compiler.CompileResult:
    """From Python to LLVM's language. Numba compiles NumPy's functions anew for each set of flags."""
    flags = compiler.Flags()
    flags.nrt = flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.error_model = "numpy"
    contexts = cpu_target.typing_context, cpu_target.target_context
    return compiler.compile_extra(*contexts, function, arguments, result, flags, {}, library=library)


class _Part(JITCodeLibrary):
    """A compilable function, optimised only within a kernel. Otherwise compiling takes 1.11 times as long."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Whole(JITCodeLibrary):
    """A kernel. Its parts are private to it, or it might run another kernel's older part of the same name."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr and "_ZN" in function.name:
                function.linkage = "internal"
        super()._optimize_final_module()


def _register(function: Callable[..., object], body: Callable[..., object]) -> None:
    """Have compiled code run `body` where it calls `function`."""

    def translated(arguments: tuple[types.Type, ...]) -> compiler.CompileResult:
        parts = _parts.get()
        if (body, arguments) not in parts:
            library = _Part(cpu_target.target_context.codegen(), body.__name__)
            parts[body, arguments] = _translate(body, arguments, None, library)
        return parts[body, arguments]

    class Template(templates.AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: Sequence[types.Type], keywords: object) -> templates.Signature | None:
            return None if keywords else translated(tuple(map(types.unliteral, arguments))).signature

    @lower_builtin(function, types.VarArg(types.Any))
    def call(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: templates.Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        part = translated(signature.args)
        context.add_linking_libs([part.library])
        result = context.call_internal(builder, part.fndesc, signature, values)
        return impl_ret_new_ref(context, builder, signature.return_type, result)

    templates.infer_global(function, types.Function(Template))


@cache
def _numba_type(shape: Shape) -> types.Type:
    """Numba's name for an annotation."""
    if isinstance(shape, Form):
        return types.Array(numba.from_dtype(shape.dtype), shape.ndim, "C")
    if isinstance(shape, Signature):
        return KernelType(_signature(shape))
    if isinstance(shape, Several):
        return types.Array(_numba_type(shape.signature), 1, "C")
    if isinstance(shape, Group):
        return types.BaseTuple.from_types(list(map(_numba_type, shape.members)), shape.kind)
    return _NUMBERS[shape]


def _signature(signature: Signature) -> templates.Signature:
    return templates.signature(_numba_type(signature.result), *map(_numba_type, signature.arguments))


class KernelType(types.Callable):
    """A kernel as compiled code sees it: a function that it can call only with these types, or None.

    With Numba's own first-class functions, each call from Python would have to look up their addresses anew,
    and a list of them could not be shared between threads.
    """

    def __init__(self, signature: templates.Signature) -> None:
        self.signature = signature
        super().__init__(f"kernel[{signature}]")

    def get_call_type(
        self, context: numba.core.typing.Context, arguments: Sequence[types.Type], keywords: object
    ) -> templates.Signature | None:
        fitting = context.resolve_overload(self, [self.signature], arguments, keywords, unsafe_casting=False)
        return fitting and fitting.replace(recvr=self)

    def get_call_signatures(self) -> tuple[list[templates.Signature], bool]:
        return [self.signature], False

    def get_impl_key(self, signature: templates.Signature) -> type:
        return KernelType


register_model(KernelType)(models.OpaqueModel)
typeof_impl.register(Declared)(lambda kernel, _: _numba_type(kernel.signature))
type_callable(bool)(lambda _: lambda value: types.boolean if isinstance(value, KernelType) else None)


@unbox(KernelType)
def _from_address(kind: KernelType, address: ir.Value, context: _UnboxContext) -> NativeValue:
    return NativeValue(context.pyapi.long_as_voidptr(address))


@lower_constant(KernelType)
def _by_name(context: BaseContext, builder: ir.IRBuilder, kind: KernelType, kernel: Declared) -> ir.Value:
    function = cgutils.get_or_insert_function(builder.module, _prototype(context, kind), kernel.symbol)
    return builder.bitcast(function, cgutils.voidptr_t)


@lower_builtin(bool, KernelType)
def _is_given(
    context: BaseContext, builder: ir.IRBuilder, signature: templates.Signature, values: Sequence[ir.Value]
) -> ir.Value:
    return cgutils.is_not_null(builder, values[0])


@lower_builtin(KernelType, KernelType, types.VarArg(types.Any))
def _call(
    context: BaseContext, builder: ir.IRBuilder, signature: templates.Signature, values: Sequence[ir.Value]
) -> ir.Value:
    (kind, *arguments), returned = signature.args, signature.return_type
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, values[0])):
        context.call_conv.return_user_exc(builder, TypeError, ("A kernel called None.",))
    function = builder.bitcast(values[0], _prototype(context, kind).as_pointer())
    status, result = context.call_conv.call_function(builder, function, returned, arguments, values[1:])
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return impl_ret_new_ref(context, builder, returned, result)


def _prototype(context: BaseContext, kind: KernelType) -> ir.FunctionType:
    return context.call_conv.get_function_type(kind.signature.return_type, kind.signature.args)
