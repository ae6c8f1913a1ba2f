"""Running many fits at once, on the caller's executor or on worker processes."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple, Self

from siph.errors import ModelError, SiphError

_TICK_SECONDS = 0.1
_THREAD_SETTINGS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Outcome(NamedTuple):
    """A task's `value`, or the reason in plain words why it has none."""

    tag: Any
    value: Any
    error: str | None


class _Task(NamedTuple):
    tag: Any
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    alone: bool = False


class StopSignal:
    """A fit's callback that stops it when set. A copy in another process is never set."""

    def __init__(self) -> None:
        self.is_set = False

    def __call__(self, _: object) -> bool:
        return self.is_set


class Workers:
    """A queue of tasks. Leaving the `with` block drops those that wait and ends those that run.

    Without an executor they run on new processes, one for each core, since fits hold the interpreter's
    lock. The caller's executor is left open, and tasks running in its other processes cannot be ended.
    """

    def __init__(self, executor: Executor | None) -> None:
        if executor is not None and not hasattr(executor, "submit"):
            raise ModelError(f"executor is {executor!r:.60}. Use a concurrent.futures.Executor, or None.")
        self._executor, self._owned = executor, executor is None
        self._room = float("inf")
        self._signal = StopSignal()
        self._waiting: deque[_Task] = deque()
        self._running: dict[Future[Any], _Task] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._signal.is_set = True
        if not self._owned:
            for future in self._running:
                future.cancel()
        self._close()

    def add(self, tag: Any, function: Callable[..., Any], *arguments: Any) -> None:
        """Queue `function(stop_signal, *arguments)`."""
        self._waiting.append(_Task(tag, function, arguments))

    def outcomes(self) -> Iterator[list[Outcome]]:
        """What has finished, in batches. An empty one comes ten times a second, as a chance to stop."""
        while self._waiting or self._running:
            self._submit()
            done = wait(self._running, _TICK_SECONDS, FIRST_COMPLETED).done
            if self._owned and any(isinstance(future.exception(), BrokenExecutor) for future in done):
                done = wait(self._running).done
                self._close()
            yield [outcome for future in done if (outcome := self._collect(future))]

    def _submit(self) -> None:
        while self._waiting and len(self._running) < self._room:
            if self._running and any(task.alone for task in (self._waiting[0], *self._running.values())):
                return
            executor, task = self._executor or self._open(), self._waiting.popleft()
            try:
                future = executor.submit(task.function, self._signal, *task.arguments)
            except BrokenExecutor as error:
                future = Future()
                future.set_exception(error)
            except RuntimeError as error:
                raise ModelError(f"The executor takes no work ({error}). Pass one that is open.") from None
            self._running[future] = task

    def _collect(self, future: Future[Any]) -> Outcome | None:
        task = self._running.pop(future)
        error = future.exception()
        if error is None:
            return Outcome(task.tag, future.result(), None)
        if self._owned and isinstance(error, BrokenExecutor) and not task.alone:
            # A process that dies takes every task in flight with it. Running them singly finds the cause.
            self._waiting.appendleft(task._replace(alone=True))
            return None
        return Outcome(task.tag, None, _reason(error))

    def _open(self) -> Executor:
        # Unlike the standard pool, loky does not run the user's script again, and can kill its workers.
        import loky

        count = min(loky.cpu_count(), len(self._waiting))
        # A daemon may not have children.
        if count == 1 or multiprocessing.current_process().daemon:
            self._executor = ThreadPoolExecutor(1)
        else:
            self._executor = loky.ProcessPoolExecutor(
                count,
                initializer=_prepare_worker,
                initargs=(os.getpid(),),
                env=dict.fromkeys(_THREAD_SETTINGS, "1"),
            )
        self._room = 2 * count
        return self._executor

    def _close(self) -> None:
        if not self._owned or self._executor is None:
            return
        executor: Any = self._executor
        self._executor = None
        if isinstance(executor, ThreadPoolExecutor):
            executor.shutdown(wait=False, cancel_futures=True)
        else:
            executor.shutdown(kill_workers=True)


def _reason(error: BaseException) -> str:
    if isinstance(error, SiphError):
        return str(error)
    if isinstance(error, MemoryError | BrokenExecutor):
        return "Its process ended abruptly, most likely for lack of memory. Use fewer rows or fewer phases."
    return f"Something went wrong inside siph ({type(error).__name__}: {error})."


def _prepare_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive a parent that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # On Windows the parent may be a launcher, and its identifier stays after it has gone.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
