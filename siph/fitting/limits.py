"""Tidying a finished fit, and saying which parameters have run to a limit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.families import Parameter
from siph.fitting.spec import Spec
from siph.likelihood.layout import Layout
from siph.likelihood.point import Point, to_model
from siph.solvers.run import Run


class Limit(NamedTuple):
    """`name` is like `scaling.alpha`, `intensity.eta`, `coefficient.age` or `rate`; a margin adds `[i]`."""

    name: str
    note: str


class _Named(NamedTuple):
    position: int
    name: str
    owner: str
    parameter: Parameter


def tidy(run: Run) -> None:
    """Set to 0 the probabilities, and to their limits the parameters, that are only on their way there.

    A phase that is entered once in 1e20 lifetimes would otherwise decide the class of the tail.
    """
    layout = run.likelihood.layout
    small = []
    for block, margin in zip(layout.blocks, run.current.point.margins, strict=True):
        rare = margin.moves[block.free] < min(1e-4, 0.03 / run.likelihood.observations.total_weight)
        small += list(block.amplitudes.start + np.flatnonzero(rare))
    if small and not _try(run, small, 0.0):
        for index in small[:40]:
            _try(run, [index], 0.0)
    for named in _family_parameters(layout):
        value = run.current.x[named.position]
        low, high = map(named.parameter.to_coordinate, named.parameter.starts)
        if not low - 3 < value < high + 3:
            _try(run, [named.position], (layout.lower if value < low else layout.upper)[named.position])


def _try(run: Run, indices: list[int], value: float) -> bool:
    x = run.current.x.copy()
    x[indices] = value
    found = run.likelihood(x)
    if found is None or found.loglik < run.loglik - _slack(run):
        return False
    run.move_to(run.likelihood, found)
    return True


def _slack(run: Run) -> float:
    return 5e-8 * run.likelihood.observations.total_weight


def family_limits(point: Point, spec: Spec, layout: Layout) -> list[Limit]:
    """The parameters of the intensities and the scaling that lie at or beyond the bounds of the search."""
    x, limits = layout.pack(point), []
    for index, name, owner, parameter in _family_parameters(layout):
        if spec.exponent_is_redundant and name.startswith("scaling"):
            continue
        for side, bound in enumerate((layout.lower, layout.upper)):
            if abs(x[index] - bound[index]) < 1e-6:
                meaning = parameter.at_limits[side] or (
                    "the likelihood still rises there, often through a spike on tied or extreme values. "
                    "Try fewer phases or another family"
                )
                end = ("lower", "upper")[side]
                limits.append(
                    Limit(name, f"The {owner} {parameter.symbol} ran to its {end} limit: {meaning}.")
                )
    if redundancy := point.scaling.redundancy():
        limits.append(Limit("scaling.values", redundancy))
    return limits


def flat_directions(run: Run) -> list[Limit]:
    """Rates that run to 0 and coefficients that run to infinity: going much further costs nothing."""
    layout, standards = run.likelihood.layout, run.likelihood.observations.standards
    x, limits = run.current.x, []
    margins = to_model(run.current.point, standards).margins

    def costs_nothing(moved: Array) -> bool:
        found = run.likelihood(np.clip(moved, layout.lower, layout.upper))
        return found is not None and found.loglik > run.loglik - 4 * _slack(run)

    for margin, (block, standard) in enumerate(zip(layout.blocks, standards, strict=True)):
        suffix, whose = _margin_words(layout, margin)
        visited = np.flatnonzero(margins[margin].phase_type.reachable)
        slowest = block.rates.start + visited[x[block.rates][visited].argmin()]
        if len(visited) > 1 and costs_nothing(x - 5 * (np.arange(len(x)) == slowest)):
            note = (
                f"The slowest rate{whose} runs to 0: the data do not show that phase ending, so the "
                "tail beyond them is not determined. A cure model (compound Poisson) says this directly."
            )
            limits.append(Limit(f"rate{suffix}", note))
        for column, name in enumerate(standard.covariate_names):
            values = run.likelihood.observations.margins[margin].covariates[:, column]
            index = block.beta.start + column
            if abs(x[index]) * np.ptp(values) > 7:
                push = np.sign(x[index]) * 3 / np.ptp(values)
                for anchor in (values.min(), values.max()):
                    moved = x.copy()
                    moved[index] += push
                    moved[block.rates] -= push * anchor
                    if costs_nothing(moved):
                        note = (
                            f"The coefficient of {name}{whose} runs to infinity: one group has no events, or "
                            "only events. Merge that group with another, or leave the covariate out."
                        )
                        limits.append(Limit(f"coefficient.{name}{suffix}", note))
                        break
    return limits


def _margin_words(layout: Layout, margin: int) -> tuple[str, str]:
    return ("", "") if len(layout.blocks) == 1 else (f"[{margin}]", f" of lifetime {margin + 1}")


def _family_parameters(layout: Layout) -> Iterator[_Named]:
    for margin, block in enumerate(layout.blocks):
        suffix, whose = _margin_words(layout, margin)
        for index, parameter in enumerate(
            () if block.tied else block.prototype.parameters, block.intensity.start
        ):
            yield _Named(index, f"intensity.{parameter.name}{suffix}", f"intensity{whose}'s", parameter)
    for index, parameter in enumerate(layout.prototype.parameters, layout.scaling.start):
        yield _Named(index, f"scaling.{parameter.name}", "scaling's", parameter)
