"""The whole ⟨T⟩ against CHOLMOD's ordering and factorisation alone.

CHOLMOD has no selected inverse, so its time is a floor under any ⟨T⟩ that is built on it.
CROSSWALK_CHOLMOD names a Python that has scikit-sparse, if this one does not.
"""

import itertools
import math
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import scipy.sparse as sp
from numpy.testing import assert_allclose

import tnx_crosswalk as cw
from tests.benchmarks import cholmod_peer
from tests.benchmarks.inputs import connected, fresh
from tests.benchmarks.measure import Outcome, peak_memory, timed
from tests.benchmarks.solving import against_earlier

PYTHON = os.environ.get("CROSSWALK_CHOLMOD", sys.executable)

#: Threads can slow CHOLMOD down, so it gets the best of these settings.
THREADS = {
    "one thread": {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
    "threaded BLAS": {
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": str(os.cpu_count()),
    },
    "all threads": {},
}

#: Both sides are timed in so many turns, so that a busy spell of the machine hits both.
TURNS = 3

#: A setting that has taken this long, start-up included, is given up.
MAX_SECONDS = 40

#: Name: the largest share of CHOLMOD's time that is on target.
TARGETS = {
    "grown, 10⁵ nodes": None,
    "2-D Delaunay, 10⁵ points": 0.6,
    "contact-high-school": 0.8,
    "NDC-classes ≤ 2": 0.8,
    "email-Enron ≤ 3": 0.8,
    "spot": 0.8,
    "bunny": None,
    "ca-GrQc ≤ 2": None,
    "email-Eu ≤ 2": 1.0,
    "3-D Delaunay, 5,000 normal points": 1.3,
    "threads-ask-ubuntu": 1.5,
}


def time_of_peer(path, commute_time, order, threads):
    command = [PYTHON, "-P", cholmod_peer.__file__, path, order]
    environment = os.environ | THREADS[threads]
    try:
        printed = subprocess.check_output(command, env=environment, timeout=MAX_SECONDS)
    except subprocess.TimeoutExpired:
        return math.inf
    seconds, found = map(float, printed.split())
    assert_allclose(found, commute_time, rtol=1e-7)
    return seconds


def against_cholmod(name, max_share):
    K = connected(name)
    work = f"⟨T⟩, {name}"
    ours, value = timed(cw.explorability, fresh(K), seconds=cholmod_peer.SECONDS)
    peak = peak_memory()
    trial = subprocess.run(
        [PYTHON, "-c", "import sksparse.cholmod"], capture_output=True
    )
    if trial.returncode:
        yield Outcome(work, ours, peak=peak, note="scikit-sparse is not installed")
        return

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "W.npz")
        sp.save_npz(path, cw.adjacency_matrix(K), compressed=False)
        peer = partial(time_of_peer, path, cw.commute_time(K, *K.nodes[:2]))

        settings = itertools.product(("amd", "metis"), THREADS)
        theirs, best = min((peer(*setting), setting) for setting in settings)
        for _ in range(TURNS - 1):
            again, _ = timed(cw.explorability, fresh(K), seconds=cholmod_peer.SECONDS)
            ours = min(ours, again)
            theirs = min(theirs, peer(*best))

    estimate = cw.estimate_explorability(K, seed=1)
    assert abs(estimate.value - value) <= 4 * estimate.stderr + 1e-8 * value
    order, threads = best
    least = max_share and 1 / max_share
    yield Outcome(
        work, ours, f"CHOLMOD, {order.upper()}, {threads}", theirs, least, peak
    )
    yield from against_earlier(K, ours, value)


CHOLMOD = {
    f"cholmod {name}": partial(against_cholmod, name, max_share)
    for name, max_share in TARGETS.items()
}
