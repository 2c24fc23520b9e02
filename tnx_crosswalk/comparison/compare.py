"""Comparing a measure of a complex with its values on draws from a null model."""

import re
import warnings
from collections.abc import Callable, Mapping

import numpy as np

from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._utils.checks import as_generator, brief, check_choice, check_integer
from tnx_crosswalk._utils.messages import Message, message_of
from tnx_crosswalk._utils.types import ComplexLike, Seed
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.calling import converted, declaration_of
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.comparison.measuring import Draw, Measure
from tnx_crosswalk.comparison.result import NullComparison, statistics
from tnx_crosswalk.exceptions import DisconnectedError, InvalidInputError, TooLargeError
from tnx_crosswalk.generators.configuration import configuration_model
from tnx_crosswalk.registry import checked_arguments, get_algorithm
from tnx_crosswalk.sweeps.checkpoint import Fields
from tnx_crosswalk.sweeps.reports import Report, collecting_warnings
from tnx_crosswalk.sweeps.run import SweepError, check_n_jobs, sweep
from tnx_crosswalk.sweeps.sharing import shared

_SIDES = ("auto", "greater", "less")

#: Seeds are below this, which is the most that ``numpy.random.RandomState`` accepts.
_SEED_BOUND = 2**32

#: A number in the text of a warning.
_NUMBER = re.compile(r"-?\d[\d,.]*(e[-+]?\d+)?")

#: The options that the default null model may advise, and `compare_with_null` does not take.
_NULL_OPTIONS = ("swaps", "max_simplices")


