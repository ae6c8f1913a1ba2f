"""The class of a distribution's tail and its exact asymptote."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Mask, as_floats
from siph.caching import cached_property
from siph.errors import ModelError
from siph.models import tail_text
from siph.models.line import LineLaw

# An index beyond this only tells where the search stopped.
_RUNAWAY_INDEX = 1e4


class Tail(ABC):
    """How S(y) behaves as y grows.

    Attributes:
        kind: `slowly_varying`, `regularly_varying`, `lognormal_type`, `weibull_type`, `exponential`,
            `gumbel` or `cure`.
        index: The index of regular variation or the Weibull shape, or None where there is neither.
    """

    def __init__(self, line: LineLaw, kind: str, index: float | None) -> None:
        self._line, self.kind, self.index = line, kind, index
        if self.index and math.isclose(self.index, nearest := round(min(self.index, 1e6)), rel_tol=1e-12):
            self.index = float(nearest)  # so that rounding does not decide whether a moment is finite

    def __repr__(self) -> str:
        return f"Tail(kind={self.kind!r}, index={self.index})"

    @property
    def label(self) -> str:
        """The class in words."""
        return tail_text.LABELS[self.kind]

    @property
    def moment_limit(self) -> float:
        """Moments of a lower order are finite, and the others infinite."""
        if self.kind == "regularly_varying":
            return self.index or 0.0
        return 0.0 if self.kind in ("slowly_varying", "cure") else math.inf

    @property
    def stated_index(self) -> float:
        """`index` as a table states it: NaN if there is none, and infinite if a fit was driving it there."""
        if self.index is None:
            return math.nan
        runaway = self.kind == "regularly_varying" and self.index > _RUNAWAY_INDEX
        return math.inf if runaway else float(self.index)

    @property
    def sentence(self) -> str:
        """The class, the index and which moments are finite, in plain words."""
        shape = None
        if self.kind == "regularly_varying" and self.moment_limit > tail_text.NOMINAL_INDEX:
            # As -log S doubles, a Weibull law's quantiles move apart by the factor 2^(1/shape).
            gaps = np.diff(self._line.time(self._line.quantile(np.array([-7.0, -14.0, -28.0]))))
            shape = 1 / math.log2(gaps[1] / gaps[0]) if 0 < gaps[0] < gaps[1] < math.inf else None
        return tail_text.sentence(self.kind, self.index, math.exp(self._line.log_cure), shape)

    @property
    def lightness(self) -> tuple[int, float]:
        """A key that sorts tails from the heaviest class and index to the lightest."""
        kind = "weibull_type" if self.kind == "exponential" else self.kind
        return list(tail_text.LABELS).index(kind), self.index or 0.0

    def logsf(self, y: ArrayLike) -> Array:
        """The log of the asymptote."""
        y = as_floats(y, "y", ModelError)
        u = np.clip(self._line.clock(y.ravel())[0], -1e250, 1e250)
        return np.where(np.isnan(y), np.nan, self._log_asymptote(u).reshape(y.shape))[()]

    @cached_property
    def onset(self) -> float:
        """The point beyond which the asymptote stays within 10% of the exact survival function.

        It is infinite when no float is that far out, or when S is below exp(-1e8) before they agree.
        """
        law = self._line
        first = float(law.quantile(np.array([max(-1e-3, law.log_cure / 1e3)]))[0])
        gaps = 2.0 * np.expm1(np.arange(0, 11, 0.25))
        u = np.union1d(first + gaps[: 1 + np.searchsorted(gaps, 2e3)], self._cliff())
        # Look a stretch at a time: the far ones are costly, and not needed once the two agree closely.
        wrong = np.empty(0, bool)
        for stretch in np.array_split(u, len(u) // 3):
            error = self._log_ratio(stretch)
            wrong = np.append(wrong, _outside_ten_percent(error[~np.isnan(error)]))
            settled = stretch[0] > law.center and np.abs(error).max() < 0.02
            if np.isnan(error).any() or settled:
                break
        if not wrong.any():
            return 0.0
        last = np.flatnonzero(wrong)[-1]
        if last == len(wrong) - 1:
            return math.inf
        low, high = u[last], u[last + 1]
        for _ in range(4):
            between = np.linspace(low, high, 33)
            last = np.flatnonzero(_outside_ten_percent(self._log_ratio(between[:-1]))).max(initial=0)
            low, high = between[last], between[last + 1]
        return float(law.time(np.array(high)))

    @property
    @abstractmethod
    def latex(self) -> str:
        """The asymptote with its numbers, in LaTeX."""

    @property
    @abstractmethod
    def symbolic(self) -> str:
        """The form of the asymptote in LaTeX, with D, b and c for positive constants."""

    @abstractmethod
    def _log_asymptote(self, u: Array) -> Array: ...

    def _cliff(self) -> Array:
        """Places where log S falls so fast that the search for the onset must not leap past them."""
        return self._line.landmarks

    def _log_ratio(self, u: Array) -> Array:
        """log(asymptote / exact), or NaN where the logs are too large for their difference to be known."""
        exact = self._line.log_survival(u)
        known = exact > -1e8
        return np.where(known, self._log_asymptote(u) - np.where(known, exact, 0), np.nan)


class StatedTail(Tail):
    """A tail whose log asymptote, a function of u, and whose two formulas are handed to it."""

    def __init__(
        self,
        line: LineLaw,
        kind: str,
        index: float | None,
        logs: Callable[[Array], Array],
        formulas: Callable[[], tuple[str, str]],
    ) -> None:
        super().__init__(line, kind, index)
        self._logs, self._formulas = logs, formulas

    @property
    def latex(self) -> str:
        """The asymptote with its numbers, in LaTeX."""
        return self._formulas()[0]

    @property
    def symbolic(self) -> str:
        """The form of the asymptote in LaTeX, with letters for its constants."""
        return self._formulas()[1]

    def _log_asymptote(self, u: Array) -> Array:
        return self._logs(u)


def _outside_ten_percent(log_ratio: Array) -> Mask:
    return (log_ratio > math.log(1.1)) | (log_ratio < math.log(0.9))
