"""Tasks that wait for one another."""

import threading

import numpy as np
import pytest

from tnx_crosswalk._runtime.pipeline import run_pipeline


@pytest.mark.parametrize("threads", ["1", "2", "7"])
def test_a_task_sees_the_results_of_those_that_it_waits_for(threads, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
    order = np.random.default_rng(0).permutation(40).tolist()
    powers = np.zeros(40, np.int64)

    def one_more_than_all_before(number, scratch, is_ready):
        total = 1
        for earlier in order[: order.index(number)]:
            if not is_ready[earlier]:
                yield earlier
            assert is_ready[earlier]
            total += powers[earlier]
        yield number
        powers[number] = total

    run_pipeline(one_more_than_all_before, order, lambda: None)
    assert powers[order].tolist() == [2**k for k in range(40)]


def test_an_error_ends_the_tasks_that_wait_for_the_failed_one(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    second_has_started = threading.Event()
    went_on = []

    def task(number, scratch, is_ready):
        if number == 0:
            assert second_has_started.wait(30)
            raise ZeroDivisionError
        second_has_started.set()
        yield 0
        went_on.append(number)

    with pytest.raises(ZeroDivisionError):
        run_pipeline(task, [0, 1, 2], lambda: None)
    assert went_on == []
