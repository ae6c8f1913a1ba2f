"""One figure against the threshold, to help choose one."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from siph.answers.driver import answer
from siph.answers.questions import Question
from siph.answers.result import Answer
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import empirical
from siph.errors import DataError, SiphError
from siph.fits.driver import fit

_FEWEST_EVENTS, _THRESHOLDS = 15, 10


def across_thresholds(
    data: Lifetimes, question: Question | str, callback: Callable[[float], object] = lambda _: None
) -> dict[float, Answer]:
    """The answer of a generalised Pareto law fitted above each of some thresholds, in the user's amounts.

    A threshold is high enough where the answer stops drifting. Those at which the question would be about
    another population are left out. `callback` gets the share done, and returns True to stop.
    """
    question, data = Question.parse(question, data=data), data.replace(covariates=None)
    seen = empirical(data)
    if (events := float(seen.events.sum())) < 2 * _FEWEST_EVENTS:
        raise DataError(f"There are too few events to vary the threshold. It takes {2 * _FEWEST_EVENTS}.")
    counts = np.geomspace(0.9 * events, _FEWEST_EVENTS, _THRESHOLDS)
    places = np.searchsorted(-seen.events_above(seen.upper), -counts, side="right") - 1
    thresholds, found = np.unique(seen.upper[places.clip(0)]).tolist(), {}
    for done, threshold in enumerate(thresholds):
        if callback(done / len(thresholds)):
            break
        with suppress(SiphError):
            upper = _above(data, threshold, float(seen.sf(threshold)))
            row = answer(upper, fit(upper, law="lomax"), question, field="losses")[0]
            if _is_about_the_same(row, upper.threshold):
                found[upper.threshold] = row
    if not found:
        raise DataError("This figure depends on the values below every threshold. Choose one further out.")
    return found


def _is_about_the_same(row: Answer, threshold: float) -> bool:
    """Whether leaving out the values below `threshold` leaves the question as it was."""
    question = row.question
    if question.annual:
        return (row.value if question.kind == "loss_level" else question.reach[0]) >= threshold
    return row.population.startswith("all") or question.kind in ("mean_excess", "median_excess")


def _above(data: Lifetimes, threshold: float, share: float) -> Lifetimes:
    """The excesses, with as many counted below as make them the empirical curve's `share` of the whole."""
    upper = data.excess_over(threshold)
    share *= data.n_obs / (data.n_obs + data.n_below)
    return upper.replace(n_below=upper.n_obs * (1 / share - 1), field="losses")
