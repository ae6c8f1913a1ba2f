"""From the terms and the layout of a model to the problem that the compiled likelihood reads."""

import math
from collections.abc import Iterable, Mapping
from typing import cast

import numpy as np

from siph.arrays import Array, Indices
from siph.intensities import Intensity
from siph.likelihood.compiled import correlated, shared
from siph.likelihood.compiled.families import clock_kernel, density_kernel, outline_kernel
from siph.likelihood.compiled.fields import Sizes
from siph.likelihood.compiled.joint_rows import sum_grouped, sum_pairs
from siph.likelihood.compiled.problem import BLOCK, Evaluate, Margins, Mixing, Problem, Sample
from siph.likelihood.compiled.rows import sum_independent
from siph.likelihood.layout import Layout
from siph.likelihood.observations import Observations
from siph.models.kernels import Kind
from siph.numerics.compiling import AnyKernel, load
from siph.scalings import JointScaling

# The longest rule for Θ. A large cluster pins its Θ down sharply, and needs more nodes.
_MOST_NODES, _NODES_A_ROOT_EVENT = 4000, 300


def kernels_for(
    clocks: Iterable[type[Intensity]], scaling: JointScaling, margins: int, grouped: bool
) -> list[AnyKernel]:
    """Those that the likelihood of such a model runs. `grouped` says that several terms share a Θ."""
    kernels: list[AnyKernel | None] = [shared.evaluate if scaling.shared else correlated.evaluate]
    kernels += map(clock_kernel, clocks)
    kernels.append(sum_grouped if scaling.is_random and grouped else sum_independent)
    if scaling.is_random:
        family = type(scaling.parts()[0])
        kernels += [outline_kernel(family), density_kernel(family), sum_pairs if margins == 2 else None]
    return [kernel for kernel in kernels if kernel is not None]


def pose(
    observations: Observations, layout: Layout, resolution: int, latent: bool
) -> tuple[Evaluate, Problem]:
    """The kernel to evaluate, compiled by now, and what to give it. The options are `Likelihood`'s."""
    scaling, margins, grouped = layout.prototype, len(layout.phases), observations.groups is not None
    load(kernels_for([type(block.prototype) for block in layout.blocks], scaling, margins, grouped))
    mixing, atoms = Mixing(), 0
    if scaling.is_random:
        atoms = len(scaling.parts()[0].atoms()[0])
        mixing = _mixing(observations, layout, resolution, atoms)
    room = mixing.most_nodes + atoms + 1 if latent and scaling.is_random else 0
    problem = Problem(
        Sizes(len(layout.lower), margins, max(layout.phases), room),
        _margins(observations, layout, resolution),
        mixing,
        _sample(observations, layout, atoms, mixing.sharpness),
        sum_grouped if scaling.is_random and grouped else sum_independent,
        sum_pairs if scaling.is_random and margins == 2 else None,
        observations.constant,
    )
    return shared.evaluate if scaling.shared else correlated.evaluate, problem


def _margins(observations: Observations, layout: Layout, resolution: int) -> Margins:
    (reals, wholes), first, widest = _arrays(observations), observations.margins[0], max(layout.phases)
    blocks, masks = [], np.zeros((len(layout.blocks), widest + 1, widest + 1), np.int64)
    for block, terms, mask in zip(layout.blocks, observations.margins, masks, strict=True):
        p, clock = len(block.mask) - 1, layout.scaling if block.tied else block.intensity
        mask[: p + 1, : p + 1] = block.mask.astype(int) + block.free
        places = (block.rates.start, block.amplitudes.start, clock.start, clock.stop - clock.start)
        slots = [terms.kinds.index(kind) if kind in terms.kinds else -1 for kind in Kind]
        blocks.append((p, *places, block.beta.start, *slots))
    return Margins(
        log_times=reals["log_times"],
        kinds=wholes["kinds"],
        weights=reals["weights"],
        covariates=reals["covariates"],
        pairs=first.pairs,
        blocks=np.array(blocks, BLOCK),  # type: ignore[arg-type]
        masks=masks,
        clocks=tuple(clock_kernel(type(block.prototype)) for block in layout.blocks),
        cyclic=layout.cyclic,
        per_octave=round((6 + 2 * (widest // 6)) * max(2.0**resolution, 2 / 3)),
        stretch=layout.stretch,
        total_weight=observations.total_weight,
        # Visits measure the information only while every path is seen from its start.
        least_visits=observations.total_weight * (1e-3 if first.only_right_censored else 0.25),
    )


def _mixing(observations: Observations, layout: Layout, resolution: int, atoms: int) -> Mixing:
    part, groups, phases = layout.prototype.parts()[0], observations.groups, sum(layout.phases)
    events = 1.0 if groups is None else float(groups.events.max())
    return Mixing(
        start=layout.scaling.start,
        stop=layout.scaling.stop,
        outline=outline_kernel(type(part)),
        density=density_kernel(type(part)),
        moving_atoms=0 if part.cure_fraction else atoms,
        most_nodes=max(_MOST_NODES, int(_NODES_A_ROOT_EVENT * math.sqrt(events * phases))),
        fineness=max(0.9 + 0.4 * resolution, 0.8) * (1 if layout.prototype.shared else 0.9),
        sharpness=phases * events,
        lead=3 + math.log(1 if groups is None else groups.most_members),
    )


def _sample(observations: Observations, layout: Layout, atoms: int, sharpness: float) -> Sample:
    (reals, wholes), groups = _arrays(observations), observations.groups
    no_items, no_values = np.empty(0, np.int64), np.empty(0)
    return Sample(
        weights=reals["weights"],
        factors=reals["factors"],
        scaled=layout.prototype.is_random,
        atoms=atoms,
        sharpness=sharpness,
        group_starts=wholes.get("group_starts", no_items),
        group_items=wholes.get("group_items", no_items),
        group_weights=reals.get("group_weights", no_values),
        group_sharpness=no_values if groups is None else float(sum(layout.phases)) * groups.events,
    )


def _arrays(observations: Observations) -> tuple[Mapping[str, Array], Mapping[str, Indices]]:
    """Its arrays, once as floats and once as whole numbers. A kernel checks which each one is."""
    return cast(Mapping[str, Array], observations.arrays), cast(Mapping[str, Indices], observations.arrays)
