"""Handing numbered tasks to workers, and finding the one that kills its worker."""

import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import closing
from typing import Any

import joblib
from joblib.parallel import MultiprocessingBackend, get_active_backend

from tnx_crosswalk._runtime.cluster import WorkerLost, active_client, run_on

Finished = Generator[tuple[int, Any], None, None]


def run_tasks(
    attempt: Callable[..., tuple[int, Any]],
    calls: dict[int, tuple[Any, ...]],
    n_jobs: int | None,
    batched: bool,
) -> Finished:
    """Yield each task's number and result, which is a `WorkerLost` if the task is fatal.

    When a worker dies, the tasks that were under way run again, one at a time.
    """
    waiting = dict(calls)
    started: list[int] = []

    def run(numbers: list[int]) -> Finished:
        def start() -> Iterator[tuple[Any, ...]]:
            for number in numbers:
                started.append(number)
                yield calls[number]

        with closing(_dispatch(attempt, start(), n_jobs, batched)) as finished:
            for number, result in finished:
                del waiting[number]
                yield number, result

    while waiting:
        started.clear()
        try:
            yield from run(list(waiting))
        except WorkerLost:
            for suspect in [number for number in started if number in waiting]:
                try:
                    yield from run([suspect])
                except WorkerLost as error:
                    yield suspect, error
                    return


def _dispatch(
    function: Callable[..., Any],
    calls: Iterable[tuple[Any, ...]],
    n_jobs: int | None,
    batched: bool,
) -> Finished:
    if n_jobs != 1 and (client := active_client()) is not None:
        yield from run_on(client, function, calls)
        return
    backend, configured = get_active_backend()
    options: dict[str, Any] = {"n_jobs": n_jobs, "batch_size": "auto" if batched else 1}
    if isinstance(backend, MultiprocessingBackend):
        # Its pool can neither report tasks as they finish nor notice a dead worker.
        options |= {"backend": "loky", "n_jobs": n_jobs or configured}
    elif not backend.supports_return_generator:
        yield from joblib.Parallel(**options)(
            joblib.delayed(function)(*c) for c in calls
        )
        return
    finished = None
    try:
        finished = joblib.Parallel(return_as="generator_unordered", **options)(
            joblib.delayed(function)(*call) for call in calls
        )
        for result in finished:  # noqa: UP028  (closing it must be quiet)
            yield result
    except BrokenExecutor as error:
        if type(error).__name__ != "TerminatedWorkerError":
            raise
        raise WorkerLost("its worker died") from error
    finally:
        with warnings.catch_warnings(action="ignore"):  # of the tasks that joblib drops
            if finished is not None:
                finished.close()
