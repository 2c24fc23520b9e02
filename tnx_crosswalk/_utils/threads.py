"""Threads for compiled kernels, and for BLAS."""

import functools
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")

_SMALL_MATRIX = 1024
_blas_lock = threading.Lock()
_blas_users = 0
_blas_before: list[int] = []


@functools.cache
def _cores() -> int:
    import joblib

    return int(joblib.cpu_count())


def thread_count() -> int:
    """Return how many threads to use. joblib sets these variables in its workers."""
    for variable in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        text = os.environ.get(variable, "")
        if text.isdecimal() and int(text) > 0:
            return int(text)
    return _cores()


def in_threads(
    task: Callable[[T, threading.Event], object], items: Iterable[T]
) -> None:
    """Call ``task(item, stop)`` for each item, on all cores.

    After an error or Ctrl-C, `stop` is set, and a long task must then return soon.
    """
    items, stop = list(items), threading.Event()
    if len(items) < 2 or thread_count() < 2:
        for item in items:
            task(item, stop)
        return
    with ThreadPoolExecutor(thread_count()) as pool:
        try:
            for future in [pool.submit(task, item, stop) for item in items]:
                future.result()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


@functools.cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


def _set_blas_threads(counts: list[int]) -> None:
    for library, count in zip(_blas(), counts, strict=True):
        # threadpoolctl 3.8 heeds only the thread that set the last limit, and here
        # the first to come and the last to leave may differ.
        release = getattr(library, "clear_controlling_thread", lambda force: None)
        release(force=True)
        library.set_num_threads(count)
        release(force=False)


@contextmanager
def blas_for(order: int) -> Iterator[None]:
    """Keep BLAS on one thread for matrices of a small `order`.

    Threads only slow these down, and one thread rounds alike in every process.
    """
    global _blas_users
    if order > _SMALL_MATRIX:
        yield
        return
    with _blas_lock:
        if _blas_users == 0:
            _blas_before[:] = [library.num_threads for library in _blas()]
            _set_blas_threads([1] * len(_blas_before))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if _blas_users == 0:
                _set_blas_threads(_blas_before)
