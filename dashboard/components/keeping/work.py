"""A session's work as one value: taken from the session, packed, and put back."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import siph
from siph.comparison import scored
from siph.fitting import Progress
from siph.io import Choices, counted
from ...samples import FIRST
from ...session import state
from ...session.dataset import sample_dataset
from ...session.members import Member, name_of
from ...session.settings import settings
from ...session.state import Unfinished
from ...session.workspace import Read, Workspace, pack, pack_dataset, unpack, unpack_dataset
from ..comparison import overlaid
from ..data_panel.draft import (
    SAMPLE,
    Draft,
    current_dataset,
    earlier_drafts,
    list_dataset,
    open_dataset,
    panel,
    remember,
    show,
)
from .policy import EARLIER_BYTES

INTERRUPTED = "The fit was interrupted. This is the best model that it had reached."


class Aside(NamedTuple):
    """A file in the data panel that is not the data in use. If it is `shown`, it waits for an answer."""

    source: str
    name: str
    content: bytes
    choices: Choices
    guessing: bool
    shown: bool
    readable: bool


@dataclass(frozen=True)
class Work:
    """The workspace and what only the page has. Two are equal if nothing has changed in between."""

    workspace: Workspace
    source: str
    asides: tuple[Aside, ...]
    unfinished: Unfinished | None
    extras: tuple[int, ...]

    @classmethod
    def now(cls) -> Work:
        """This session's work."""
        workspace = workspace_maker()()
        extras = tuple(id(extra) for fit in workspace.fits for extra in list(fit.extras.values()))
        return cls(workspace, panel().good.source, _asides(), state.fits().unfinished, extras)

    def label(self) -> list[str]:
        """What there is to lose, file by file, in words. It is empty for the untouched first sample."""
        dataset, fitted = self.workspace.dataset, [fit.dataset for fit in self.workspace.fits]
        counts = Counter({aside.name: 0 for aside in self.asides})
        if dataset.key != sample_dataset(FIRST).key:
            counts[dataset.name] = 0
        counts.update(one.name for one in fitted)
        if self.unfinished:
            counts[self.unfinished.dataset.name] += 1
        return [f"{name} with {counted(n, 'fit')}" if n else name for name, n in counts.items()]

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
            dataset, progress = self.unfinished.dataset, self.unfinished.progress
            reached = progress.model if isinstance(progress, Progress) else progress
            manifest["unfinished"] = [
                pack_dataset(dataset, members),
                reached.to_dict(),
                self.unfinished.keywords,
            ]
        text = json.dumps(manifest).encode()
        members[root := name_of(text)] = text
        return root, members


def _asides() -> tuple[Aside, ...]:
    """The earlier files, the oldest first, and then those that cannot be read yet."""
    data = panel()
    latest = {one.file for one in data.latest.values()}
    asides, room = list[Aside](), EARLIER_BYTES
    for one in earlier_drafts():
        if one.source != SAMPLE and (one.file in latest or len(one.content) <= room):
            asides.insert(0, Aside(one.source, one.name, one.content, one.choices, False, False, True))
            room -= len(one.content)
    for one in data.latest.values():
        if one.source != SAMPLE and one.dataset is None and one is not data.history.get(one.file):
            shown = one is data.draft
            # Roles that were only guessed are guessed again, and so raise the same question.
            choices, guessing = one.given or one.choices, one.guessing or one.given is not None
            asides.append(Aside(one.source, one.name, one.content, choices, guessing, shown, False))
    return tuple(asides)


def workspace_maker() -> Callable[[], Workspace]:
    """A function for any thread. What it returns includes the fits that a job has added since."""
    fits, dataset, ticked = state.fits(), current_dataset(), overlaid.choices()
    chosen = settings()

    def make() -> Workspace:
        every = fits.all()
        selected = frozenset(fit.id for fit in fits.every_selected(dataset))
        return Workspace(dataset, every, selected, frozenset().union(*ticked.values()), chosen.all())

    return make


def add_work(workspace: Workspace) -> None:
    """Let a workspace's fits and settings join this session's. Nothing that is here is lost."""
    fits, claimed = state.fits(), set[int]()
    for saved in workspace.fits:
        fit = fits.take(saved, claimed)
        claimed.add(fit.id)
        if saved.id in workspace.selected:
            fits.select(fit.id)
        if saved.id in workspace.overlaid:
            overlaid.choose(fit.fingerprint, {*overlaid.choices().get(fit.fingerprint, ()), fit.id})
    for dataset in workspace.datasets():
        list_dataset(dataset)
    settings().add_saved(workspace.settings)


def restore(root: str, read: Read, opening: bool = True) -> bool:
    """Put back every part of packed work that is sound, and say whether that was all of it.

    With `opening`, its data take the place of those now shown.
    """
    read, failures = cache(read), []

    def attempt(part: Callable[..., None], *arguments: object) -> None:
        failures.append(part)
        # Whatever the damage is, the remedy is the same: the page names what is missing.
        with suppress(Exception):
            part(*arguments)
            failures.pop()

    def everything() -> None:
        manifest = json.loads(read(root))
        for position in range(len(manifest["datasets"])):
            attempt(_restore_dataset, manifest, position, read, opening)
        for aside in manifest["asides"]:
            attempt(_restore_aside, aside, read, opening)
        if "unfinished" in manifest:
            attempt(_restore_unfinished, read, *manifest["unfinished"])

    attempt(everything)
    return not failures


def _restore_dataset(manifest: dict[str, Any], position: int, read: Read, opening: bool) -> None:
    fits = [fit | {"dataset": 0} for fit in manifest["fits"] if fit["dataset"] == position]
    part = manifest | {"datasets": [manifest["datasets"][position]], "fits": fits}
    workspace = unpack(part, read, lambda name: len(read(name)))
    add_work(workspace)
    if position == 0 and opening:
        open_dataset(workspace.dataset, manifest["source"])


def _restore_aside(saved: dict[str, Any], read: Read, opening: bool) -> None:
    choices = Choices.from_keywords(saved["choices"])
    draft = Draft(saved["source"], saved["name"], read(saved["content"]), choices, guessing=saved["guessing"])
    data = panel()
    if saved.get("readable"):
        remember(draft)
        draft = data.history[draft.file]
    if draft.source != data.good.source or not saved.get("readable"):
        data.latest[draft.source] = draft
    if saved["shown"] and opening:
        show(draft)


def _restore_unfinished(
    read: Read, saved: dict[str, Any], model: dict[str, Any], keywords: Mapping[str, Any] | None = None
) -> None:
    dataset, fits, keywords = unpack_dataset(saved, read), state.fits(), keywords or {}
    data = dataset.lifetimes
    if "stopped" in model:
        auto = siph.AutoFit.from_dict(model | {"stopped": True}, data)
        fits.select(fits.add(dataset, auto, extras={"search": keywords}).id)
        return
    if keywords.get("fixed"):
        # Only a fit knows which parameters are held. This one ends at its first step.
        result = siph.fit(data, init=model, fixed=keywords["fixed"], callback=lambda _: True)
    else:
        result = scored(data, siph.from_dict(model))
    how = {name: keywords[name] for name in ("method", "seed") if name in keywords}
    result = replace(result, status="stopped", notes=(*data.notes, INTERRUPTED), **how)
    fits.select(fits.add(dataset, result).id)
