"""H(y) = y^α, with the α of the Mittag-Leffler scaling."""

from __future__ import annotations

from dataclasses import dataclass, replace

from siph.families import Family
from siph.intensities.weibull import Weibull


@dataclass(frozen=True)
class Fractional(Weibull):
    """The Weibull intensity with η tied to the α of `mittag_leffler` scaling: the matrix Mittag-Leffler law.

    It is a choice for a fit. The fitted model holds the Weibull intensity that it stands for.
    """

    eta: float = 0.7

    name = "fractional"
    label = "Fractional"
    story = "Time runs as a power, with the order α of the Mittag-Leffler scaling."
    compiles = True
    template = r"y^{\alpha}"
    tied_to = "mittag_leffler"
    # The same domain as the scaling's α, so that one coordinate serves both.
    parameters = (
        replace(Weibull.parameters[0], default=eta, limits=(1e-3, 0.9999), starts=(0.6, 0.9), upper=1),
    )

    @classmethod
    def under(cls, scaling: Family) -> Weibull:
        """The intensity that goes with this scaling."""
        return Weibull(scaling.values["alpha"])
