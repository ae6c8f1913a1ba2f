"""Why not to trust a fit or its answer, what to do about it, and the one status that sums that up."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from siph.fitting.remarks import FEWEST_CLUSTERS, SPIKE, TOO_MANY_PARAMETERS
from siph.io import counted
from siph.report.checks import LITTLE, PASSED, checks, departure_place, departure_sentence, outlier_words
from siph.report.numbers import rough

if TYPE_CHECKING:
    from siph.answers import Answers
    from siph.fits import Fit

FAILED_TAIL_CHECK, STOPPED_EARLY = "fails the tail check", "stopped early"
FIT_AUTOMATICALLY, CONTINUE = "Fit automatically.", "Continue it."
SOUND, UNTESTED, IN_DOUBT = "sound", "untested", "in doubt"
_OWN_FIGURES = "Prefer the data's own figures there."
_SIMPLER = "Choose fewer phases or a classical law."


class Doubt(NamedTuple):
    """A few words for `Fit.doubts`, the same as a sentence, and what to do next."""

    brief: str
    sentence: str
    remedy: str


class Status(NamedTuple):
    """`level` is `SOUND` only without a doubt, and if the checks could have failed."""

    level: str
    words: str


_OF_THE_SEARCH = (
    Doubt(SPIKE, "The model has a spike on single values, which flatters its likelihood.", _SIMPLER),
    Doubt(TOO_MANY_PARAMETERS, "The model has more parameters than these data determine.", _SIMPLER),
    Doubt(
        STOPPED_EARLY, "The search was stopped early, so it weighs fewer models.", "Fit again to finish it."
    ),
)


def data_doubts(fit: Fit) -> list[str]:
    """A few words on each way in which its data speak against a fit."""
    return [one.brief for one in _from_the_data(fit)]


def doubts_in_full(fit: Fit, found: Answers | None = None) -> list[Doubt]:
    """That it is unfinished, each of `fit.doubts`, and any doubt about the first of the answers."""
    known = {one.brief: one for one in (*_OF_THE_SEARCH, *_from_the_data(fit))}
    doubts = [
        known.get(brief) or Doubt(brief, f"The model {brief}.", remedy_for_a_miss(fit))
        for brief in fit.doubts
    ]
    if fit.record and fit.can_continue:
        doubts.insert(0, Doubt("unfinished", fit.record.reason, CONTINUE))
    main = [row for row in found if row.question == found[0].question] if found else []
    if any(row.disagrees for row in main):
        sentence = "The data alone disagree with the model on this figure."
        doubts.append(Doubt("the data disagree", sentence, "Prefer theirs."))
    if not all(row.determined for row in main):
        end = rough(fit.own_data().time.max() + fit.own_data().threshold, 3)
        sentence = f"The data end at {end}, too early to determine this figure."
        remedy = "Ask for it up to a value that they reach."
        doubts.append(Doubt("not determined", sentence, remedy))
    return doubts


def status(fit: Fit, doubts: int, beyond_the_data: str = "") -> Status:
    """For a fit with so many `doubts`. `beyond_the_data` names what is shown of it that they cannot check."""
    if doubts:
        return Status(IN_DOUBT, counted(doubts, "doubt"))
    outcomes = {one.outcome for one in checks(fit)}
    if PASSED not in outcomes:
        return Status(UNTESTED, "Too few events to check it")
    if beyond_the_data:
        return Status(UNTESTED, f"Agrees with the data, but {beyond_the_data} lies beyond them")
    if LITTLE in outcomes:
        return Status(UNTESTED, "Agrees with the data, which say little of the tail")
    return Status(SOUND, "Agrees with the data")


def remedy_for_a_miss(fit: Fit) -> str:
    """What to do where a model leaves the data."""
    return _OWN_FIGURES if fit.contenders else FIT_AUTOMATICALLY


def _from_the_data(fit: Fit) -> list[Doubt]:
    doubts = []
    if fit.check and not fit.check.passed:
        doubts.append(Doubt(FAILED_TAIL_CHECK, fit.check.sentence, remedy_for_a_miss(fit)))
    if (data := fit.data) is None:
        return doubts
    for one in fit.curve_check.departures[:1] if fit.curve_check else ():
        sentence = f"The model contradicts the data: {departure_sentence(one, data)}."
        doubts.append(
            Doubt(f"misses the data {departure_place(one, data)}", sentence, remedy_for_a_miss(fit))
        )
    if fit.outliers and fit.outliers.wild:
        brief = f"may be decided by {outlier_words(fit.outliers)}, far from the rest"
        doubts.append(Doubt(brief, f"The fit {brief}.", "Check the file, and the notes on the answers."))
    if data.cluster is None:
        return doubts
    if len(data.cluster_labels) < FEWEST_CLUSTERS:
        brief = f"{counted(len(data.cluster_labels), 'cluster')} cannot show how clusters vary"
        doubts.append(Doubt(brief, f"{brief}.", "Read the answer as being about these alone."))
    fits = [*(one.result for one in fit.contenders), *fit.components.values()]
    partners = np.bincount(data.cluster)[data.cluster] > 1
    if data.entry[partners].any() and any(one.spec.is_scaled for one in fits):
        brief = "assumes that a cluster was seen only if all its members lasted until they entered"
        doubts.append(Doubt(brief, f"The fit {brief}.", "If not, fit without the clusters."))
    return doubts
