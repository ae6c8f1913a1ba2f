"""The measures and pictures of a pair, beside those of its one-phase counterpart."""

import math
from functools import lru_cache

import numpy as np
import streamlit as st

from siph import JointModel
from siph.diagnostics import Pair, cell_centres, model_density
from siph.scalings import PowerDecay, Scaling
from siph.teaching import one_phase, recorded_pairs, typical_value
from ...components.teaching.controls import titled_chart
from ...components.teaching.setting import Setting
from ...components.widgets import bound
from ...figures.joint import RANKS
from ...figures.moving import DASHES, Axis, Options, Plot
from ...figures.style import DATA
from ...figures.tails import round_up
from ...palette import PALETTE
from ...text import fixed, number

HEIGHT = 440
DOTS = 600
BANDS = 6
# None is 1, where an independent pair's density lies throughout.
COPULA_LEVELS = np.array([0.2, 0.5, 0.8, 1.2, 1.5, 2, 3, 5])
COPULAS = {"gamma": "survival Clayton", "stable": "survival Gumbel"}
DEFINITION = r"\lambda_U = \lim_{q \to 1} P\big(F_1(Y_1) > q \mid F_2(Y_2) > q\big)"
FORMULA = (
    r"\lambda_U = \Gamma(a + 1)\,(\pi_1 \otimes \pi_2)\,\big({-(\tilde T_1 \oplus \tilde T_2)}\big)^{-a}\,e"
)
LIMIT_HELP = "The chance that one lifetime is extreme when the other is, in the limit of ever rarer extremes."
TAU_HELP = "Agreement of the ranks over the whole range: 0 for independent lifetimes, 1 if they move as one."
# In medians, so that the axes can hold still whatever the scaling.
_EDGES = np.geomspace(10**-2.05, 10**2.05, 49)


def measures(model: JointModel) -> None:
    (limit, tau), (plain_limit, plain_tau) = _measures(model), _measures(one_phase(model))
    cells = st.grid(4, min_column_width=150, gap="xsmall", key="measures")
    cells.metric(r"**Tail dependence** $\lambda_U$", fixed(limit, 4), help=LIMIT_HELP)
    cells.metric(rf"$\lambda_U$, {_counterpart(model)}", fixed(plain_limit, 4))
    cells.metric("**Kendall's τ**", fixed(tau, 4), help=TAU_HELP)
    cells.metric(f"τ, {_counterpart(model)}", fixed(plain_tau, 4))
    st.container(key="headline").markdown(_verdict(model, limit, plain_limit))


@lru_cache(64)
def _measures(model: JointModel) -> tuple[float, float]:
    return model.upper_tail_dependence(), model.kendall_tau()


def _counterpart(model: JointModel) -> str:
    if not model.scaling.shared:
        return "one phase"
    return f"one phase ({COPULAS.get(model.scaling.name, 'Archimedean')})"


def _power(model: JointModel) -> float | None:
    """The index of 1/Θ, if one Θ is shared and has one."""
    scaling = model.scaling.effective()
    decay = scaling.decay() if isinstance(scaling, Scaling) and not model.cure_fraction else None
    return decay.power if isinstance(decay, PowerDecay) else None


def _verdict(model: JointModel, limit: float, plain_limit: float) -> str:
    if model.cure_fraction:
        return "The two are cured together, so the largest values always come in pairs."
    if not model.scaling.shared:
        return "The far extremes come apart, whatever the phases, because each has a part of Θ to itself."
    if model.scaling.effective().generalises is None:
        return "Θ is a constant, so the two are independent."
    if _power(model) is None:
        return "The far extremes come apart, whatever the phases, because 1/Θ has no power tail."
    if math.isclose(limit, plain_limit, rel_tol=1e-4):
        return "Two lifetimes share Θ, and a small Θ makes both large, so the extremes come together."
    side = "more" if limit > plain_limit else "less"
    return (
        "Two lifetimes share Θ, and a small Θ makes both large. "
        f"These phases bring the extremes together **{side}** often than one phase does."
    )


