"""The server's half of store.js: it gets the work back when a session begins, and sends every change.

A member is sent once, and the browser answers only if it then lacks something.
"""

from __future__ import annotations

import base64
import secrets
import threading
import zlib
from functools import lru_cache
from pathlib import Path
from typing import Any

import streamlit as st

from siph.io import MEGABYTE
from ...session import visits
from ...session.errors import explain
from ...session.members import Member, name_of, size_of, to_bytes
from .policy import DAYS, MOST_BYTES, is_on
from .work import Work, restore

TOO_LARGE = f"it is over {MOST_BYTES // MEGABYTE} MB"
PROBLEMS = {"full": "this browser's storage is full", "refused": "this browser does not let siph store it"}
# A quick second run can replace a message unread. So a short listing, which changes most, is sent this often.
LISTING_SENDS = 4
SCRIPT = Path(__file__).with_name("store.js").read_text(encoding="utf-8")


class Keeper:
    """What one session knows of its browser's store.

    Attributes:
        ready: Whether the browser has said what it holds. No page is drawn before that.
        missing: What could not be brought back, until the user has been told.
        problem: Why the work is not being kept, if it is not.
        erasing: Whether the user has asked to start afresh.
    """

    def __init__(self) -> None:
        self.ready = self.erasing = False
        self.missing: list[str] = []
        self.problem: str | None = None
        self._visit, self._turn, self._lock = secrets.token_hex(8), 0, threading.Lock()
        self._work: Work | None = None
        self._root: str | None = None
        self._members: dict[str, Member] = {}
        self._held: set[str] = set()
        self._sends = 0
        self._file_name = lru_cache(2)(name_of)

    def open_door(self) -> None:
        """Draw the line that runs the whole page: for the greeting, a reconnection, and erasing.

        At other times it carries what has changed since the last run, before the browser is busy with plots.
        """
        if self.ready and not (self.erasing or self.missing):
            self.post("door")
        else:
            self._send("door", "erase" if self.erasing else None if self.ready else "greet", days=DAYS)

    def post(self, line: str = "post") -> None:
        """Send what the browser lacks of the work as it is now."""
        work = Work.now()
        label = work.label()
        if not is_on():
            label = label and ["your data and fits"]
        elif work != self._work:
            self._pack(work if label else None)
        root = None if self.problem else self._root
        names = set(self._members) if root else set()
        self._sends += 1
        again = root and self._sends <= LISTING_SENDS and size_of(self._members[root]) < MEGABYTE
        wanted = (names - self._held) | ({root} if root and again else set())
        members = {name: _encoded(self._members[name]) for name in wanted}
        self._send(line, "save", label=label, root=root, names=sorted(names), members=members)
        self._held = names or self._held
        visits.current().expendable = bool(root) or not label

    def try_again(self) -> None:
        """Offer the work to the browser once more."""
        self.problem = self._work = None

    def _pack(self, work: Work | None) -> None:
        before = set(self._members) - {self._root}
        self._work, self._root, self._members = work, None, {}
        try:
            root, members = work.packed(self._file_name) if work else (None, {})
        except Exception as error:
            self.problem = explain(error).rstrip(".")
            return
        self._root, self._members, self._sends = root, members, 0
        if sum(map(size_of, members.values())) > MOST_BYTES:
            self.problem = TOO_LARGE
        # A browser that has refused the data is offered them again only once some have gone.
        elif self.problem not in PROBLEMS.values() or before - set(members):
            self.problem = None

    def _send(self, line: str, step: str | None, **message: Any) -> None:
        key = f"keeper_{line}"
        self._turn += 1
        message |= {"line": line, "step": step, "visit": self._visit, "turn": self._turn, "keep": is_on()}
        st.components.v2.component("siph_keeper", js=SCRIPT)(
            key=key,
            data=message,
            on_reply_change=lambda: self._hear(st.session_state[key].get("reply") or {}),
        )

    def _hear(self, reply: dict[str, Any]) -> None:
        if reply.get("visit") != self._visit:
            return
        if "held" in reply:
            self._held, self.problem = set(reply["held"]), PROBLEMS.get(reply["problem"], self.problem)
            return
        with self._lock:
            if not self.ready:
                self._take_back(reply["found"])
                self.ready = True

    def _take_back(self, found: dict[str, Any]) -> None:
        if not (label := found.get("label")):
            return
        room = [2 * MOST_BYTES]

        def read(name: str) -> bytes:
            unpacker = zlib.decompressobj()
            content = unpacker.decompress(base64.b64decode(found["members"][name]), max(room[0], 1))
            room[0] -= len(content)
            if not unpacker.eof:
                raise ValueError(name)
            self._held.add(name)
            return content

        whole = restore(str(found.get("root")), read) and found.get("whole")
        back = Work.now().label()
        lost = [str(item) for item in label if item not in back] if isinstance(label, list) else ["your work"]
        self.missing = lost or ([] if whole else ["your latest changes"])


def keeper() -> Keeper | None:
    """This session's keeper. There is none without a browser."""
    if st.context.url is None:
        return None
    if "keeper" not in st.session_state:
        st.session_state.keeper = Keeper()
    return st.session_state.keeper


def _encoded(member: Member) -> str:
    return base64.b64encode(zlib.compress(to_bytes(member), 1)).decode()
