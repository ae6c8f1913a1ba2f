"""Running many fits at once, on threads or on the caller's executor."""

from __future__ import annotations

import os
import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, NamedTuple, Self

from siph.errors import ModelError, SiphError

_TICK_SECONDS = 0.1
_busy: set[int] = set()
_blas_lock = threading.Lock()
_blas_limit: list[Any] = []


def cores() -> int:
    """The number of threads that siph uses: `SIPH_THREADS`, or one for each core that it may run on."""
    if (wanted := os.environ.get("SIPH_THREADS", "")).isdecimal() and int(wanted) > 0:
        return min(int(wanted), 256)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def spare_cores() -> int:
    """The cores on which no fit of this process is running."""
    return cores() - len(_busy)


@contextmanager
def busy() -> Iterator[None]:
    """Count this thread as using a core. While any does, BLAS keeps to one thread: the matrices are small."""
    thread = threading.get_ident()
    if thread in _busy:
        yield
        return
    with _blas_lock:
        if not _busy:
            _blas_limit.append(_blas().limit(limits=1, user_api="blas"))
        _busy.add(thread)
    try:
        yield
    finally:
        with _blas_lock:
            _busy.discard(thread)
            if not _busy:
                _blas_limit.pop().restore_original_limits()


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  # its BLAS must be loaded to be found
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class Outcome(NamedTuple):
    """A task's `value`, or the reason in plain words why it has none."""

    tag: Any
    value: Any
    error: str | None


class StopSignal:
    """Tells a task whether to give up. A copy in another process is never set."""

    def __init__(self) -> None:
        self.is_set = False

    def __call__(self) -> bool:
        return self.is_set


class Workers:
    """A queue of tasks. Leaving the `with` block drops those that wait and stops those that run.

    Without an executor they run on new threads, one for each core. The caller's executor is left open, and
    tasks running in its other processes cannot be stopped.
    """

    def __init__(self, executor: Executor | None) -> None:
        if executor is not None and not hasattr(executor, "submit"):
            raise ModelError(f"executor is {executor!r:.60}. Use a concurrent.futures.Executor, or None.")
        self._owned = executor is None
        self._executor = ThreadPoolExecutor(cores(), "siph") if executor is None else executor
        self._signal = StopSignal()
        self._running: dict[Any, Any] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._signal.is_set = True
        for future in self._running:
            future.cancel()
        if self._owned:
            self._executor.shutdown(wait=False)

    def add(self, tag: Any, function: Callable[..., Any], *arguments: Any) -> None:
        """Queue `function(stop_signal, *arguments)`."""
        try:
            future = self._executor.submit(function, self._signal, *arguments)
        except BrokenExecutor as error:
            self._running[error] = tag
            self._ended.put(error)
        except RuntimeError as error:
            raise ModelError(f"The executor takes no work ({error}). Pass one that is open.") from None
        else:
            self._running[future] = tag
            future.add_done_callback(self._ended.put)

    def outcomes(self) -> Iterator[list[Outcome]]:
        """What has finished, in batches. An empty one comes ten times a second, as a chance to stop."""
        while self._running:
            done = []
            with suppress(queue.Empty):
                done.append(self._ended.get(timeout=_TICK_SECONDS))
                while True:
                    done.append(self._ended.get_nowait())
            yield [self._collect(future) for future in done]

    def _collect(self, future: Any) -> Outcome:
        tag = self._running.pop(future)
        if isinstance(future, BaseException):
            return Outcome(tag, None, _reason(future))
        if future.cancelled():
            return Outcome(tag, None, "The executor cancelled it.")
        error = future.exception()
        return Outcome(tag, future.result(), None) if error is None else Outcome(tag, None, _reason(error))


def _reason(error: BaseException) -> str:
    if isinstance(error, SiphError):
        return str(error)
    if isinstance(error, MemoryError | BrokenExecutor):
        return "It ended abruptly, most likely for lack of memory. Use fewer rows or fewer phases."
    return f"Something went wrong inside siph ({type(error).__name__}: {error})."
