"""Machine code is kept for the code that was imported, and a cache in any state costs no result."""

import errno
import logging
import os
import sys
from pathlib import Path

import numpy as np
import platformdirs
import platformdirs.macos
import platformdirs.windows
import pytest

from siph.likelihood.compiled.families import clock_kernel
from siph.numerics import compiling
from siph.numerics.compiling import store

TINY = """
from siph.numerics.compiling import compilable, kernel

FACTOR = 2.0

@compilable
def scaled(x):
    return FACTOR * x

@kernel()
def inner(x: float) -> float:
    return x + 1

@kernel(from_python=True)
def outer(x: float) -> float:
    return scaled(inner(x))
"""
FAMILY = """
import math
import numba
import numpy as np
from dataclasses import dataclass
from siph.intensities import Weibull

OFFSET = 0.0

@numba.njit
def unseen(x):
    return x + 3

@dataclass(frozen=True)
class Mine(Weibull):
    name, compiles, _power = "mine", True, 1.0

    def transform(self, log_y):
        log_y[0] = self._power * self.eta * log_y[0] + OFFSET
        return log_y, log_y
"""


def u_of(module):
    return clock_kernel(module.Mine)(np.log([2.0]), np.array([5.0]))[0][0]


def test_a_restart_loads_what_was_compiled_and_only_the_first_run_says_so(source, built, caplog):
    caplog.set_level(logging.INFO, "siph")
    assert source.write(TINY).restart().outer(1.0) == 4
    assert source.restart().outer(1.0) == 4
    assert built == ["inner", "outer"]
    assert caplog.messages == [compiling.NOTICE]


@pytest.mark.parametrize(
    ("old", "new", "value", "again"),
    [
        ("2.0", "3.0", 6, ["outer"]),
        ("FACTOR * x", "FACTOR - x", 0, ["outer"]),
        ("x + 1", "x + 2", 6, ["inner"]),
        ("FACTOR = ", "\n# A remark\nFACTOR = ", 4, []),
    ],
)
def test_an_upgrade_between_import_and_fit(source, built, old, new, value, again):
    imported = source.write(TINY).restart()
    source.write(TINY.replace(old, new))
    assert imported.outer(1.0) == 4
    built.clear()
    assert source.restart().outer(1.0) == value
    assert built == again


def test_helpers_compile_but_not_from_files_that_changed_since_the_import(source, built, monkeypatch):
    monkeypatch.setenv("SIPH_THREADS", "2")
    monkeypatch.setattr(compiling.helpers, "_MOST_HELPERS", 1)
    imported = source.write(TINY).restart()
    source.write(TINY.replace("2.0", "3.0"))
    compiling.request([imported.outer])
    assert compiling.is_compiling()
    assert imported.outer(1.0) == 4
    assert source.restart().outer(1.0) == 6
    assert built == ["outer"]  # the old one; the helper made `inner` and the new one
    assert not compiling.is_compiling()


def test_a_helper_that_cannot_start_costs_nothing(source, built, monkeypatch, tmp_path):
    monkeypatch.setenv("SIPH_THREADS", "2")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    assert source.write(TINY).restart().outer(1.0) == 4
    assert built == ["inner", "outer"]


def test_an_edited_family(source, built):
    assert [u_of(source.write(FAMILY).restart()) for _ in range(2)] == pytest.approx([10, 10])
    assert len(built) == 1
    for old, new, value in (
        ("= 0.0", "= 1.0", 11),
        ("True, 1.0", "True, 3.0", 30),
        ("a * log", "a + log", 7),
    ):
        assert u_of(source.write(FAMILY.replace(old, new)).restart()) == pytest.approx(value)


def test_a_family_that_calls_what_cannot_be_read_is_not_kept(source, cache):
    calling = FAMILY.replace("+ OFFSET", "+ unseen(0.0)")
    assert u_of(source.write(calling).restart()) == pytest.approx(13)
    assert u_of(source.write(calling.replace("x + 3", "x + 4")).restart()) == pytest.approx(14)
    assert not list(cache.glob("*"))


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda content: content[:-9], lambda content: content[:900] + b"xxxx" + content[904:]],
    ids=["empty", "cut short", "altered"],
)
def test_a_damaged_cache_is_repaired(source, built, cache, damage):
    source.write(TINY).restart().outer(1.0)
    for path in cache.iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert [source.restart().outer(1.0) for _ in range(2)] == [4, 4]
    assert built == ["inner", "outer"] * 2


@pytest.fixture
def forbid(cache, monkeypatch, tmp_path):
    """Forbids writing in a folder as Windows does: `os.access` still allows it."""
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "user")
    monkeypatch.setattr(store, "_PACKAGE", tmp_path / "installed")
    forbidden, write = {}, Path.write_bytes

    def guarded(path, content):
        if code := forbidden.get(path.relative_to(tmp_path).parts[0]):
            raise OSError(code, os.strerror(code))
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", guarded)
    return forbidden.update


@pytest.mark.parametrize(("forbidden", "used"), [("installed", "user"), ("user", "installed")])
def test_a_read_only_install_or_home(source, built, forbid, tmp_path, caplog, forbidden, used):
    forbid({forbidden: errno.EACCES})
    source.write(TINY)
    assert [source.restart().outer(1.0) for _ in range(2)] == [4, 4]
    assert built == ["inner", "outer"] and "cannot keep" not in caplog.text
    kept = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.kernel")]
    assert [path.parts[0] for path in kept] == [used] * 2
    assert all(len(path.name) < 32 for path in kept)


@pytest.mark.parametrize("code", [errno.EACCES, errno.ENOSPC])
def test_when_nothing_can_be_kept_it_compiles_once_and_says_so_once(source, built, forbid, caplog, code):
    forbid(user=code, installed=code)
    assert source.write(TINY).restart().outer(1.0) == 4
    assert built == ["inner", "outer"]
    (warning,) = [message for message in caplog.messages if "cannot keep" in message]
    assert os.strerror(code) in warning and "Set NUMBA_CACHE_DIR" in warning


def test_a_cache_that_was_filled_and_then_made_read_only_serves(source, built, forbid):
    source.write(TINY).restart().outer(1.0)
    forbid(user=errno.EROFS, installed=errno.EROFS)
    store._folders.cache_clear()
    assert source.restart().outer(1.0) == 4
    assert built == ["inner", "outer"]


@pytest.mark.parametrize(
    ("system", "ending"),
    [(platformdirs.windows.Windows, "Local/siph/Cache"), (platformdirs.macos.MacOS, "Library/Caches/siph")],
)
def test_the_folder_on_other_systems(cache, monkeypatch, tmp_path, system, ending):
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(platformdirs, "PlatformDirs", system)
    monkeypatch.setattr(platformdirs.windows, "get_win_folder", lambda _: str(tmp_path / "Local"))
    store.write("key", b"code")
    assert (tmp_path / ending / "key.kernel").exists()


def test_only_files_of_its_own_that_are_long_unused_are_removed(cache):
    for key in ("used", "unused"):
        store.write(key, b"code")
    (cache / "other.txt").touch()
    for path in cache.iterdir():
        os.utime(path, (0, 0))
    assert store.read("used") == b"code"
    store._remove_unused.cache_clear()
    store.write("new", b"code")
    assert sorted(path.stem for path in cache.iterdir()) == ["new", "other", "used"]