def shapes_tab(setting: Setting, model: JointModel) -> None:
    # Both are built before either is sent, so that the browser lays the page out once.
    dots = setting.choice("pairs", ("hidden", "shown")) == "shown"
    contours, copula = _contours(model), _copula(model, dots)
    left, right = st.columns(2, gap="medium")
    with left:
        titled_chart(
            contours, "pair_contours", HEIGHT, "Contours of the joint density of the logs to base 10"
        )
        st.caption("There is no intensity to choose: a time change leaves the copula as it is.")
    with right:
        titled_chart(copula, "pair_copula", HEIGHT, "Contours of the copula density", "1 if independent")
        keywords = bound(
            "dependence_pairs",
            dots,
            lambda on: setting.update({"pairs": "shown" if on else None}),
            value=dots,
        )
        st.toggle(f"Show {DOTS} simulated pairs", **keywords)


def tail_tab(model: JointModel) -> None:
    picture, words = st.columns([3, 2], gap="medium")
    with picture:
        titled_chart(_tail(model), "pair_tail", HEIGHT, "The chance that one is extreme when the other is")
    words.markdown(f"**Upper tail dependence** is where the curve ends:\n\n${DEFINITION}$")
    words.markdown(
        "If the two share Θ, and 1/Θ has a power tail of index $a$, then\n\n"
        rf"${FORMULA}$"
        "\n\n"
        r"with $\tilde T_i = T_i\,E[Z_i^a]^{1/a}$, where $Z_i$ is chain $i$'s time. The Kronecker "
        r"product ⊗ and sum ⊕ run both chains at once. One phase gives $2^{-a}$, as in the survival Clayton "
        "copula."
    )
    limit, power = fixed(_measures(model)[0], 4), _power(model)
    words.markdown(
        rf"Here $a$ = {number(power)}, and $\lambda_U$ = **{limit}**."
        if power
        else rf"This scaling is not of that kind, and $\lambda_U$ = **{limit}**."
    )


@lru_cache(32)
def _contours(model: JointModel) -> Options:
    x, y = (_EDGES * typical_value(model.marginal(index)) for index in (0, 1))
    density, centres = model_density(model, x, y, (True, True)), cell_centres(_EDGES, True)
    unit = "medians" if model.cure_fraction < 0.5 else "medians of the uncured"
    plot = Plot(*(Axis(f"{name}, in {unit}", 0.01, 100, log=True) for name in ("Y₁", "Y₂")))
    step = round_up((float(np.quantile(density, 0.999)) or 1.0) / BANDS)
    plot.contours(centres, centres, density, step * np.arange(0.5, BANDS), PALETTE[0], 0.09)
    return plot.options()


@lru_cache(32)
def _copula(model: JointModel, dots: bool) -> Options:
    plot = Plot(*(Axis(f"Rank of {name}", 0, 1) for name in ("Y₁", "Y₂")))
    density = np.asarray(model.copula_density(RANKS[:, None], RANKS[None, :]))
    plot.contours(RANKS, RANKS, density, COPULA_LEVELS, PALETTE[0], 0.07)
    if dots:
        pair = Pair(recorded_pairs(model, DOTS, seed=1))
        ranks, seen = pair.ranks(np.arange(DOTS)), pair.event.all(axis=1)
        plot.dots("Pairs", ranks[seen, 0], ranks[seen, 1], DATA, size=4, legend=False, z=5)
        if not seen.all():
            name = f"{np.sum(~seen)} pairs that never end, at their least ranks"
            plot.dots(name, ranks[~seen, 0], ranks[~seen, 1], PALETTE[1], size=10, symbol="triangle", z=5)
    return plot.options()


@lru_cache(32)
def _tail(model: JointModel) -> Options:
    rarity = Axis("Share of values counted as extreme", 1e-4, 1, log=True, inverse=True)
    plot = Plot(rarity, Axis("P(one extreme | the other extreme)", 0, 1))
    shares = np.geomspace(0.95, rarity.low, 50)
    plot.readable_line("These phases", shares, model.tail_dependence(1 - shares), PALETTE[0])
    plain = one_phase(model)
    name = "O" + _counterpart(model)[1:]
    plot.line(name, shares, plain.tail_dependence(1 - shares), PALETTE[1], dash=DASHES[1])
    for name, each, colour in (("Limit", model, PALETTE[0]), ("Limit, one phase", plain, PALETTE[1])):
        limit = _measures(each)[0]
        if each is model or abs(limit - _measures(model)[0]) > 0.04:
            plot.rule(
                f"{name} {fixed(limit, 3)}",
                y=limit,
                colour=colour,
                label="StartBottom" if limit > 0.08 else "EndTop",
            )
    return plot.options()
