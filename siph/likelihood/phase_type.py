"""The phase-type likelihood as an objective, and the E-step that comes with each evaluation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.likelihood.compiled.fields import hidden_in, latent_in, statistics_in, width_of
from siph.likelihood.compiled.problem import Evaluate, Problem
from siph.likelihood.layout import Layout
from siph.likelihood.objective import Evaluation, ModelObjective, NamedCoordinate
from siph.likelihood.observations import Observations
from siph.likelihood.point import from_model, to_model
from siph.likelihood.posing import pose
from siph.models.joint import AnyModel, JointModel
from siph.models.univariate import Model


class Expectations(NamedTuple):
    """One margin's E-step, as derivatives of the log-likelihood with every rate free.

    Attributes:
        by_moves: By the probabilities of the moves. Times those, it is the expected number of each move.
        times: By the diagonal of T: the expected scaled time in each phase.
        closing: By the vector e that closes a survival term.
        whole_paths: The weight of paths that these leave out: those of lifetimes that truncation hid, and
            of terms that were computed as 1 - S.
    """

    by_moves: Array
    times: Array
    closing: Array
    whole_paths: float


class Likelihood(ModelObjective):
    """The likelihood of one phase-type model on one data set.

    Each step up in `resolution` halves the lattice step, and -1 is good enough to rank starts. With
    `latent`, an evaluation also keeps the expected number of draws of Θ at each node.
    """

    def __init__(
        self, observations: Observations, layout: Layout, resolution: int = 0, latent: bool = False
    ) -> None:
        self.observations, self.layout, self.resolution, self.latent = (
            observations,
            layout,
            resolution,
            latent,
        )
        self.lower, self.upper, self.blocks = layout.lower, layout.upper, layout.blocks
        self.compiled: tuple[Evaluate, Problem] = pose(observations, layout, resolution, latent)
        self._sizes = self.compiled[1].sizes
        self.width = width_of(self._sizes)

    def fill(self, evaluation: Evaluation, to_beat: float) -> bool:
        """Set the rest of `evaluation` from its x, or return False if that cannot be done."""
        evaluate, problem = self.compiled
        return evaluate(problem, evaluation.vector, to_beat)

    def distribution(self, x: Array) -> Model | JointModel:
        """The model at `x`, in the user's units."""
        return to_model(self.layout.unpack(x), self.observations.standards)

    def coordinates(self, model: AnyModel) -> Array:
        """The coordinates of `model`, within the bounds."""
        return self.layout.pack(from_model(model, self.observations.standards))

    def on(self, observations: Observations, resolution: int = 0) -> "Likelihood":
        """The same model on other terms, or another lattice."""
        return Likelihood(observations, self.layout, resolution, self.latent)

    def coefficients(self, margin: int) -> slice:
        """Where one lifetime's coefficients lie among the coordinates."""
        return self.layout.blocks[margin].beta

    def shifted(self, x: Array, margin: int, constant: float) -> Array:
        """`x` with a constant added to one lifetime's linear predictor."""
        moved = x.copy()
        moved[self.layout.blocks[margin].rates] += constant
        return moved

    def named_coordinates(self) -> Iterator[NamedCoordinate]:
        """The parameters of each intensity, and then of the scaling."""
        for margin, block in enumerate(self.blocks):
            suffix, whose = self.margin_words(margin)
            for position, one in enumerate(
                () if block.tied else block.prototype.parameters, block.intensity.start
            ):
                yield NamedCoordinate(position, f"intensity.{one.name}{suffix}", f"intensity{whose}'s", one)
        for position, one in enumerate(self.layout.prototype.parameters, self.layout.scaling.start):
            yield NamedCoordinate(position, f"scaling.{one.name}", "scaling's", one)

    def e_step(self, evaluation: Evaluation, margin: int) -> Expectations:
        """The E-step of the paper's Algorithms 1 to 6 for one lifetime's π and T."""
        p = self.layout.phases[margin]
        by_moves, times, closing, complements = statistics_in(evaluation.vector, self._sizes, margin, p)
        hidden, _ = hidden_in(evaluation.vector, self._sizes)
        return Expectations(by_moves.reshape(p + 1, -1), times, closing, complements[0] + hidden)

    def e_step_scaling(self, evaluation: Evaluation) -> tuple[list[Array], float]:
        """The E-step for Θ, if `latent`.

        Returns:
            For Θ, or each of its parts, the nodes, their log spacings and the expected draws at each; and
            the number of draws that truncation hid.
        """
        nodes = []
        for part in range(1 if self.layout.prototype.shared else 3):
            used, *rows = latent_in(evaluation.vector, self._sizes, part)
            nodes.append(np.array([row[: int(used[0])] for row in rows]))
        _, hidden = hidden_in(evaluation.vector, self._sizes)
        return nodes, float(hidden)
