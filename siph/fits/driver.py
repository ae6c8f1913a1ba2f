"""`fit`: check the request, and hand it to a `Job`."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from siph.data.lifetimes import Lifetimes
from siph.diagnostics.levels import levels_of
from siph.errors import ConvergenceWarning, ModelError
from siph.families import look_up
from siph.fits.causes import run_job
from siph.fits.contract import Fit
from siph.fits.single import FitResult
from siph.fitting.checks import as_lifetimes
from siph.fitting.job import USUAL_MAX_ITER, Job, PreparedData
from siph.fitting.progress import Callback, check_callback
from siph.fitting.spec import AnySpec, LawSpec, checked_seed, spec_for, spec_of, whole_number
from siph.laws import Law
from siph.models.background import excess_of
from siph.models.distribution import Distribution
from siph.models.joint import AnyModel, JointModel
from siph.models.saving import from_dict
from siph.models.structures import phases_of
from siph.saved import Json
from siph.solvers.run import METHODS

_DEFAULTS = {"intensity": "weibull", "scaling": "gamma", "phases": 3}


def fit(
    data: Lifetimes | ArrayLike,
    intensity: str | Sequence[str] | None = None,
    scaling: str | None = None,
    phases: int | Sequence[int] | None = None,
    *,
    structure: str | ArrayLike | None = None,
    method: str = "accelerated",
    starts: int | None = None,
    seed: int | None = 0,
    max_iter: int | None = None,
    init: Fit | AnyModel | Mapping[str, object] | None = None,
    callback: Callback | None = None,
    atoms: int | None = None,
    law: str | None = None,
    fixed: Mapping[str, float | Sequence[float] | None] | None = None,
    separate: str | None = None,
) -> FitResult:
    """Fit a scaled inhomogeneous phase-type model, or a classical law, by maximum likelihood.

    If the data have causes, each gets its own. If they have a mortality table, it is of the excess.

    Args:
        data: `Lifetimes`, or an array or Series of exactly observed values.
        intensity: A family name (`weibull` unless given), or `fractional` with `mittag_leffler` scaling.
            For joint data, one name or one for each lifetime.
        scaling: A family name (`gamma` unless given).
        phases: The number of phases (3 unless given). For joint data, one or one for each lifetime.
        structure: `general_coxian` unless given, or `general`, `coxian`, `hyperexponential` or
            `generalized_erlang`. Or a mask of the allowed jumps, of shape (p, p), whose diagonal says which
            phases may exit.
        method: `accelerated`, or `em` for the paper's alternation alone, which is far slower.
        starts: The number of random starts. By default the accelerated method instead works up through
            the models that this one contains, with many starts each, and never scores below them.
        seed: The same data, options and seed give the same result.
        max_iter: The cap on the iterations of a start (2,000 unless given).
        init: A model, saved model or result to continue from. It sets the defaults of the families,
            phases and structure. It may also be any model that the chosen one contains.
        callback: Called with a `Progress` after every iteration. Return True to stop with the best so far.
        atoms: The number of atoms of `discrete` scaling (2 unless given, and at most 10).
        law: A classical law to fit instead: `exponential`, `weibull`, `gompertz`, `gamma`,
            `generalized_gamma`, `lognormal`, `loglogistic`, `lomax`, `burr` or `frechet`.
        fixed: Parameters or coefficients to hold, such as `{"alpha": 1}`. Where a name could mean two,
            write `intensity.eta`, `scaling.eta` or `coefficient.eta`; `eta[0]` is that of the first of joint
            lifetimes. `pi` holds all the initial probabilities. None frees one that is usually held: the
            `scale` of the lognormal intensity, or a law's `multiplier` on a mortality table.
        separate: A covariate with up to 50 levels, each of which gets its own parameters. The other
            covariates act within each level. Without it, all levels share one shape.

    Returns:
        The model with its log-likelihood, status and notes.

    Warns:
        ConvergenceWarning: The fit reached `max_iter` first.

    Examples:
        >>> result = fit([0.4, 1.1, 1.3, 2.2, 3.0, 7.0], "constant", "none", 1)
        >>> round(result.model.mean(), 3), result.status
        (2.5, 'converged')
        >>> round(fit([1, 10, 100], law="lognormal").model.median(), 3)
        10.0
    """
    data = as_lifetimes(data)
    initial = _initial(init, data.dimension)
    chosen = {
        "intensity": intensity,
        "scaling": scaling,
        "phases": phases,
        "structure": structure,
        "atoms": atoms,
    }
    chosen = {key: value for key, value in chosen.items() if value is not None}
    if structure is not None and phases is None and (own := phases_of(structure)):
        chosen["phases"] = own
    before = None
    if initial is not None:
        before = init.record.spec if isinstance(init, Fit) and init.record else spec_of(initial)
    if law is None and chosen and isinstance(initial, Law) and (same := initial.as_phase_type()):
        initial, before = same, spec_of(same)
    spec = _spec(data, chosen, law, fixed, separate, before)
    look_up(dict.fromkeys(METHODS), method, "method")
    if isinstance(spec, LawSpec) and method == "em":
        raise ModelError("EM fits phase-type models, not classical laws. Leave out the method.")
    if before is not None and type(before) is not type(spec):
        raise ModelError(
            f"init cannot start this fit: it is {before.label}, a model of another kind. Fit without init."
        )
    starts = None if starts is None else whole_number(starts, "starts", 1, 10_000)
    max_iter = whole_number(USUAL_MAX_ITER if max_iter is None else max_iter, "max_iter", 1, 10**9)
    check_callback(callback)

    job = Job(PreparedData(data, checked_seed(seed)), spec, method, starts, max_iter, initial, callback)
    result = run_job(job)
    if result.status == "max_iter":
        warnings.warn(f"{spec.label}: {result.reason}", ConvergenceWarning, stacklevel=2)
    return result


def _initial(init: object, dimension: int) -> AnyModel | None:
    """The model to start from."""
    if init is None:
        return None
    model = init.model if isinstance(init, Fit) else from_dict(init) if isinstance(init, Mapping) else init
    if not (isinstance(model, Distribution | JointModel) and model.dimension == dimension):
        raise ModelError(f"init must be a model, saved model or fit result with {dimension} lifetimes a row.")
    return excess_of(model) if isinstance(model, Distribution) else model


def _spec(
    data: Lifetimes,
    chosen: Mapping[str, object],
    law: str | None,
    fixed: object,
    separate: str | None,
    before: AnySpec | None,
) -> AnySpec:
    """The model that is asked for. What is not said is as `before`, or as by default."""
    if law is not None and chosen:
        raise ModelError(f"A classical law has no {' or '.join(chosen)}. Choose either the law or those.")
    inherited = {} if before is None else before.keywords()
    held, separated = inherited.pop("fixed", None), inherited.pop("separate", None)
    if law is not None:
        keywords: Json = {"law": law}
    else:
        keywords = {
            **(_DEFAULTS if not inherited or (chosen and "law" in inherited) else inherited),
            **chosen,
        }
    keywords["fixed"] = held if fixed is None else fixed
    covariates = list(data.covariate_names)
    if (by := separated if separate is None else separate) is not None:
        levels = levels_of(data, by)
        keywords["separate"] = levels.name
        covariates = [name for name in covariates if name not in levels.columns]
    spec = spec_for(data.dimension, keywords, covariates, lenient=fixed is None)
    return replace(spec, clustered=data.cluster is not None)
