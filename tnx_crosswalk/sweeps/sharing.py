"""A function that holds large data, which each worker gets and unpickles only once."""

import functools
import pickle
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager

import joblib
import numpy as np

from tnx_crosswalk._runtime.cluster import active_client
from tnx_crosswalk._utils.types import Array

#: In a worker, the function that it received last, by its token.
_received: dict[str, Callable[..., object]] = {}

#: The functions that this process shares, by token. A cluster's workers may be its threads.
_originals: dict[str, "_Shared"] = {}


class _Shared:
    """Calls a function, and turns into a `_Received` on its way to another process."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function
        self.token = f"tnx-crosswalk-{uuid.uuid4().hex}"
        self.is_on_cluster = False
        self._calls = threading.Condition()
        self._n_running = 0
        self._is_closed = False
        _originals[self.token] = self

    @functools.cached_property
    def pickled(self) -> Array:
        """The function's bytes. joblib writes a large array once, to a file that workers map."""
        # The wrapper lets lambdas and the functions of a script be pickled.
        wrapped = joblib.wrap_non_picklable_objects(self.function, keep_wrapper=False)
        return np.frombuffer(pickle.dumps(wrapped), np.uint8)

    def __call__(self, **arguments: object) -> object:
        with self._calls:
            if self._is_closed:
                raise CancelledError
            self._n_running += 1
        try:
            return self.function(**arguments)
        finally:
            with self._calls:
                self._n_running -= 1
                self._calls.notify_all()

    def close(self) -> None:
        """Refuse further calls in this process, and wait for those that are under way.

        A sweep that fails cannot stop its threads. One that went on collecting warnings
        would later put back filters that the caller has changed since.
        """
        del _originals[self.token]
        with self._calls:
            self._is_closed = True
            self._calls.wait_for(lambda: self._n_running == 0)

    def __reduce__(self) -> tuple[object, ...]:
        return _Received, (self.token, None if self.is_on_cluster else self.pickled)


class _Received:
    """Calls a shared function in a worker. If `pickled` is None, the scheduler has it."""

    def __init__(self, token: str, pickled: Array | None) -> None:
        self.token = token
        self.pickled = pickled

    def __call__(self, **arguments: object) -> object:
        function = _originals.get(self.token) or _received.get(self.token)
        if function is None:
            function = pickle.loads(self._fetch())
            _received.clear()
            _received[self.token] = function
        return function(**arguments)

    def _fetch(self) -> bytes:
        if self.pickled is not None:
            return self.pickled.tobytes()
        import distributed

        return distributed.get_client().get_dataset(self.token)


@contextmanager
def shared(
    function: Callable[..., object], n_jobs: int | None
) -> Iterator[Callable[..., object]]:
    """Yield a stand-in for `function`, to be passed to a sweep with these `n_jobs`."""
    client = None if n_jobs == 1 else active_client()
    with closing(_Shared(function)) as stand_in:
        if client is None:
            yield stand_in
            return

        # Unlike scattered data, the scheduler's copy survives the loss of any worker.
        client.publish_dataset(stand_in.pickled.tobytes(), name=stand_in.token)
        stand_in.is_on_cluster = True
        try:
            yield stand_in
        finally:
            if client.status == "running":
                client.unpublish_dataset(stand_in.token)
