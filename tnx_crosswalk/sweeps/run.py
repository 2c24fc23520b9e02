"""Running a function at every point of a grid.

A *task* is one call: a dict of the parameters of a point, the number of its repeat, and its
seed. Tasks are numbered in grid order. A *result* is what the function returned, as a flat
dict, and a *record* is a task merged with its result.
"""

import dataclasses
import numbers
import os
import traceback
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path

from tnx_crosswalk._runtime.cluster import WorkerLost
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.checks import as_generator, brief, check_integer
from tnx_crosswalk._utils.types import Seed
from tnx_crosswalk.exceptions import CrosswalkError, InvalidInputError
from tnx_crosswalk.sweeps.checkpoint import Checkpoint, Fields
from tnx_crosswalk.sweeps.grid import GridPoint, fingerprint, grid_points, unwrap_scalar
from tnx_crosswalk.sweeps.identity import sweep_identity
from tnx_crosswalk.sweeps.reports import Report
from tnx_crosswalk.sweeps.workers import run_tasks

#: The root seed is below this, so that any reader of JSON holds it exactly, even as a float.
_ROOT_SEED_BOUND = 2**53

#: The hexadecimal digits of a fingerprint that make a task's seed. They give 32 bits, which
#: is the most that ``numpy.random.RandomState`` accepts.
_TASK_SEED_DIGITS = 8


class SweepError(CrosswalkError):
    """A task of a sweep failed. The message names its parameters and its seed.

    Its attribute ``records`` lists the tasks that had finished, as `sweep` returns them.

    Examples
    --------
    >>> cw.sweep(lambda n, seed: 1 / n, {"n": [1, 0]}, seed=1)
    Traceback (most recent call last):
    tnx_crosswalk.sweeps.run.SweepError: The task with n=0, repeat=0, seed=... failed...
    """

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        self.records: list[Fields] = []
        # The task's seed and its error, if that is one of this package's own.
        self.own_error: tuple[int, Report] | None = None


