"""Machine code on disk: one short-named file a kernel, which is checked when it is read."""

import hashlib
import logging
import os
import secrets
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parents[2]
_SUFFIX = ".kernel"
_CHECK_BYTES = hashlib.sha256().digest_size
# Each version of siph, Numba and Python has its own files. Those that nothing has read for so long go.
_UNUSED_SECONDS = 90 * 24 * 3600


def read(key: str) -> bytes | None:
    """What was kept under `key`, unless it is missing or damaged."""
    for folder in _folders():
        path = folder / (key + _SUFFIX)
        with suppress(OSError):
            content = path.read_bytes()
            check, code = content[:_CHECK_BYTES], content[_CHECK_BYTES:]
            if check == _check(key, code):
                with suppress(OSError):
                    os.utime(path)
                return code
    return None


def write(key: str, code: bytes) -> None:
    """Keep `code` under `key`, or say why that cannot be done."""
    folder = _folders()[-1]
    try:
        _replace(folder / (key + _SUFFIX), _check(key, code) + code)
    except OSError as error:
        if read(key) is None:  # Windows cannot replace a file that another process has just put there
            _warn(error.strerror or type(error).__name__)
    else:
        _remove_unused(folder)


def _check(key: str, code: bytes) -> bytes:
    return hashlib.sha256(key.encode() + code).digest()


@cache
def _folders() -> list[Path]:
    """Where to read. The last is the first that can be written, if any can."""
    candidates = []
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        candidates.append(Path(chosen, "siph-compiled").absolute())
    with suppress(OSError, RuntimeError, KeyError):  # some accounts have no home
        candidates.append(platformdirs.user_cache_path("siph", appauthor=False))
    candidates.append(_PACKAGE / "__pycache__" / "siph-compiled")
    folders = []
    for folder in filter(Path.is_absolute, candidates):
        folders.append(folder)
        # Only writing tells: os.access ignores Windows' permissions, and tempfile then tries for ever.
        with suppress(OSError):
            probe = folder / (secrets.token_hex(12) + _SUFFIX)
            _replace(probe, b"probe")
            probe.unlink()
            break
    return folders


def _replace(path: Path, content: bytes) -> None:
    """Write a file so that no reader sees a part of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(secrets.token_hex(8) + _SUFFIX)
    try:
        unfinished.write_bytes(content)
        unfinished.replace(path)
    finally:
        with suppress(OSError):
            unfinished.unlink()


@cache
def _remove_unused(folder: Path) -> None:
    for path in folder.glob("*" + _SUFFIX):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _UNUSED_SECONDS:
                path.unlink()


@cache
def _warn(reason: str) -> None:
    logging.getLogger("siph").warning(
        "siph cannot keep its compiled code in %s (%s), so every run will compile it again. "
        "Set NUMBA_CACHE_DIR to a folder that you can write to.",
        " or ".join(map(str, _folders())),
        reason,
    )
