"""The server's half of store.js: it gets the work back when a session begins, and sends every change.

A member is sent once, and the browser answers only if it then lacks something.
"""

from __future__ import annotations

import base64
import math
import secrets
import threading
import time
import zlib
from functools import lru_cache
from pathlib import Path
from typing import Any

import streamlit as st

from siph.io import MEGABYTE
from ...session import visits
from ...session.errors import explain
from ...session.members import Member, name_of, size_of, to_bytes
from ...session.settings import Json
from .policy import DAYS, MOST_BYTES, is_on
from .work import Work, restore

TOO_LARGE = f"it is over {MOST_BYTES // MEGABYTE} MB"
PROBLEMS = {"full": "this browser's storage is full", "refused": "this browser does not let siph store it"}
# A quick second run can replace a message unread. So a short listing, which changes most, is sent this often.
LISTING_SENDS = 4
# While a job runs, what it has reached is kept this often.
CHECKPOINT_SECONDS = 1
SILENT = "this browser's storage has not answered"
SCRIPT = "\n".join(
    Path(__file__).with_name(f"{name}.js").read_text(encoding="utf-8")
    for name in ("internals", "presence", "store")
)
# The two lines to the browser. It answers on the first alone, since a frame may be gone by then.
PAGE, FRAME = "page", "frame"


class Keeper:
    """What one session knows of its browser's store.

    Attributes:
        ready: Whether the browser has said what it holds. Nothing is saved before that, or it would
            replace the work that is there.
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
        self._sends = self._greetings = 0
        self._began, self._packed_at = time.monotonic(), -math.inf
        self._file_name = lru_cache(2)(name_of)

    def is_opening(self, patience: float) -> bool:
        """Whether the page should still wait for the browser's work, which it does for `patience` seconds."""
        return is_on() and not self.ready and time.monotonic() < self._began + patience

    def before_page(self) -> None:
        """Greet the browser, erase, or send what has changed before the browser is busy with plots."""
        if self.erasing:
            self._send(PAGE, "erase")
        elif not self.ready:
            self._send(PAGE, "greet", days=DAYS, attempt=self._greetings)
        elif self.missing:
            self._send(PAGE, None)
        else:
            self.post(PAGE)

    def after_page(self, on_timer: bool) -> None:
        """Send what the page or a job has changed."""
        if self.ready:
            self.post(FRAME, repack=not on_timer or time.monotonic() > self._packed_at + CHECKPOINT_SECONDS)
        elif is_on():
            self.problem = SILENT

    def post(self, line: str = FRAME, repack: bool = True) -> None:
        """Send what the browser lacks of the work: as it is now, or without `repack` as it last was."""
        work = Work.now() if repack or self._work is None else self._work
        label = work.label()
        if not is_on():
            label = label and ["your data and fits"]
        elif work != self._work:
            self._pack(work)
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
        self._greetings += 1

    def _pack(self, work: Work) -> None:
        before, self._packed_at = set(self._members) - {self._root}, time.monotonic()
        self._work, self._root, self._members = work, None, {}
        try:
            root, members = work.packed(self._file_name) if work.label() else (None, {})
        except Exception as error:
            self.problem = explain(error).rstrip(".")
            return
        self._root, self._members, self._sends = root, members, 0
        if sum(map(size_of, members.values())) > MOST_BYTES:
            self.problem = TOO_LARGE
        # A browser that has refused the data is offered them again only once some have gone.
        elif self.problem not in PROBLEMS.values() or before - set(members):
            self.problem = None

    def _send(self, line: str, step: str | None, **message: Json) -> None:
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
                self.ready, self.problem = True, None
                self._take_back(reply.get("found") or {})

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

        # An answer that comes late leaves alone the data that the user has opened meanwhile.
        opening = not Work.now().label()
        whole = restore(str(found.get("root")), read, opening) and found.get("whole")
        back = Work.now().label()
        lost = [str(item) for item in label if item not in back] if isinstance(label, list) else ["your work"]
        if whole and not opening:
            lost = []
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
