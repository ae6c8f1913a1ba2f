"""The clock, the law of Θ and its transform, and the survival curve that they make with a chain."""

from typing import NamedTuple

import numpy as np

from siph import Model
from siph.teaching import Ingredients
from ..palette import PALETTE
from ..text import percent
from .moving import DASHES, Axis, Options, Plot
from .style import DATA
from .tails import DECADES, round_up

CLOCK, SCALING, SLOW = PALETTE[2], PALETTE[5], PALETTE[1]


class IngredientPlots(NamedTuple):
    """The four charts."""

    clock: Options
    scaling: Options
    transform: Options
    survival: Options


def ingredient_plots(model: Model, x: Axis) -> IngredientPlots:
    """`x` is the log axis of y."""
    parts, y = Ingredients(model), x.grid(120)
    clock = Plot(Axis("y", x.low, x.high, log=True, ticks=3), Axis("H(y)", 1e-3, 1e6, log=True, ticks=3))
    clock.readable_line("H", y, parts.clock(y), CLOCK)
    clock.line("Even time", y, y, DATA, width=1.5, dash="dashed")

    heights = Axis("L(u)", 10.0**-DECADES, 1, log=True, ticks=4)
    transform = Plot(Axis("u", 1e-2, 1e4, log=True, ticks=3), heights)
    u = transform.x.grid(80)
    transform.readable_line("L", u, parts.transform(u), SCALING)
    transform.line("Without Θ", u, np.exp(-u), DATA, width=1.5, dash="dashed")

    survival = Plot(x, Axis("Survival S(y) = P(Y > y)", 10.0**-DECADES, 1, log=True, ticks=DECADES))
    survival.readable_line("Everyone", y, model.sf(y), PALETTE[0])
    if parts.slow_share:
        name = f"Lowest {percent(parts.slow_share, 1 + bool(model.cure_fraction))} of Θ left out"
        survival.line(name, y, parts.survival_without_slow(y), SLOW, width=2.8, dash=DASHES[1], z=6)
    return IngredientPlots(clock.options(False), _law(parts), transform.options(False), survival.options())


def _law(parts: Ingredients) -> Options:
    """Atoms as pins and a density as a curve, with the slow lives filled in."""
    x = Axis("Θ", 0, round_up(1.3 * min(parts.quantile(0.97), 5 * parts.quantile(0.6))), ticks=3)
    theta, (places, chances) = x.grid(), parts.atoms()
    density = parts.density(theta)
    # A density that is unbounded at 0 must not flatten the rest.
    top = round_up(1.1 * max(density[8:].max(), chances.max(initial=0)))
    smooth = chances.sum() < 0.98
    title = "Chance" if not smooth else "Density, chance" if len(places) else "Density"
    plot = Plot(x, Axis(title, 0, top, ticks=3))
    if smooth:
        plot.line("Density", theta, density, SCALING, areaStyle={"opacity": 0.12})
        if parts.cut > theta[0]:
            slow = np.linspace(theta[0], parts.cut, 30)
            plot.line("Slow", slow, parts.density(slow), SLOW, areaStyle={"opacity": 0.75}, z=4)
    slow_atoms = (places <= parts.cut) & (parts.slow_share > 0)
    for name, picked, colour in (("atoms", ~slow_atoms, SCALING), ("slow atoms", slow_atoms, SLOW)):
        if picked.any():
            stems = np.outer(chances[picked], [0, 1, np.nan]).ravel()
            plot.line(f"Stems of {name}", np.repeat(places[picked], 3), stems, colour, width=2.5)
            plot.dots(name, places[picked], chances[picked], colour, size=9, z=5)
    return plot.options(False)
