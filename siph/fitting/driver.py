"""`fit`: check the request, search, finish on all the data, and report."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

from siph.data.lifetimes import Lifetimes
from siph.errors import ConvergenceWarning, FitError, ModelError
from siph.families import look_up
from siph.fitting import limits, reduction
from siph.fitting.checks import check_fittable
from siph.fitting.finish import Finish
from siph.fitting.progress import Callback
from siph.fitting.result import REASONS, FitResult
from siph.fitting.search import Search, Stopped
from siph.fitting.spec import Spec, whole_number
from siph.fitting.spikes import spike_notes, without_spike
from siph.likelihood.observations import observe
from siph.likelihood.point import from_model
from siph.models.joint import JointModel
from siph.models.saving import from_dict
from siph.models.univariate import Model
from siph.solvers.run import METHODS

_TOLERANCES = {"accelerated": 1e-7, "em": 3e-6}
_EM_STARTS = 3


def fit(
    data: Any,
    intensity: Any = None,
    scaling: str | None = None,
    phases: Any = None,
    *,
    structure: str | None = None,
    method: str = "accelerated",
    starts: int | None = None,
    seed: int | None = 0,
    max_iter: int | None = None,
    init: Any = None,
    callback: Callback | None = None,
    atoms: int | None = None,
) -> FitResult:
    """Fit a scaled inhomogeneous phase-type model by maximum likelihood.

    Args:
        data: `Lifetimes`, or an array or Series of exactly observed values.
        intensity: A family name (`weibull` unless given), or `fractional` with `mittag_leffler` scaling.
            For joint data, one name or one for each lifetime.
        scaling: A family name (`gamma` unless given).
        phases: The number of phases (3 unless given). For joint data, one or one for each lifetime.
        structure: `general_coxian` unless given, or `general`, `coxian`, `hyperexponential` or
            `generalized_erlang`.
        method: `accelerated`, or `em` for the paper's alternation alone, which is far slower.
        starts: The number of random starts. By default the accelerated method instead works up through
            the models that this one contains, with many starts each, and never scores below them.
        seed: The same data, options and seed give the same result.
        max_iter: The cap on the iterations of a start (2,000 unless given).
        init: A model, saved model or result to continue from. It sets the defaults of the families,
            phases and structure. It may also be any model that the chosen one contains.
        callback: Called with a `Progress` after every iteration. Return True to stop with the best so far.
        atoms: The number of atoms of `discrete` scaling (2 unless given).

    Returns:
        The model with its log-likelihood, status and notes.

    Warns:
        ConvergenceWarning: The fit reached `max_iter` first.

    Examples:
        >>> result = fit([0.4, 1.1, 1.3, 2.2, 3.0, 7.0], "constant", "none", 1)
        >>> round(result.model.mean(), 3), result.status
        (2.5, 'converged')
    """
    given = data if isinstance(data, Lifetimes) else Lifetimes(data)
    data = given if given.weights.all() else given.subset(given.weights > 0)
    initial, defaults = _initial(init, data.dimension)
    chosen = {
        "intensity": intensity,
        "scaling": scaling,
        "phases": phases,
        "structure": structure,
        "atoms": atoms,
    }
    spec = Spec.checked(
        data.dimension, **defaults | {key: value for key, value in chosen.items() if value is not None}
    )
    look_up(dict.fromkeys(METHODS), method, "method")
    starts = None if starts is None else whole_number(starts, "starts", 1, 10_000)
    seed = whole_number(0 if seed is None else seed, "seed", 0, 2**128)
    max_iter = whole_number(2000 if max_iter is None else max_iter, "max_iter", 1, 10**9)
    if not (callback is None or callable(callback)):
        raise ModelError(f"callback is {callback!r:.40}. Pass a function of one argument, the progress.")
    check_fittable(data, spec)

    searched, notes = data, list[str]()
    if data.dimension == 1 and spec.can_spike:
        searched, notes = without_spike(data)
    full = observe(searched, spec.standards(data))
    start = None if initial is None else from_model(initial, full.standards)
    quick = reduction.for_search(searched, full, seed) if method == "accelerated" and start is None else full
    search = Search(quick, spec, method, seed, max_iter, callback)
    finish = Finish(search, full, searched, _TOLERANCES[method])
    try:
        if starts is None and start is None and method == "accelerated":
            finish.run(search.with_nested_models(), None)
        else:
            finish.run(search.from_starts(starts or (1 if start is not None else _EM_STARTS), start), start)
    except Stopped:
        finish.stop()

    loglik = finish.loglik if searched is data else finish.model.loglik(data)
    if not math.isfinite(loglik):
        raise FitError(f"{spec.label} gives some of these data no probability. Try a heavier-tailed family.")
    found = finish.limits + limits.family_limits(finish.point, spec, spec.layout(full.standards))
    status = "limit" if finish.status == "converged" and found else finish.status
    notes += (
        [limit.note for limit in found if status != "stopped"]
        + finish.notes
        + _model_notes(finish.model, spec)
    )
    if spec.can_spike:
        notes += spike_notes(finish.model, data)
    if status in ("max_iter", "stopped"):
        notes.append(REASONS[status])
    if status == "max_iter":
        warnings.warn(f"{spec.label}: {REASONS[status]}", ConvergenceWarning, stacklevel=2)
    return FitResult(
        model=finish.model,
        spec=spec,
        loglik=loglik,
        n_params=spec.n_params(len(data.covariate_names)),
        n_obs=data.n_obs,
        status=status,
        notes=(*data.notes, *notes),
        history=tuple(loglik - (finish.history[-1] - value) for value in finish.history),
        at_limit=tuple(limit.name for limit in found),
        fingerprint=given.fingerprint,
        method=method,
        seed=seed,
        starts=starts,
        max_iter=max_iter,
        continued=initial is not None,
        names=data.names,
        profile=dict(zip(data.covariate_names, full.standards[0].covariate_means.tolist(), strict=True)),
    )


def _initial(init: Any, dimension: int) -> tuple[Model | JointModel | None, dict[str, Any]]:
    """The model to start from, and the default choices that go with it."""
    if init is None:
        return None, {"intensity": "weibull", "scaling": "gamma", "phases": 3}
    model = (
        init.model if isinstance(init, FitResult) else from_dict(init) if isinstance(init, Mapping) else init
    )
    if not isinstance(model, Model | JointModel) or model.dimension != dimension:
        raise ModelError(f"init must be a model, saved model or fit result with {dimension} lifetimes a row.")
    return model, (init.spec if isinstance(init, FitResult) else Spec.of(model)).keywords()


def _model_notes(model: Model | JointModel, spec: Spec) -> list[str]:
    notes = []
    for index, margin in enumerate(model.margins):
        law, whose = margin.phase_type, f" of lifetime {index + 1}" if spec.dimension > 1 else ""
        if (used := int(law.reachable.sum())) < law.phases:
            notes.append(f"Only {used} of the {law.phases} phases{whose} are used: fewer fit as well.")
    if spec.exponent_is_redundant:
        notes.append(
            "With stable scaling and this intensity, only the product of α and the intensity's shape (and "
            "of α and each coefficient) can be estimated. It is the unscaled model, written otherwise."
        )
    return notes
