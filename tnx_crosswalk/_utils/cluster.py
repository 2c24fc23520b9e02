"""Running calls on the Dask cluster that ``joblib.parallel_config("dask")`` names.

joblib's own route waits for ever on a call that kills its workers, and passes over a
cluster of one thread. So the cluster's client is used directly.
"""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

_PATIENCE = 60.0  # seconds for which a cluster may be without the workers that it had


class WorkerLost(Exception):
    """A call ended the process that ran it, or may have."""


def active_client() -> Any:
    """Return the client of the configured cluster; None without one, or on a worker."""
    if "distributed" not in sys.modules or "joblib" not in sys.modules:
        return None
    from joblib.parallel import get_active_backend

    backend = get_active_backend()[0]
    return None if backend.nesting_level else getattr(backend, "client", None)


def run_on(
    client: Any, function: Callable[..., Any], calls: Iterable[tuple[Any, ...]]
) -> Iterator[Any]:
    """Yield the result of each call as it finishes. Dask reruns those of a lost worker."""
    import distributed

    calls, running = iter(calls), set[Any]()
    threads, checked, manned = 0, -_PATIENCE, None
    try:
        while True:
            if (now := time.monotonic()) > checked + 1:
                threads, checked = sum(client.nthreads().values()), now
                manned = now if threads else manned
            running.update(
                client.submit(function, *call, pure=False)
                for call in islice(calls, max(4 * max(threads, 1) - len(running), 0))
            )
            if not running:
                return
            try:
                done = distributed.wait(running, 1, "FIRST_COMPLETED").done
            except TimeoutError:
                scales = getattr(client.cluster, "_adaptive", None) is not None
                if manned is not None and now - manned > _PATIENCE and not scales:
                    raise WorkerLost("the cluster has no workers left") from None
                continue
            for future in sorted(done, key=lambda each: each.status != "finished"):
                running.discard(future)
                try:
                    yield future.result()
                except distributed.KilledWorker:
                    raise WorkerLost("its worker died, each time") from None
    finally:
        if running and client.status == "running":
            client.cancel(list(running))