def sweep(
    function: Callable[..., object],
    grid: Mapping[str, Iterable[object]],
    *,
    repeats: int = 1,
    seed: Seed = None,
    n_jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> list[Fields]:
    """Run a function at every point of a grid, in parallel and resumably.

    Parameters
    ----------
    function : callable
        Takes one point's values and an integer ``seed``, all as keywords.
    grid : mapping
        From each name to a list of values. Every combination is a point.
    repeats : int, default 1
        The runs at each point.
    seed : int, Generator, SeedSequence or RandomState, optional
        The root seed. A task's seed depends only on this, its point and its repeat.
    n_jobs : int, optional
        joblib's workers; -1 uses all cores. Within
        ``joblib.parallel_config(backend="dask")`` the tasks go to the cluster.
    checkpoint : str or path, optional
        A file that records each finished task. The same call resumes from it. A sweep
        is known by its grid, repeats and seed, and by the name and the default
        arguments of its function.
    progress : bool, optional
        Show progress on standard error. By default for long work on a terminal.

    Returns
    -------
    list of dict
        One flat record per task, in grid order, ready for ``pandas.DataFrame``: the
        point, ``"repeat"``, ``"seed"``, and the result as ``"value"``. A dict or
        dataclass gives its fields instead, and nested ones are named ``"a.b"``.

    Raises
    ------
    SweepError
        If a task fails, or kills its worker. The error and the checkpoint keep those that
        had finished.
    InvalidInputError
        If the checkpoint belongs to another sweep.

    See Also
    --------
    ternary_grid, plot_band, plot_ternary

    Examples
    --------
    >>> def size(p, seed):
    ...     return len(cw.preferential_attachment_complex(10, p, seed=seed))
    >>> records = cw.sweep(size, {"p": cw.ternary_grid(1)}, repeats=2, seed=1)
    >>> [record["value"] for record in records]
    [63, 63, 39, 39, 27, 27]
    """
    if not callable(function):
        raise InvalidInputError(f"function must be callable, not {brief(function)}.")
    check_n_jobs(n_jobs)
    repeats = check_integer(repeats, "repeats", 1)
    root_seed = int(as_generator(seed).integers(_ROOT_SEED_BOUND))
    points = grid_points(grid, repeats)

    if checkpoint is None:
        tasks = _list_tasks(points, repeats, root_seed)
        return _run(function, tasks, n_jobs, progress, checkpoint=None)

    # Without a seed from the caller, the checkpoint's is as good as any.
    required_seed = None if seed is None else root_seed
    identity = sweep_identity(function, points, repeats, required_seed)
    with closing(Checkpoint(Path(checkpoint), identity, root_seed)) as opened:
        tasks = _list_tasks(points, repeats, opened.seed)
        return _run(function, tasks, n_jobs, progress, opened)


def check_n_jobs(n_jobs: object) -> None:
    """Refuse what is no number of workers."""
    if n_jobs is not None and (not isinstance(n_jobs, numbers.Integral) or n_jobs == 0):
        raise InvalidInputError(
            f"n_jobs must be a number of workers, or -1 for all cores, not {brief(n_jobs)}."
        )


def _list_tasks(points: list[GridPoint], repeats: int, root_seed: int) -> list[Fields]:
    """List the tasks in grid order. A seed does not depend on the rest of the grid."""
    tasks = []
    for point in points:
        for repeat in range(repeats):
            digest = fingerprint([root_seed, point.fingerprint, repeat])
            seed = int(digest[:_TASK_SEED_DIGITS], 16)
            tasks.append(point.parameters | {"repeat": repeat, "seed": seed})
    return tasks


def _run(
    function: Callable[..., object],
    tasks: list[Fields],
    n_jobs: int | None,
    progress: bool | None,
    checkpoint: Checkpoint | None,
) -> list[Fields]:
    """Run the tasks that the checkpoint lacks, and return the records of all."""
    results = {} if checkpoint is None else checkpoint.results
    calls = {
        number: (function, number, task)
        for number, task in enumerate(tasks)
        if number not in results
    }
    # In a batch, a finished task would wait unrecorded for the others.
    batched = checkpoint is None

    with (
        solving(progress=progress),
        bar("Sweep", len(tasks), unit="tasks") as advance,
        closing(run_tasks(_run_task, calls, n_jobs, batched)) as outcomes,
    ):
        advance(len(results))
        for number, outcome in outcomes:
            if isinstance(outcome, WorkerLost):
                outcome = SweepError(
                    f"The task with {_describe(tasks[number])} failed: {outcome}. It may "
                    "have run out of memory, or crashed in compiled code."
                )
            if isinstance(outcome, SweepError):
                outcome.records = [tasks[i] | results[i] for i in sorted(results)]
                raise outcome

            if checkpoint is not None:
                checkpoint.add(number, outcome)
            results[number] = outcome
            advance(1)

    return [task | results[number] for number, task in enumerate(tasks)]


def _describe(task: Fields) -> str:
    return ", ".join(f"{name}={brief(value)}" for name, value in task.items())


def _run_task(
    function: Callable[..., object], number: int, task: Fields
) -> tuple[int, Fields | SweepError]:
    """Run one task, perhaps in a worker, and return its number with its result.

    A failure is returned and not raised, so that it overtakes no finished task.
    """
    arguments = {name: value for name, value in task.items() if name != "repeat"}
    try:
        # A sweep repeats its work, so it repays the compiling.
        with solving(progress=False, compile_seconds=0):
            result = _flatten(function(**arguments))
        _drop_echoed_fields(result, task)
    except Exception as error:
        failure = SweepError(
            f"The task with {_describe(task)} failed: {type(error).__name__}: {error}"
        )
        # A note survives the pickling on the way back from a worker, and a cause does not.
        failure.add_note("".join(traceback.format_tb(error.__traceback__)).rstrip())
        failure.__cause__ = error
        if type(error).__module__ == CrosswalkError.__module__:
            failure.own_error = task["seed"], Report.of(error)
        return number, failure
    return number, result


def _drop_echoed_fields(result: Fields, task: Fields) -> None:
    """Remove the fields of `result` that repeat those of `task`. They must be equal."""
    for name in result.keys() & task.keys():
        if fingerprint(result.pop(name)) != fingerprint(task[name]):
            raise ValueError(f"the result's {name!r} would hide the task's. Rename it")


def _flatten(result: object, prefix: str = "") -> Fields:
    """Return the fields of `result`, naming nested ones "a.b" and a lone one "value"."""
    if dataclasses.is_dataclass(result):
        names = [field.name for field in dataclasses.fields(result)]
        result = {name: getattr(result, name) for name in names}
    elif hasattr(result, "_asdict"):
        result = result._asdict()

    if not isinstance(result, Mapping):
        return {prefix or "value": unwrap_scalar(result)}
    # An empty mapping has no fields that could carry its name.
    if prefix and not result:
        return {prefix: {}}
    # A mapping from anything but names, such as from simplices, is one value.
    if not all(isinstance(key, str) for key in result):
        return {prefix or "value": dict(result.items())}

    fields = {}
    for key, value in result.items():
        name = f"{prefix}.{key}" if prefix else key
        fields.update(_flatten(value, name))
    return fields
