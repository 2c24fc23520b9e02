"""⟨T⟩ and its relatives against SciPy and an earlier release."""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import joblib
import numpy as np
from numpy.testing import assert_allclose

import tnx_crosswalk as cw
from tests.benchmarks import peers
from tests.benchmarks.inputs import REAL, connected, fresh, real
from tests.benchmarks.measure import Outcome, earlier, timed


def against_earlier(K, ours, value):
    if found := earlier(K, "cw.explorability(K)"):
        assert_allclose(value, found[1], rtol=1e-8)
        yield Outcome("the same", ours, "the earlier release", found[0], 1 / 1.3)


def without_peer(name):
    K = connected(name)
    ours, value = timed(cw.explorability, fresh(K), runs=3)
    note = f"{len(K):,} simplices, ⟨T⟩ = {value:.10g}"
    yield Outcome(f"⟨T⟩, {name}", ours, most_memory=12e9, note=note)
    found = cw.estimate_explorability(K, seed=1)
    assert abs(found.value - value) < 4 * found.stderr
    yield from against_earlier(K, ours, value)


def estimate():
    K = connected("walmart-trips ≤ 2")
    ours, found = timed(partial(cw.estimate_explorability, seed=1), fresh(K), runs=1)
    note = f"{len(K):,} simplices, ⟨T⟩ = {found.value:.0f} ± {found.stderr:.0f}"
    yield Outcome("estimate to 1%, walmart-trips ≤ 2", ours, note=note)


def commute_times():
    K = connected("spot")
    pairs = np.random.default_rng(0).integers(K.shape[0], size=(200, 2))
    named, W = np.array(K.nodes)[pairs].tolist(), cw.adjacency_matrix(K)
    ours, found = timed(
        lambda K: [cw.commute_time(K, *pair) for pair in named], fresh(K)
    )
    theirs, expected = timed(lambda: peers.commute_times(W, pairs))
    assert_allclose(found, expected, rtol=1e-8)
    yield Outcome("200 commute times, spot", ours, "SciPy with one LU", theirs, 1)


def choice_of_gap(name):
    K, times = connected(name), {}
    for method in ("auto", "cg", "sparse")[: 2 if name == "email-Eu ≤ 2" else 3]:
        times[method], gap = timed(
            partial(cw.spectral_gap, method=method), fresh(K), seconds=3
        )
        assert_allclose(gap, cw.spectral_gap(K), rtol=1e-8)
    best = min(list(times)[1:], key=times.get)
    yield Outcome(
        f"gap, {name}", times["auto"], f"method={best!r}", times[best], 1 / 1.5
    )


def first_run():
    real("contact-high-school")
    data = Path(os.environ["CROSSWALK_DATA"], REAL["contact-high-school"][0]).resolve()

    def explore(cache, folder=None):
        command = [sys.executable, "-m", "tnx_crosswalk", "explore", data]
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        assert b"2760.61" in subprocess.check_output(
            command, cwd=folder, env=environment
        )

    with tempfile.TemporaryDirectory() as cache:

        def empty():
            return shutil.rmtree(cache, True) or 1

        ours, _ = timed(lambda _: explore(cache), empty)
        work = "explore contact-high-school, nothing compiled"
        if folder := os.environ.get("CROSSWALK_EARLIER"):
            theirs, _ = timed(lambda _: explore(cache, folder), empty)
            yield Outcome(work, ours, "the earlier release", theirs, 1 / 1.5)
        else:
            yield Outcome(work, ours)


def cluster():
    from distributed import Client, get_task_stream
    from threadpoolctl import threadpool_limits

    K = connected("tags-ask-ubuntu")
    os.environ["NUMBA_NUM_THREADS"] = "1"
    with threadpool_limits(1):
        theirs, expected = timed(cw.explorability, fresh(K), runs=1)
        local = {
            "threads_per_worker": 1,
            "host": "127.0.0.1",
            "dashboard_address": None,
        }
        with Client(n_workers=2, **local), joblib.parallel_config("dask"):
            cw.explorability(connected("contact-high-school"), method="cg")
            with get_task_stream() as stream:
                ours, found = timed(cw.explorability, fresh(K), runs=1)
    assert_allclose(found, expected, rtol=1e-10)
    spans = [
        s
        for task in stream.data
        for s in task["startstops"]
        if s["action"] == "compute"
    ]
    shared = sum(span["stop"] - span["start"] for span in spans) / 2
    work = (
        f"⟨T⟩, tags-ask-ubuntu, two Dask workers, {shared:.0f} s in {len(spans)} tasks"
    )
    yield Outcome(work, ours, "one thread", theirs, 1.6)


LOW_FILL_IN = ("grown, 10⁵ nodes", *list(REAL)[:5])
HIGH_FILL_IN = ("email-Eu ≤ 2", "tags-ask-ubuntu", "Facebook ≤ 2", "email-Enron")
LARGE = ("2-D Delaunay, 10⁶ points", "threads-ask-ubuntu", "tags-math-sx")
SOLVING = {
    **{f"fill-in {name}": partial(without_peer, name) for name in HIGH_FILL_IN},
    **{f"large {name}": partial(without_peer, name) for name in LARGE},
    "estimate": estimate,
    "commute": commute_times,
    **{
        f"gap {name}": partial(choice_of_gap, name)
        for name in [*LOW_FILL_IN, HIGH_FILL_IN[0]]
    },
    "first run": first_run,
    "cluster": cluster,
}
