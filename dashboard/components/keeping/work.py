"""A session's work as one value: taken from the session, packed, and put back."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import siph
from siph.comparison import scored
from siph.io import Choices
from ...samples import FIRST
from ...session import state
from ...session.dataset import Dataset, sample_dataset
from ...session.members import Member, name_of
from ...session.workspace import Read, Workspace, pack, pack_dataset, unpack, unpack_dataset
from ..comparison import overlaid
from ..data_panel.draft import SAMPLE, Draft, current_dataset, open_dataset, panel, show

INTERRUPTED = "The fit was interrupted. This is the best model that it had reached."


class Aside(NamedTuple):
    """A file in the data panel that is not the data in use. If it is `shown`, it waits for an answer."""

    source: str
    name: str
    content: bytes
    choices: Choices
    guessing: bool
    shown: bool


@dataclass(frozen=True)
class Work:
    """The workspace and what only the page has. Two are equal if nothing has changed in between."""

    workspace: Workspace
    source: str
    asides: tuple[Aside, ...]
    unfinished: tuple[Dataset, Any] | None
    extras: tuple[int, ...]

    @classmethod
    def now(cls) -> Work:
        """This session's work."""
        data, unfinished = panel(), state.fits().unfinished
        workspace = workspace_maker()()
        asides = tuple(
            Aside(one.source, one.name, one.content, one.choices, one.guessing, one is data.draft)
            for one in data.shelf.values()
            if one is not data.good and one.source != SAMPLE
        )
        extras = tuple(id(extra) for fit in workspace.fits for extra in list(fit.extras.values()))
        return cls(workspace, data.good.source, asides, unfinished, extras)

    def label(self) -> list[str]:
        """What there is to lose, file by file, in words. It is empty for the untouched first sample."""
        dataset, fitted = self.workspace.dataset, [fit.dataset for fit in self.workspace.fits]
        counts = Counter({aside.name: 0 for aside in self.asides})
        if dataset.key != sample_dataset(FIRST).key:
            counts[dataset.name] = 0
        counts.update(one.name for one in [*fitted, *(self.unfinished or ())[:1]])
        return [f"{name} with {n} fit{'s' * (n > 1)}" if n else name for name, n in counts.items()]

    def packed(self, file_name: Callable[[bytes], str] = name_of) -> tuple[str, dict[str, Member]]:
        """The members, and the name of the one that lists the others."""
        self.workspace.check_size()
        members: dict[str, Member] = {file_name(aside.content): aside.content for aside in self.asides}
        manifest = pack(self.workspace, members) | {"source": self.source}
        manifest["asides"] = [
            aside._asdict() | {"content": file_name(aside.content), "choices": aside.choices.as_keywords()}
            for aside in self.asides
        ]
        if self.unfinished:
            dataset, progress = self.unfinished
            reached = progress if isinstance(progress, siph.AutoFit) else progress.model
            manifest["unfinished"] = [pack_dataset(dataset, members), reached.to_dict()]
        text = json.dumps(manifest).encode()
        members[root := name_of(text)] = text
        return root, members


def workspace_maker() -> Callable[[], Workspace]:
    """A function for any thread. What it returns includes the fits that a job has added since."""
    fits, dataset, ticked = state.fits(), current_dataset(), overlaid.choices()

    def make() -> Workspace:
        every = fits.all()
        shown = [fits.selected(fit.dataset) for fit in {fit.fingerprint: fit for fit in every}.values()]
        return Workspace(
            dataset, every, frozenset(fit.id for fit in shown if fit), frozenset().union(*ticked.values())
        )

    return make


def add_fits(workspace: Workspace) -> None:
    """Let a workspace's fits join this session's, selected and ticked as they were."""
    fits = state.fits()
    ticked: dict[str, frozenset[int]] = {}
    for saved in workspace.fits:
        fit = fits.take(saved)
        if saved.id in workspace.selected:
            fits.select(fit.id)
        if saved.id in workspace.overlaid:
            ticked[fit.fingerprint] = ticked.get(fit.fingerprint, frozenset()) | {fit.id}
    for fingerprint, ids in ticked.items():
        overlaid.choose(fingerprint, ids)


def restore(root: str, read: Read) -> bool:
    """Put back every part of packed work that is sound, and say whether that was all of it."""
    read, failures = cache(read), []

    def attempt(part: Callable[..., None], *arguments: Any) -> None:
        failures.append(part)
        # Whatever the damage is, the remedy is the same: the page names what is missing.
        with suppress(Exception):
            part(*arguments)
            failures.pop()

    def everything() -> None:
        manifest = json.loads(read(root))
        for position in range(len(manifest["datasets"])):
            attempt(_restore_dataset, manifest, position, read)
        for aside in manifest["asides"]:
            attempt(_restore_aside, aside, read)
        if "unfinished" in manifest:
            attempt(_restore_unfinished, *manifest["unfinished"], read)

    attempt(everything)
    return not failures


def _restore_dataset(manifest: dict[str, Any], position: int, read: Read) -> None:
    fits = [fit | {"dataset": 0} for fit in manifest["fits"] if fit["dataset"] == position]
    part = manifest | {"datasets": [manifest["datasets"][position]], "fits": fits}
    workspace = unpack(part, read, lambda name: len(read(name)))
    add_fits(workspace)
    if position == 0:
        open_dataset(workspace.dataset, manifest["source"])


def _restore_aside(saved: dict[str, Any], read: Read) -> None:
    choices = Choices.from_keywords(saved["choices"])
    draft = Draft(saved["source"], saved["name"], read(saved["content"]), choices, guessing=saved["guessing"])
    panel().shelf[draft.source] = draft
    if saved["shown"]:
        show(draft)


def _restore_unfinished(saved: dict[str, Any], model: dict[str, Any], read: Read) -> None:
    dataset, fits = unpack_dataset(saved, read), state.fits()
    result: Any
    if "contenders" in model:
        result = siph.AutoFit.from_dict(model | {"stopped": True}, dataset.lifetimes)
    else:
        result = scored(dataset.lifetimes, siph.from_dict(model))
        result = replace(result, status="stopped", notes=(*dataset.lifetimes.notes, INTERRUPTED))
    fits.select(fits.add(dataset, result).id)
