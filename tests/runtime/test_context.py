"""The settings of a solve: how they nest, and where they reach."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import tnx_crosswalk as cw
from tnx_crosswalk._runtime import threads
from tnx_crosswalk._runtime.context import METHODS, SolveContext, current, solving


def test_nothing_is_set_outside_a_solve():
    assert current() == SolveContext(progress=None, compile_seconds=None, series=None)


@pytest.mark.parametrize("method", METHODS)
def test_a_method_alone_changes_no_setting(method):
    with solving(method):
        assert current() == SolveContext()


def test_an_unknown_method_is_refused_before_anything_is_set():
    refused = pytest.raises(cw.InvalidInputError, match="Did you mean 'sparse'")
    with refused, solving("sprase", progress=True):
        pytest.fail("The work was started.")
    assert current() == SolveContext()


def test_an_inner_solve_keeps_the_settings_that_it_leaves_out():
    with solving(progress=True, compile_seconds=3, solves=5):
        outer = current()
        with solving("cg"):
            assert current() == outer
            assert current().series is outer.series


def test_an_inner_solve_overrides_settings_until_it_ends():
    with solving(progress=True, compile_seconds=3, solves=5):
        outer = current()
        with solving(progress=False, compile_seconds=0, solves=2):
            assert current().progress is False
            assert current().compile_seconds == 0
            assert current().series.count == 2
        assert current() is outer
    assert current() == SolveContext()


def test_an_error_restores_the_settings():
    with pytest.raises(KeyError), solving(progress=True):
        raise KeyError
    assert current() == SolveContext()


def test_a_reproducible_solve_fixes_the_compile_time_unless_one_is_given():
    with solving(compile_seconds=3), solving(reproducible=True):
        assert current().compile_seconds == 0.6
    with solving(reproducible=True, compile_seconds=0):
        assert current().compile_seconds == 0


def contexts_in_the_pool():
    """Return the settings that two tasks see, on two threads of the pool."""
    both_started = threading.Barrier(2)
    contexts = []

    def task(item, stop):
        both_started.wait(60)
        contexts.append(current())

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_NUM_THREADS", "2")
        threads.run_in_threads(task, range(2))
    return contexts


def test_the_threads_of_a_solve_inherit_its_settings_and_then_forget_them():
    with solving(progress=False, solves=3):
        first, second = contexts_in_the_pool()
        assert first is current()
        assert second is current()
        assert threads.interruptible(lambda stop: current()) is current()
    assert contexts_in_the_pool() == [SolveContext()] * 2


def test_solves_in_two_threads_of_the_user_do_not_share_settings():
    both_inside = threading.Barrier(2)

    def solve(progress):
        with solving(progress=progress):
            both_inside.wait(60)
            seen = current().progress
            both_inside.wait(60)
        return seen

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(solve, [True, False])) == [True, False]


#: So many solves that even the quickest add up to a time that is worth a warning.
MANY = 10**9


def solve_once():
    cw.explorability(nx.karate_club_graph(), method="sparse")


@pytest.fixture
def announcements(caplog):
    """Return a function that counts the warnings of long work so far."""
    caplog.set_level(logging.WARNING, "tnx_crosswalk")
    return lambda: sum("will take" in message for message in caplog.messages)


def test_a_quick_solve_or_series_is_not_announced(announcements):
    solve_once()
    with solving(solves=2):
        solve_once()
    assert announcements() == 0


def test_each_long_series_is_announced_once(announcements):
    for series_count in (1, 2):
        with solving(solves=MANY):
            solve_once()
            solve_once()
        assert announcements() == series_count


def test_an_announcement_in_a_thread_counts_for_the_whole_series(announcements):
    with solving(solves=MANY):
        threads.interruptible(lambda stop: solve_once())
        assert announcements() == 1
        solve_once()
    assert announcements() == 1
