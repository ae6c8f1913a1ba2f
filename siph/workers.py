"""Running many fits at once, on threads or on the caller's executor."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from siph.errors import ModelError, SiphError
from siph.turns import cores, current_work, give_way, has_turn, turn

if TYPE_CHECKING:
    from threadpoolctl import ThreadpoolController

_TICK_SECONDS = 0.1
_busy: set[int] = set()
_blas_lock = threading.Lock()
_restore_blas: list[Callable[[], None]] = []


def spare_cores() -> int:
    """The cores on which no fit of this process is running."""
    return cores() - len(_busy)


@contextmanager
def busy() -> Iterator[None]:
    """Count this thread as using a core. While any does, BLAS keeps to one thread: the matrices are small."""
    give_way()
    thread = threading.get_ident()
    if thread in _busy:
        yield
        return
    with _blas_lock:
        if not _busy:
            _restore_blas.append(_blas().limit(limits=1, user_api="blas").restore_original_limits)
        _busy.add(thread)
    try:
        yield
    finally:
        with _blas_lock:
            _busy.discard(thread)
            if not _busy:
                _restore_blas.pop()()


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  # its BLAS must be loaded to be found
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class Outcome(NamedTuple):
    """A task's `value`, or the reason in plain words why it has none."""

    tag: Any
    value: Any
    error: str | None


class StopSignal:
    """Tells a task whether to give up. A copy in another process is never set.

    Asking is also the task's chance to let others have its core.
    """

    def __init__(self) -> None:
        self.is_set = False

    def __call__(self) -> bool:
        if not self.is_set:
            give_way()
        return self.is_set


class Workers:
    """A queue of tasks. Leaving the `with` block drops those that wait and stops those that run.

    Without an executor they run on new threads, one for each core, which take turns with those of other
    queues. The caller's executor is left open, and tasks running in its other processes cannot be stopped.
    """

    def __init__(self, executor: Executor | None) -> None:
        if executor is not None and not hasattr(executor, "submit"):
            raise ModelError(f"executor is {executor!r:.60}. Use a concurrent.futures.Executor, or None.")
        self._owned = executor is None
        self._executor = ThreadPoolExecutor(cores(), "siph") if executor is None else executor
        self._signal = StopSignal()
        self._running: dict[Future[Any], Any] = {}
        self._ended: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._work = current_work()
        # A task that waits for tasks of its own lends them its turn.
        self._turn = nullcontext if has_turn() else turn

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._signal.is_set = True
        for future in self._running:
            future.cancel()
        if self._owned:
            self._executor.shutdown(wait=False)

    def add(self, tag: Any, function: Callable[..., Any], *arguments: object) -> None:
        """Queue `function(stop_signal, *arguments)`."""
        task = partial(function, self._signal, *arguments)
        try:
            future = self._executor.submit(partial(self._in_turn, task) if self._owned else task)
        except BrokenExecutor as error:
            future = Future()
            future.set_exception(error)
        except RuntimeError as error:
            raise ModelError(f"The executor takes no work ({error}). Pass one that is open.") from None
        self._running[future] = tag
        future.add_done_callback(self._ended.put)

    def _in_turn(self, task: Callable[[], Any]) -> Any:
        with self._work.on_this_thread(), self._turn():
            return task()

    def outcomes(self) -> Iterator[list[Outcome]]:
        """What has finished, in batches. An empty one comes ten times a second, as a chance to stop."""
        while self._running:
            done = []
            with suppress(queue.Empty):
                done.append(self._ended.get(timeout=_TICK_SECONDS))
                while True:
                    done.append(self._ended.get_nowait())
            yield [self._collect(future) for future in done]

    def _collect(self, future: Future[Any]) -> Outcome:
        tag = self._running.pop(future)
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