def compare_with_null(
    measure: str | Callable[..., object],
    X: ComplexLike,
    *,
    draws: int = 100,
    null: Callable[..., ComplexLike] = configuration_model,
    params: Mapping[str, object] | None = None,
    side: str = "auto",
    largest_component: bool = False,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> NullComparison:
    """Compare a measure of a complex with its values on draws from a null model.

    The p-value is one-sided: (1 + the draws at least as extreme) / (1 + `draws`). It is
    never 0, and a draw that ties with the data up to rounding counts as extreme.

    Parameters
    ----------
    measure : str or callable
        One of `list_algorithms`, or a function of an `IndexedComplex`. It returns a finite
        number; an `Estimate` or a `StructuralGain` counts by its value. If it has a parameter
        ``seed`` that `params` leaves open, each call gets its own reproducible seed.
    X : complex
        Anything that `as_complex` takes.
    draws : int, default 100
        The number of draws. The least possible p is 1 / (1 + `draws`).
    null : callable, default `configuration_model`
        Called as ``null(K, seed=integer)``, where K is `X` as an `IndexedComplex`. It returns
        anything that `as_complex` turns into a complex of the same kind. The default's draws
        have the attributes of the nodes, and none of the other cells.
    params : mapping, optional
        The keywords of `measure`.
    side : {"auto", "greater", "less"}, default "auto"
        Test whether the value is unusually great, or unusually small. "auto" takes the side
        of the null's mean on which the value lies. That doubles the rate of false alarms, so
        double such a p before you set it against a level of significance.
    largest_component : bool, default False
        Measure the largest component of the data and of each draw. The draws are still made
        from the whole of `X`.
    seed : int, Generator, SeedSequence or RandomState, optional
        A seed gives the same result on any workers. More draws extend the same samples.
    n_jobs : int, optional
        The workers, as in `sweep`: -1 uses all cores, and within
        ``joblib.parallel_config(backend="dask")`` the draws go to the cluster.
    progress : bool, optional
        Show progress on standard error. By default for long work on a terminal.

    Returns
    -------
    NullComparison
        The `value`, the `samples`, `z`, `p` and its `side`.

    Raises
    ------
    DisconnectedError
        If the data or a draw falls apart, and the measure needs it connected.
    InvalidInputError
        If the measure gives no finite number, or `X` has weights and a draw has none.
    SweepError
        If `measure` or `null` raises an error of its own on a draw, or a worker dies.

    See Also
    --------
    configuration_model, sweep

    Examples
    --------
    The two camps of the karate club slow down a walk on its graph:

    >>> K = cw.as_complex(nx.karate_club_graph(), max_dim=1)
    >>> result = cw.compare_with_null(
    ...     "kemeny_constant", K, draws=19, side="greater", largest_component=True, seed=1
    ... )
    >>> result.z > 2, result.p
    (True, 0.05)
    """
    draws = check_integer(draws, "draws", 1)
    check_choice(side, "side", _SIDES)
    check_n_jobs(n_jobs)
    if not callable(null):
        raise InvalidInputError(
            f"null must be a function of a complex and a seed, not {brief(null)}."
        )
    if null is configuration_model:
        null = _default_null
    data_seed, sweep_seed = as_generator(seed).integers(_SEED_BOUND, size=2).tolist()
    K, bound = _prepare(measure, X, params, bool(largest_component))

    with collecting_warnings() as reports:
        value, kept = _measure_data(bound, K, data_seed, progress)
        records = _run_draws(Draw(K, null, bound), draws, sweep_seed, n_jobs, progress)
    for record in records:
        reports.extend(record["warnings"])
    for report in _distinct(reports):
        warnings.warn(report.message, report.category, stacklevel=2)

    samples = np.array([record["value"] for record in records])
    return NullComparison(
        value=value,
        samples=samples,
        seeds=np.array([record["seed"] for record in records], np.int64),
        kept=kept,
        samples_kept=np.array([record["kept"] for record in records]),
        **statistics(value, samples, side),
    )


def _default_null(K: IndexedComplex, seed: int) -> IndexedComplex:
    """Draw from the configuration model, with advice that a comparison can follow."""
    try:
        with collecting_warnings() as reports:
            # Of what a draw lacks, the weights would bias the result. `Draw` refuses that.
            draw = configuration_model(K, seed=seed, drop=True)
    except TooLargeError as error:
        raise TooLargeError(_with_way_to_pass(message_of(error))) from error
    for report in reports:
        warnings.warn(_with_way_to_pass(report.message), report.category, stacklevel=2)
    return draw


def _with_way_to_pass(message: Message) -> Message:
    """Add how to hand the null model an option, if the message advises one."""
    for name in _NULL_OPTIONS:
        if any(name in options for options in message.advice):
            return message + (
                " In a comparison, pass null=functools.partial(configuration_model, "
                f"{name}=..., drop=True)."
            )
    return message


def _prepare(
    measure: str | Callable[..., object],
    X: ComplexLike,
    params: Mapping[str, object] | None,
    on_largest_component: bool,
) -> tuple[IndexedComplex, Measure]:
    """Check the measure and its arguments, and convert `X` as the measure would."""
    if params is None:
        params = {}
    if not isinstance(params, Mapping):
        raise InvalidInputError(
            "params must map the measure's keywords to values, as {'alpha': 0.85} does, "
            f"not {brief(params)}."
        )
    if isinstance(measure, str):
        params = checked_arguments(measure, params)
        measure = get_algorithm(measure)
    if not callable(measure):
        raise InvalidInputError(
            "The measure comes first, and must be a function or the name of an algorithm, "
            f"not {brief(measure)}."
        )

    # An algorithm's `weight` belongs to the data, and means nothing on a draw.
    if hasattr(measure, "declaration"):
        K, params = converted(X, declaration_of(measure), params)
    else:
        K = as_complex(X)
    return K, Measure(measure, dict(params), on_largest_component)


def _measure_data(
    measure: Measure, K: IndexedComplex, seed: int, progress: bool | None
) -> tuple[float, float]:
    try:
        # A sweep makes the same assumption, so the data and the draws take the same routes.
        with solving(progress=progress, compile_seconds=0):
            return measure.of(K, seed)
    except DisconnectedError as error:
        message = "The data cannot be measured. " + message_of(error)
        raise DisconnectedError(message) from error


def _run_draws(
    draw: Draw, count: int, seed: int, n_jobs: int | None, progress: bool | None
) -> list[Fields]:
    """Return the record of each draw. An error of this package keeps its class and advice."""
    try:
        with shared(draw, n_jobs) as task:
            return sweep(
                task, {}, repeats=count, seed=seed, n_jobs=n_jobs, progress=progress
            )
    except SweepError as failure:
        if failure.own_error is None:
            raise
        task_seed, reason = failure.own_error
        opening = f"A draw of the null model (seed {task_seed}) cannot be compared. "
        raise reason.category(opening + reason.message) from failure.__cause__


def _distinct(reports: list[Report]) -> list[Report]:
    """Keep the first of the warnings that differ only in their numbers."""
    firsts: dict[tuple[str, str], Report] = {}
    for report in reports:
        wording = _NUMBER.sub("", report.message)
        firsts.setdefault((report.category.__name__, wording), report)
    return list(firsts.values())
