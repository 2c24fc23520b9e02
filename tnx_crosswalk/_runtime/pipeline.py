"""Tasks on all cores that need one another's results, but not all of them at the start.

The tasks start in a given order, and one pauses when it needs an earlier one that is still
running. So even a chain of tasks keeps several threads busy, as long as each needs its
predecessor only near its own end.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from tnx_crosswalk._runtime.threads import for_each_chunk
from tnx_crosswalk._utils.types import BoolArray

T = TypeVar("T")

#: Seconds after which a paused task looks whether the work has been stopped.
_POLL_SECONDS = 0.05


def run_pipeline(
    task: Callable[[int, T, BoolArray], Iterator[int]],
    order: Sequence[int],
    make_scratch: Callable[[], T],
) -> None:
    """Run ``task(number, scratch, is_ready)`` for each number in `order`.

    Parameters
    ----------
    task : generator function
        It may use the results of the tasks that `is_ready` marks, which include itself. To
        wait for another it yields that one's number, and `is_ready` is then brought up to
        date. A long task should yield its own number at intervals, to be interruptible.
    order : sequence of int
        A permutation of 0, 1, ..., in which every task follows those that it waits for.
    make_scratch : callable
        Makes the ``scratch`` of one thread.
    """
    is_finished = np.zeros(len(order), bool)
    changed = threading.Condition()

    def run(turn: slice, scratch: T, stop: threading.Event) -> None:
        number = order[turn.start]
        # A task reads a copy that was made under the lock. Without the lock, a processor
        # could see another task's flag before its results.
        with changed:
            is_ready = is_finished.copy()
        is_ready[number] = True

        for awaited in task(number, scratch, is_ready):
            with changed:
                while not (awaited == number or is_finished[awaited] or stop.is_set()):
                    changed.wait(_POLL_SECONDS)
                is_ready |= is_finished
            if stop.is_set():
                return

        with changed:
            is_finished[number] = True
            changed.notify_all()

    for_each_chunk(run, len(order), 1, make_scratch)
