"""The phase-type likelihood as an objective, and the E-step that comes with each evaluation."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from siph.arrays import Array
from siph.likelihood.compiled import correlated, joint_rows, rows, shared
from siph.likelihood.compiled.families import clock_kernel, scaling_kernels
from siph.likelihood.compiled.memory import BLOCK, PROBLEM, statistics_start
from siph.likelihood.layout import Layout
from siph.likelihood.objective import Evaluation, ModelObjective, NamedCoordinate
from siph.likelihood.observations import Observations
from siph.likelihood.point import from_model, to_model
from siph.models.joint import AnyModel, JointModel
from siph.models.kernels import Kind
from siph.models.univariate import Model

# The longest rule for Θ. A large cluster pins its Θ down sharply, and needs more nodes.
_MOST_NODES, _NODES_A_ROOT_EVENT = 4000, 300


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
        self.kernel = shared.EVALUATE if layout.prototype.shared else correlated.EVALUATE
        self._widest, margins = max(layout.phases), observations.margins
        self._arrays = observations.arrays | self._blocks()
        sizes = {
            "size": len(self.lower),
            "margins": len(margins),
            "terms": observations.size,
            "pairs": margins[0].pairs,
            "columns": margins[0].covariates.shape[1],
            "widest": self._widest,
            "cyclic": layout.cyclic,
            "per_octave": round((6 + 2 * (self._widest // 6)) * max(2.0**resolution, 2 / 3)),
            "stretch": layout.stretch,
            "constant": observations.constant,
            "total_weight": observations.total_weight,
            # Visits measure the information only while every path is seen from its start.
            "least_visits": observations.total_weight * (1e-3 if margins[0].only_right_censored else 0.25),
        }
        fields = sizes | self._mixing() | {name: array.ctypes.data for name, array in self._arrays.items()}
        self.context = np.array([tuple(fields.get(name, 0) for name in PROBLEM.names or ())], PROBLEM)
        self._room = int(fields.get("latent_room", 0))
        self._nodes_start = statistics_start(len(self.lower), self._widest, len(margins))
        self.width = self._nodes_start + 3 * (1 + 3 * self._room)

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
        values = evaluation.vector[statistics_start(evaluation.size, self._widest, margin) :]
        rest = values[(p + 1) ** 2 :]
        hidden = evaluation.vector[1 + 3 * evaluation.size]
        return Expectations(
            values[: (p + 1) ** 2].reshape(p + 1, -1), rest[:p], rest[p : 2 * p], rest[2 * p] + hidden
        )

    def e_step_scaling(self, evaluation: Evaluation) -> tuple[list[Array], float]:
        """The E-step for Θ, if `latent`.

        Returns:
            For Θ, or each of its parts, the nodes, their log spacings and the expected draws at each; and
            the number of draws that truncation hid.
        """
        parts = evaluation.vector[self._nodes_start :].reshape(3, -1)[
            : 1 if self.layout.prototype.shared else 3
        ]
        nodes = [part[1 : 1 + 3 * int(part[0])].reshape(-1, 3).T for part in parts]
        return nodes, float(evaluation.vector[2 + 3 * evaluation.size])

    def _blocks(self) -> dict[str, NDArray[np.generic]]:
        blocks, masks = [], np.zeros((len(self.layout.blocks), self._widest + 1, self._widest + 1), np.int64)
        for block, terms, mask in zip(self.layout.blocks, self.observations.margins, masks, strict=True):
            p, clock = len(block.mask) - 1, self.layout.scaling if block.tied else block.intensity
            mask[: p + 1, : p + 1] = block.mask.astype(int) + block.free
            places = (block.rates.start, block.amplitudes.start, clock.start, clock.stop - clock.start)
            slots = [terms.kinds.index(kind) if kind in terms.kinds else -1 for kind in Kind]
            blocks.append((p, *places, block.beta.start, clock_kernel(type(block.prototype)).address, *slots))
        return {"blocks": np.array(blocks, BLOCK), "masks": masks}

    def _mixing(self) -> dict[str, float]:
        """How Θ is integrated out, and by which kernel the rows are then summed."""
        scaling, groups, phases = self.layout.prototype, self.observations.groups, sum(self.layout.phases)
        if scaling.generalises is None:
            return {"rows": rows.INDEPENDENT.address}
        part = scaling.parts()[0]
        outline, density = scaling_kernels(type(part))
        atoms, events = len(part.atoms()[0]), 1.0 if groups is None else float(groups.events.max())
        most_nodes = max(_MOST_NODES, int(_NODES_A_ROOT_EVENT * math.sqrt(events * phases)))
        fields = {
            "scaling": self.layout.scaling.start,
            "scaling_size": self.layout.scaling.stop - self.layout.scaling.start,
            "outline": outline.address,
            "density": 0 if density is None else density.address,
            "atoms": atoms,
            "moving_atoms": 0 if part.cure_fraction else atoms,
            "most_nodes": most_nodes,
            "latent_room": most_nodes + atoms + 1 if self.latent else 0,
            "fineness": max(0.9 + 0.4 * self.resolution, 0.8) * (1 if scaling.shared else 0.9),
            "sharpness": phases * events,
            "lead": 3 + math.log(1 if groups is None else groups.most_members),
            "rows": (rows.INDEPENDENT if groups is None else joint_rows.GROUPED).address,
        }
        if groups is not None:
            self._arrays["group_sharpness"] = phases * groups.events
            fields["groups"] = len(groups.weights)
        if len(self.layout.phases) == 2:
            fields["pair_rows"] = joint_rows.PAIR.address
        return fields
