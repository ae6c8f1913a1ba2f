"""Prediction intervals for the number of events to come among the survivors.

The count is uncertain twice over: the model is, and given the model each survivor's event is a matter of
chance. So its distribution is a mixture, over a fit's draws, of sums of Bernoulli variables.
"""

import zlib
from collections.abc import Sequence

import numpy as np

from siph.answers.questions import Question
from siph.arrays import Array
from siph.data.lifetimes import Lifetimes

_COUNTS_A_DRAW = 200
_MOST_TRIALS = 1e18  # NumPy's binomial takes a 64-bit integer


def predicted_counts(expected: Array, chances: Array, weights: Array) -> Array:
    """A count for each draw, such that their order statistics are the mixture's quantiles.

    Args:
        expected: Each draw's expected count. NaN stays NaN.
        chances: A row for each draw, with the chance of each survivor's event.
        weights: How many survivors each column stands for.
    """
    known, counts = np.isfinite(expected), np.array(expected)
    if not known.any():
        return counts
    means, chances = expected[known], chances[known]
    # The binomial with the sum's mean and variance. It is the sum itself if all the chances are equal.
    trials = (chances @ weights) ** 2 / np.maximum(chances**2 @ weights, 1e-300)
    trials = np.clip(np.maximum(np.rint(trials), np.ceil(means - 1e-9)), 1, _MOST_TRIALS)
    # The same numbers give the same interval, and two groups get independent counts.
    rng = np.random.default_rng(zlib.crc32(means.astype(np.float32).tobytes()))
    simulated = rng.binomial(
        trials.astype(np.int64), np.minimum(means / trials, 1), (_COUNTS_A_DRAW, len(means))
    )
    # One count a draw would make the ends noisy. It sets the draw's rank, and all together set the values.
    ranks = np.argsort(np.argsort(simulated[0] + rng.random(len(means)))) + 1
    counts[known] = np.quantile(simulated, ranks / (len(means) + 1), method="inverted_cdf")
    return counts


def whole_ends(question: Question, low: float, high: float) -> tuple[float, float]:
    """An interval is stretched to hold its estimate, which may leave that of a count with a fraction."""
    return (
        (float(np.floor(low + 1e-9)), float(np.ceil(high - 1e-9) + 0)) if question.is_count else (low, high)
    )


def count_notes(asked: Sequence[Question], data: Lifetimes) -> list[str]:
    """Who the survivors are, and what the intervals of their events cover."""
    expected, counted = any(one.kind == "failures" for one in asked), any(one.is_count for one in asked)
    if not (expected or counted):
        return []
    sentences = [
        f"The survivors are the {data.weights @ data.survivors:,.10g} that were censored when last seen."
    ]
    if expected:
        sentences.append("The interval of the expected number leaves out the chance in the actual count.")
    if not counted:
        sentences.append("For that, ask for 'predicted failures'.")
    else:
        sentences.append("A predicted count has a prediction interval, which is for the actual count.")
    if counted and data.cluster is not None:
        sentences.append(
            "It takes the survivors as independent, so it is too narrow if clusters fail together."
        )
    return [" ".join(sentences)]
