"""What is said of lives that can end in more than one way: by several causes, or as anyone's does."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.diagnostics import FittedLaw, empirical
from siph.diagnostics.hazards import Hazards, has_hazards
from siph.report.numbers import number, percent, rough

if TYPE_CHECKING:
    from siph.fits import Fit

_LATE = 0.01  # the share that is left where the tail's owner is read off
_EARLY = 0.1  # the share of lives whose events are the first, as in a B10 life
_OWNS = 2 / 3  # of the hazard there
_UNLIKE = 0.15  # a multiplier this far from 1 is worth a word


def hazard_headline(fit: Fit) -> tuple[str, ...]:
    """How long the whole lasts, and which cause owns its tail. Nothing, if there is only one way to end."""
    if fit.data is None or not has_hazards(data := fit.data):
        return ()
    seen, model = empirical(data), fit.model.marginal(0)
    whole = FittedLaw(model, data, seen.start)
    middle, late, far = whole.isf(np.array([0.5, 0.1, _LATE]))
    lasting = [
        f"{who} beyond about {rough(value + data.threshold)}"
        for who, value in (("half last", middle), ("one in ten", late))
        if np.isfinite(value)
    ]
    lives = f"From all causes, {', and '.join(lasting) or 'most never have the event'}."
    place = float(far) if np.isfinite(far) else seen.end
    hazards = Hazards(model, data, seen.start)
    rates = hazards.rates(np.array([place]))[:, 0]
    share, owner = float(rates.max() / (rates.sum() or 1)), hazards.labels[int(rates.argmax())]
    where = f"{percent(share, 2)} of the hazard at {rough(place + data.threshold)}"
    where += f", beyond the data's end at {rough(seen.end + data.threshold)}" if place > seen.end else ""
    tail = f"{owner} owns the tail" if share >= _OWNS else "no cause owns the tail"
    if not data.cause_labels:
        findings = [
            lives,
            f"{tail.capitalize()}, with {where}." if share >= _OWNS else f"{owner} has {where}.",
        ]
        return (" ".join([*findings, *_on_multiplier(fit, data)]),)
    early = _early_cause(hazards, seen.start, float(whole.isf(1 - _EARLY)))
    if early not in ("", owner):
        tail = f"{early} causes most of the first events, and {tail}"
    elif share < _OWNS:
        tail = tail.capitalize()
    return (f"{tail}. {owner} has {where}. {lives}",)


def _early_cause(hazards: Hazards, start: float, end: float) -> str:
    """The one with over half of the events up to `end`, if there is one."""
    if not np.isfinite(end):
        return ""
    shares = hazards.incidences(np.linspace(start, end, 50))[:, -1]
    return hazards.labels[int(shares.argmax())] if shares.max() > shares.sum() / 2 else ""


def _on_multiplier(fit: Fit, data: Lifetimes) -> list[str]:
    if data.people is None or not fit.contenders:
        return []
    mean = sum(one.weight * min(one.result.model.marginal(0)._multipliers) for one in fit.contenders)
    if abs(mean - 1) < _UNLIKE:
        return []
    return [f"Apart from the excess, these people die at about {number(mean, 2)} times the table's rate."]
