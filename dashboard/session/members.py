"""The bulky parts of a workspace: files and arrays, each stored once under a name made from its content."""

import hashlib
import io
from collections.abc import Callable, Mapping
from typing import Any, cast

import numpy as np

from .settings import Json

Member = bytes | np.ndarray
ARRAY = "$array"


def name_of(member: Member) -> str:
    """The member's name in an archive."""
    if isinstance(member, bytes):
        return f"data/{hashlib.sha256(member).hexdigest()[:16]}"
    digest = hashlib.sha256(f"{member.dtype.str}{member.shape}".encode())
    digest.update(np.ascontiguousarray(member).data)
    return f"arrays/{digest.hexdigest()[:16]}.npy"


def size_of(member: Member) -> int:
    """Its bytes, before any compression."""
    return len(member) if isinstance(member, bytes) else member.nbytes


def to_bytes(member: Member) -> bytes:
    """A file as it is, or an array in NumPy's .npy format."""
    if isinstance(member, bytes):
        return member
    buffer = io.BytesIO()
    np.save(buffer, member, allow_pickle=False)
    return buffer.getvalue()


def stow(value: object, members: dict[str, Member]) -> Json:
    """`value` as plain JSON. Each array in it goes into `members`, and leaves its name behind."""
    if isinstance(value, np.ndarray):
        members[name := name_of(value)] = value
        return {ARRAY: name}
    if isinstance(value, Mapping):
        return {key: stow(item, members) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [stow(item, members) for item in value]
    return cast(Json, value)


def fetch(value: Any, read: Callable[[str], bytes]) -> Any:
    """Undo `stow`. `read` gives the bytes of a member."""
    if isinstance(value, dict):
        # A user's column may have the marker's name, but a number or a level goes with that.
        if len(value) == 1 and str(value.get(ARRAY)).startswith("arrays/"):
            return np.lib.format.read_array(io.BytesIO(read(value[ARRAY])), allow_pickle=False)
        return {key: fetch(item, read) for key, item in value.items()}
    return [fetch(item, read) for item in value] if isinstance(value, list) else value
