"""The EM algorithms of Bladt and Yslas, numbered in their order in the paper.

    Algorithm 1, CPH                     `em_step`: `Likelihood.e_step`, `m_step_phases`, `m_step_scaling`
    Algorithm 2, SIPH                    that, then an ascent step for the intensity and β
    Algorithm 3, matrix Mittag-Leffler   `em_step` without the scaling, then an ascent step for α
    Algorithm 4, multivariate CPH        `em_step`, with an `m_step_phases` for each lifetime
    Algorithm 5, multivariate SIPH       that, then an ascent step for the intensities and β
    Algorithm 6, correlated CPH          `em_step`, with the three gamma parts of Θ as its latent values

`ExpectationMaximisation.step` is one iteration of whichever of them the model calls for.
"""

import numpy as np

from siph.arrays import Array
from siph.likelihood.layout import Block, Layout
from siph.likelihood.objective import Evaluation
from siph.likelihood.phase_type import Expectations, Likelihood
from siph.numerics.logs import log_sum
from siph.scalings.rule import weigh
from siph.solvers.quasi_newton import QuasiNewton
from siph.solvers.solver import Budget, State, reach

# A phase with fewer expected visits than this is reached only through the floor under the probabilities.
_UNVISITED = 1e-60
_NUDGE = 1e-7  # of a scaling's coordinate, for its derivative
_LEAST_GAIN = 1e-9  # of a scoring step in the M-step for the scaling
_LEAST_SHARE = 1e-14  # of the draws of Θ, for a node to count


class ExpectationMaximisation:
    """Alternates an E- and M-step for the phases and the scaling with an ascent step for the rest.

    The rest is the intensity, the coefficients, the places of a discrete scaling's atoms and, for the
    fractional intensity, the α that it shares with the scaling. Expect thousands of iterations: use
    it to study the algorithm, and the accelerated method to get an answer.
    """

    window = 40

    def __init__(self, layout: Layout) -> None:
        direct = np.zeros(len(layout.lower), bool)
        for block in layout.blocks:
            direct[block.intensity] = direct[block.beta] = True
        self._tied = any(block.tied for block in layout.blocks)
        direct[layout.scaling] = self._tied or layout.prototype.free_atoms
        self._ascent = QuasiNewton(direct) if direct.any() else None

    def step(self, state: State, budget: Budget = Budget()) -> State:  # noqa: B008
        """One iteration."""
        likelihood, before = state.objective, state.current
        assert isinstance(likelihood, Likelihood)
        found = None if self._tied else em_step(likelihood, before, with_scaling=True)
        state = state._replace(current=found or em_step(likelihood, before, with_scaling=False) or before)
        if self._ascent is not None:
            state = self._ascent.step(state)
        current, history = state.current, [*budget.recent, state.current.loglik]
        stuck = not current.loglik > before.loglik
        path = np.append([current.loglik, reach(history, len(history), 0, self.window, 0)], current.x)
        return State(likelihood, current, path[None][: not stuck], state.inverse, 0.0, stuck=stuck)


def em_step(likelihood: Likelihood, current: Evaluation, with_scaling: bool) -> Evaluation | None:
    """One E- and M-step. It can fail to climb only by rounding or at a bound, and then returns None."""
    layout, x = likelihood.layout, current.x.copy()
    with np.errstate(all="ignore"):
        for index, (block, terms) in enumerate(
            zip(layout.blocks, likelihood.observations.margins, strict=True)
        ):
            expected = likelihood.e_step(current, index)
            x[block.rates], x[block.amplitudes] = m_step_phases(block, x, expected, terms.only_right_censored)
        if with_scaling and len(x[layout.scaling]):
            x[layout.scaling] = m_step_scaling(layout, x[layout.scaling], *likelihood.e_step_scaling(current))
            before, after = (layout.prototype.at(place[layout.scaling]) for place in (current.x, x))
            for index, block in enumerate(layout.blocks):
                x[block.rates] += after.latent_log_scale(index) - before.latent_log_scale(index)
    found = likelihood(np.minimum(np.maximum(x, layout.lower), layout.upper))
    return found if found is not None and found.loglik > current.loglik else None


def m_step_phases(
    block: Block, x: Array, expected: Expectations, only_right_censored: bool
) -> tuple[Array, Array]:
    """The M-step for π and T: rates are expected moves over expected scaled time.

    With right censoring alone, a path counts up to the censoring time. Otherwise every path is completed to
    absorption, and those that truncation hid are added.

    Returns:
        The log rates and the amplitudes.
    """
    moves, log_rates = block.moves(x), x[block.rates]
    counts, times = expected.by_moves * moves, expected.times
    if not only_right_censored:
        whole = expected.whole_paths * moves[-1, :-1]
        # The expected further visits to each phase. The small leak keeps a chain with loops solvable.
        visits = np.linalg.solve(
            np.eye(len(times)) * (1 + 1e-15) - moves[:-1, :-1].T, expected.closing + whole
        )
        times = times + visits / np.exp(log_rates)
        counts[:-1] += visits[:, None] * moves[:-1]
        counts[-1, :-1] += whole
    counts = np.maximum(counts, 0)
    leaving = counts.sum(axis=1)
    visited = (leaving > _UNVISITED) & (leaving < np.inf)
    visited[:-1] &= times > 0
    moves = np.where(visited[:, None], counts / leaving[:, None], moves)
    return np.where(visited[:-1], np.log(leaving[:-1] / times), log_rates), np.sqrt(moves[block.free])


def m_step_scaling(layout: Layout, x: Array, parts: list[Array], hidden: float) -> Array:
    """The M-step for the scaling: maximise the expected log density of Θ, by scoring with outer products."""
    lower, upper = layout.lower[layout.scaling], layout.upper[layout.scaling]
    atoms = len(layout.prototype.parts()[0].atoms()[0])

    def logs(coordinates: Array) -> Array:
        pairs = zip(layout.prototype.at(coordinates).parts(), parts, strict=True)
        weights = [
            weigh(law, nodes[atoms:], spacings[atoms:]).log_weights for law, (nodes, spacings, _) in pairs
        ]
        return np.concatenate([one - log_sum(one) for one in weights])

    here = logs(x)
    counts = np.maximum(np.concatenate([part[2] for part in parts]) + hidden * np.exp(here), 0)
    used = counts > _LEAST_SHARE * counts.sum()
    counts, here = counts[used], here[used]
    for _ in range(20 if np.isfinite(counts @ here) else 0):
        scores = (
            np.array([logs(x + nudge)[used] - here for nudge in _NUDGE * np.diag(lower < upper)]) / _NUDGE
        )
        slope = scores @ counts
        step = np.linalg.lstsq((scores * counts) @ scores.T, slope, rcond=1e-10)[0]
        step /= max(1, 2 * np.abs(step).max())
        while step @ slope > _LEAST_GAIN:
            trial = np.clip(x + step, lower, upper)
            if counts @ ((there := logs(trial)[used]) - here) > 0:
                break
            step /= 4
        else:
            break
        x, here = trial, there
    return x
