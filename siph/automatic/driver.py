"""`fit_auto`: search for a shape that all rows share, and then for each group's own."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from siph.automatic.candidates import Options, Plan
from siph.automatic.causes import Watcher, fit_by_cause
from siph.automatic.grouped import GroupedAutoFit
from siph.automatic.result import AutoFit
from siph.automatic.rounds import Rounds, run
from siph.automatic.separating import check_choice, is_large_enough, levels_to_try, may_separate, own_shares
from siph.comparison.grid import Counts, Names
from siph.data.lifetimes import Lifetimes
from siph.diagnostics.levels import rows_by_level
from siph.diagnostics.resolution import resolution
from siph.fitting.checks import as_lifetimes
from siph.fitting.job import PreparedData
from siph.fitting.progress import check_callback
from siph.fitting.spec import checked_seed
from siph.models.grouped import Levels
from siph.workers import Workers

_BY_GROUP = 0.25  # the share of the budget for the common shape, and for each of two groups


def fit_auto(
    data: Lifetimes | ArrayLike,
    *,
    intensities: Names = None,
    scalings: Names = None,
    phases: Counts = None,
    laws: Names | bool = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    callback: Watcher | None = None,
    separate: str | bool | None = None,
) -> AutoFit:
    """Fit many models and combine them into one distribution, so that no single choice decides the tail.

    It fits the classical laws and phase-type families of each tail class to all the data, adding phases while
    they pay for themselves, and the laws also to the largest values alone. Each is weighed by how it fits
    overall and in the tail. `siph.estimate` gives intervals that cover the choice among them. If the rows
    fall into groups, it also fits each group alone, and weighs that against the shape that they would share.
    With causes, each gets such a search. With a mortality table, each law is also tried with a multiplier on
    it.

    The four thresholds leave n to the powers 0.77, 0.67, 0.57 and 0.43 of n events above them. A part needs
    40 events for each covariate, and a second phase 20. Heaped events are fitted in about 2∛n bands, and more
    in the tail; a model needs three bands for each parameter.

    A model of p phases costs p³, and six times that with a scaling. A search may spend 2,400. For n rows over
    600, counted up to 8,000, that is divided by √(n / 600) with covariates, and by n / 600 with clusters.
    Under five clusters divide it by 6 more, and d joint lifetimes by d / 2. With groups, the common search
    has a quarter, and the groups share a half.

    Args:
        data: `Lifetimes` of any kind, or an array or Series of exactly observed values.
        intensities, scalings, phases: A name or number, or several, to narrow the phase-type models to. The
            classical laws are then left out, unless `laws` asks for them.
        laws: Names, True or False. Names alone narrow the search to those laws.
        seed: The same data, options and seed give the same answer, on any number of cores.
        executor: Where to run the fits. By default on threads, one for each core.
        callback: Called with the answer so far when a fit ends, and ten times a second in between. Return
            True to stop, keeping the fits that have ended.
        separate: The covariate whose levels may have shapes of their own, or False for one shape. By default
            it is the one with up to 12 levels that a common shape suits least, unless `laws` names one law.
            Where clusters span groups, separate shapes also pay for the dependence that they give up.

    Returns:
        The combined `model`, a `sentence` on its tail, and the fits and `weights` behind it.

    Examples:
        >>> from siph.laws import Lomax
        >>> auto = fit_auto(Lomax(alpha=1.5).rvs(1000, random_state=1))
        >>> auto.sentence.startswith("Heavy-tailed"), auto.tail_check.passed
        (True, True)
    """
    data, seed = as_lifetimes(data), checked_seed(seed)
    check_callback(callback)
    check_choice(data, separate)
    options = Options.of(intensities, scalings, phases, laws, separate)
    search = partial(_search, seed=seed, executor=executor)
    return (
        fit_by_cause(data, options, search, callback)
        if data.cause_labels
        else search(data, options, callback)
    )


def _search(
    data: Lifetimes, options: Options, callback: Watcher | None, seed: int, executor: Executor | None
) -> AutoFit:
    separate = options.separate
    if separate is None and Plan(data, options).is_one_law:
        separate = False
    edges = resolution(data)
    whole = Rounds(
        "",
        PreparedData(data, seed, edges),
        Plan(data, options, edges, _BY_GROUP if may_separate(data, separate) else 1),
    )
    with Workers(executor) as workers:
        if stopped := _watch(run([whole], workers), whole.answer, callback):
            return stopped
        common = whole.final()
        if (levels := levels_to_try(common, separate)) is None:
            return common
        searches = []
        for label, rows in rows_by_level(data, levels).items():
            if is_large_enough(rows):
                plan = Plan(rows, options, edges, _BY_GROUP * min(2 * rows.n_obs / data.n_obs, 1))
                searches.append(Rounds(label, PreparedData(rows, seed, edges), plan))
        so_far = partial(_by_group, common, levels, searches, Rounds.answer)
        return _watch(run(searches, workers), so_far, callback) or _by_group(
            common, levels, searches, Rounds.final
        )


def _watch(
    steps: Iterator[bool], answer: Callable[[], AutoFit | None], callback: Watcher | None
) -> AutoFit | None:
    """Take all the `steps`, unless `callback` asks to stop. Then return the answer that it had been shown."""
    latest = None
    for has_news in steps:
        if callback is not None:
            latest = answer() if has_news or latest is None else latest
            if latest is not None and callback(latest):
                return replace(latest, stopped=True)
    return None


def _by_group(
    common: AutoFit, levels: Levels, searches: Sequence[Rounds], read: Callable[[Rounds], AutoFit | None]
) -> AutoFit:
    """A group to which nothing could be fitted keeps the common shape."""
    groups = {search.group: own for search in searches if search.answer() and (own := read(search))}
    return GroupedAutoFit.of(common, levels, groups, own_shares(common, levels, groups))
