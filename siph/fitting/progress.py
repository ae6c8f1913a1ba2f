"""What a fit tells its callback after each iteration."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from siph.errors import ModelError
from siph.models.joint import AnyModel


@dataclass(frozen=True)
class Progress:
    """A snapshot of a running fit, safe to hand to another thread.

    Attributes:
        iteration: Iterations so far, over all starts.
        stage: What the fit is doing, in words.
        fraction: The estimated share of the work that is done. It never falls.
        loglik: The log-likelihood of the start being worked on.
        best_loglik: The highest so far. Large data are searched on a sample, so until the last stage this
            and `loglik` are estimates, and can step down when all the rows come in.
        history: The log-likelihoods of the start being worked on.
    """

    iteration: int
    stage: str
    fraction: float
    loglik: float
    best_loglik: float
    history: tuple[float, ...] = field(repr=False)
    _build: Callable[[], AnyModel] = field(repr=False)

    @cached_property
    def model(self) -> AnyModel:
        """The best model so far."""
        return self._build()


Callback = Callable[[Progress], object]


def check_callback(callback: object) -> None:
    """Refuse what cannot be called."""
    if not (callback is None or callable(callback)):
        raise ModelError(f"callback is {callback!r:.40}. Pass a function of one argument, the progress.")


def asks_to_stop(callback: Callback, progress: Progress) -> bool:
    """Call a user's `callback`. Only True, or `StopIteration`, is a request to stop."""
    try:
        answer = callback(progress)
    except StopIteration:
        return True
    return answer is True or answer is np.True_
