"""Fits share the cores fairly, and work that somebody waits for comes first."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from siph import turns
from siph.caching import cached_property
from siph.workers import Workers

PATIENCE_SECONDS = 60


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setenv("SIPH_THREADS", "1")
    monkeypatch.setattr(turns, "TURN_SECONDS", 0)
    monkeypatch.setattr(turns, "AWAITED_SECONDS", 10 * PATIENCE_SECONDS)
    monkeypatch.setattr(turns, "LONGEST_PAUSE_SECONDS", 10 * PATIENCE_SECONDS)


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


def values(workers):
    return [outcome.value for batch in workers.outcomes() for outcome in batch]


def endless(stop, name, steps):
    while not stop():
        steps.append(name)
        time.sleep(0.001)


def test_searches_take_turns_on_one_core():
    steps = []
    with Workers(None) as first, Workers(None) as second, Workers(None) as third:
        for name, workers in enumerate((first, second, third)):
            workers.add(name, endless, name, steps)
        until(lambda: len(set(steps)) == 3)
        start = len(steps)
        until(lambda: len(steps) > start + 30)
    some = steps[start : start + 30]
    assert some == some[:3] * 10
    assert set(some) == {0, 1, 2}


def test_other_work_pauses_for_a_page_whose_own_tasks_run():
    steps = []
    with Workers(None) as background:
        background.add("fit", endless, "fit", steps)
        until(lambda: steps)
        with turns.foreground(), Workers(None) as own:
            before = len(steps)
            own.add("page", lambda stop: [time.sleep(0.001) or stop() for _ in range(50)])
            assert values(own) == [[False] * 50]
            assert len(steps) <= before + 1  # it ends the step that it was in
        until(lambda: len(steps) > before + 5)


@pytest.mark.parametrize("limit", ["LONGEST_PAUSE_SECONDS", "AWAITED_SECONDS"])
def test_pages_without_end_do_not_starve_a_fit(limit, monkeypatch):
    monkeypatch.setattr(turns, limit, 0)
    steps = []
    with Workers(None) as background, turns.foreground():
        background.add("fit", endless, "fit", steps)
        until(lambda: len(steps) > 5)


def test_a_task_may_wait_for_tasks_of_its_own(monkeypatch):
    def outer(_):
        with Workers(None) as inner:
            inner.add("inner", lambda _: ran.set())
            return ran.wait(PATIENCE_SECONDS)

    monkeypatch.setattr(turns, "LONGEST_WAIT_SECONDS", 10 * PATIENCE_SECONDS)
    ran = threading.Event()
    with Workers(None) as workers:
        workers.add("outer", outer)
        assert values(workers) == [True]


def test_a_value_that_one_thread_works_out_holds_up_no_other():
    class Pair:
        @cached_property
        def met(self):
            return both.wait(PATIENCE_SECONDS)

    both = threading.Barrier(2)
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(lambda one: one.met, [Pair(), Pair()])) == {0, 1}
