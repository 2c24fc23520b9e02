"""Threads for compiled kernels, and for BLAS."""

import contextvars
import functools
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

T = TypeVar("T")

_SMALL_MATRIX = 1024
_local = threading.local()
_blas_lock = threading.Lock()
_blas_users: list[int] = []  # the threads inside `blas_for`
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
    pool, futures = _pool(thread_count()), []
    try:
        for item in items:
            futures.append(
                pool.submit(contextvars.copy_context().run, task, item, stop)
            )
        for future in futures:
            _result(future)
    finally:
        stop.set()
        wait([future for future in futures if not future.cancel()])


def in_shares(
    task: Callable[[slice, T, threading.Event], object],
    count: int,
    share: int,
    scratch: Callable[[], T],
) -> None:
    """Call ``task(part, spare, stop)`` on parts of ``range(count)``, `share` long, on all cores.

    Each thread makes its `spare` once, by `scratch`.
    """
    firsts, lock = iter(range(0, count, share)), threading.Lock()

    def work(_: int, stop: threading.Event) -> None:
        spare = scratch()
        try:
            while not stop.is_set():
                with lock:
                    if (first := next(firsts, None)) is None:
                        return
                task(slice(first, min(first + share, count)), spare, stop)
        except BaseException:
            stop.set()
            raise

    in_threads(work, range(min(thread_count(), -(-count // share))))


def _result(future: Future[T]) -> T:
    """Wait in short spells: once polars is imported, Ctrl-C no longer ends a wait."""
    while not future.done():
        with suppress(TimeoutError):
            future.exception(0.2)
    return future.result()


def _pool(count: int) -> ThreadPoolExecutor:
    """Return this thread's own helpers, which end with it. Starting them anew is slow."""
    key = count, os.getpid()
    if getattr(_local, "key", None) != key:
        _local.key, _local.pool = key, ThreadPoolExecutor(count)
    return _local.pool  # type: ignore[no-any-return]


def interruptible(task: Callable[[threading.Event], T]) -> T:
    """Return ``task(stop)``, and hear Ctrl-C even while it is inside a library's call.

    The task is then left behind with `stop` set, and should end at its next chance.
    """
    stop, context = threading.Event(), contextvars.copy_context()
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(context.run(task, stop))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    try:
        return _result(future)
    finally:
        stop.set()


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
    if order > _SMALL_MATRIX:
        yield
        return
    with _blas_lock:
        if not _blas_users:
            _blas_before[:] = [library.num_threads for library in _blas()]
            _set_blas_threads([1] * len(_blas_before))
        _blas_users.append(threading.get_ident())
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users.remove(threading.get_ident())
            if not _blas_users:
                _set_blas_threads(_blas_before)


def _after_fork() -> None:
    """Forget the threads that the child does not have, and the lock that one may hold."""
    global _blas_lock
    _blas_lock, limited = threading.Lock(), bool(_blas_users)
    _blas_users[:] = [user for user in _blas_users if user == threading.get_ident()]
    if limited and not _blas_users:
        _set_blas_threads(_blas_before)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
