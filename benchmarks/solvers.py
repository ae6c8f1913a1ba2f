"""siph's compiled BFGS against SciPy's L-BFGS-B, from the same starts on the same compiled likelihood."""

import time
from collections.abc import Iterator

import numpy as np
from scipy.optimize import minimize

from benchmarks.fitting import Row, reference
from siph.fitting.job import PreparedData, objective_for
from siph.fitting.spec import Spec
from siph.fitting.starts import Starts
from siph.solvers.run import Run


def against_scipy() -> Iterator[Row]:
    spec = Spec(("weibull",), "gamma", (3,))
    objective = objective_for(spec, PreparedData(reference("matrix-Burr")[0]).terms(spec)[3])
    starts = Starts(objective.layout, objective.observations.standards, np.random.default_rng(0))
    places = [x for turn in range(40) if objective(x := objective.layout.pack(starts.random(turn).point))]

    def ours(x: np.ndarray) -> float:
        run = Run(objective, objective(x))
        run.advance(2000, 1e-5, lambda _: None)
        return run.loglik

    def loss(x: np.ndarray) -> tuple[float, np.ndarray]:
        found = objective(x)
        return (-found.loglik, -found.gradient) if found else (1e10, np.zeros(len(x)))

    def scipys(x: np.ndarray) -> float:
        bounds = np.column_stack([objective.lower, objective.upper])
        return -minimize(loss, x, jac=True, method="L-BFGS-B", bounds=bounds).fun

    ours(places[0]), scipys(places[0])
    for name, solve in (("siph's BFGS", ours), ("SciPy's L-BFGS-B", scipys)):
        start = time.process_time()
        ends = [solve(x) for x in places]
        each = (time.process_time() - start) / len(places)
        yield Row(
            f"A start of the default fit by {name}", 1000 * each, "ms", None, f"mean end {np.mean(ends):.2f}"
        )
