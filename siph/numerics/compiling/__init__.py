"""Compiling plain Python functions with Numba, on first use, and keeping the result on disk.

    marks        `compilable` functions, which are copied into each kernel that calls them
    kernels      a `Kernel` is compiled apart from all others, for the types in its annotations
    signatures   the annotations that a kernel may have, and the check of what Python passes it
    callbacks    a kernel that calls Python
    fingerprint  a hash of the code and constants that a kernel is made of
    store        machine code on disk, under that hash
    helpers      processes that compile side by side, each running `__main__`
    backend      all that touches Numba, which is imported only when a kernel is needed

The compiler may not reorder arithmetic ("fast math"), so that a seed repeats a fit.
With NUMBA_DISABLE_JIT=1 the kernels run as plain Python, and with NUMBA_BOUNDSCHECK=1 they check every index.
"""

from siph.numerics.compiling.callbacks import called_back
from siph.numerics.compiling.kernels import NOTICE, AnyKernel, Kernel, is_compiling, kernel, load, request
from siph.numerics.compiling.marks import compilable, compiled_as
from siph.numerics.compiling.signatures import Form, Matrix, Vector, WholeMatrix, WholeVector

__all__ = [
    "NOTICE",
    "AnyKernel",
    "Form",
    "Kernel",
    "Matrix",
    "Vector",
    "WholeMatrix",
    "WholeVector",
    "called_back",
    "compilable",
    "compiled_as",
    "is_compiling",
    "kernel",
    "load",
    "request",
]
