"""Compiling in other processes. In one process Numba uses one core, and holds up all other Python there."""

from __future__ import annotations

import itertools
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress

from siph.numerics.compiling import store
from siph.turns import cores

# Each must first import siph and Numba, and takes 300 MB.
_MOST_HELPERS = 4
_IDLE_SECONDS = 5


class Order:
    """A kernel to compile. `recipe` makes it anew in the helper.

    Once it is `done`, `code` is None if the helper failed, or found other code than was imported here.
    """

    def __init__(self, key: str, recipe: Callable[[], object]) -> None:
        self.key, self.recipe = key, recipe
        self.code: bytes | None = None
        self.taken = False
        self.done = threading.Event()


class Helpers:
    """A queue of orders, and a process for each core while there are any."""

    def __init__(self) -> None:
        self._orders: dict[str, Order] = {}
        self._queue: queue.PriorityQueue[tuple[bool, int, Order]] = queue.PriorityQueue()
        self._numbers = itertools.count()
        self._lock = threading.Lock()
        self._running = 0
        # In an application that embeds Python, sys.executable is the application.
        self._usable = os.path.basename(sys.executable or "").lower().startswith("python")  # noqa: PTH119

    @property
    def busy(self) -> bool:
        """Whether any order is not done."""
        with self._lock:
            return not all(order.done.is_set() for order in self._orders.values())

    def order(self, key: str, recipe: Callable[[], object], urgent: bool) -> Order | None:
        """Queue a kernel, or move it ahead of all that are not `urgent`. None if helpers are of no use."""
        with self._lock:
            if key not in self._orders and (not self._usable or cores() == 1):
                return None
            order = self._orders.setdefault(key, Order(key, recipe))
            if not order.taken:
                self._queue.put((not urgent, next(self._numbers), order))
                if self._running < min(cores(), _MOST_HELPERS, self._queue.qsize()):
                    threading.Thread(target=self._serve, name="siph compile", daemon=True).start()
                    self._running += 1
            return order

    def _take(self) -> Order | None:
        """The next order, or None when this helper is to end."""
        while True:
            try:
                order = self._queue.get(timeout=_IDLE_SECONDS)[-1]
            except queue.Empty:
                with self._lock:
                    if self._queue.empty():
                        self._running -= 1
                        return None
            else:
                with self._lock:
                    if not order.taken:
                        order.taken = True
                        return order

    def _serve(self) -> None:
        with suppress(OSError), ExitStack() as stack:
            process = None
            while order := self._take():
                try:
                    if self._usable:
                        process = process or stack.enter_context(_start())
                        order.code = _ask(process, order)
                except Exception:  # whatever went wrong, the kernel can still be compiled by its caller
                    self._usable = False
                finally:
                    order.done.set()


def _start() -> subprocess.Popen[bytes]:
    """It ends when its input does. Ctrl-C does not reach it, and on Windows it opens no window."""
    path = os.pathsep.join(entry or "." for entry in sys.path if isinstance(entry, str))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __package__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        process_group=0,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _ask(process: subprocess.Popen[bytes], order: Order) -> bytes | None:
    assert process.stdin is not None and process.stdout is not None
    # Another process may have done it since it was ordered.
    if code := store.read(order.key):
        return code
    pickle.dump((order.key, order.recipe), process.stdin)
    process.stdin.flush()
    if code := pickle.load(process.stdout):
        store.write(order.key, code)
    return code
