"""What a server does before its first visitor, however it was started."""

import os
import sys
import threading

from threadpoolctl import threadpool_limits

from siph.fitting import prepare
from . import internals


def set_up() -> None:
    """Keep the promises of privacy and of no lost choice. Compile the kernels, unless SIPH_PREPARE=0."""
    _share_the_processor()
    internals.prevent_address_lookup()
    internals.keep_uploads_in_memory()
    internals.let_callbacks_finish()
    if os.environ.get("SIPH_PREPARE") != "0":
        threading.Thread(target=prepare, name="siph prepare", daemon=True).start()


def _share_the_processor() -> None:
    """Keep pages responsive while fits run on other threads."""
    # The matrices are small, so BLAS threads only compete with other users' fits. The variables reach
    # libraries that are not loaded yet, and worker processes.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"
    threadpool_limits(1)
    # A page waits this long for the interpreter each time it meets a running fit: 5 ms by default.
    sys.setswitchinterval(0.0005)
