"""Measuring one run in a process of its own, under caps on time and memory.

Each run is forked from a parent that is prepared once. So it pays for no import, and leaves
nothing behind for the next. This needs `os.fork`, which Windows lacks.
"""

import contextlib
import importlib
import logging
import multiprocessing
import os
import pickle
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import tnx_crosswalk as cw
from tests.benchmarks import inputs
from tests.benchmarks.cliffs import families
from tests.benchmarks.cliffs.cross import Job
from tests.benchmarks.cliffs.questions import QUESTIONS
from tests.benchmarks.cliffs.verdicts import Run

#: For each clock, its timer and the signal with which that ends the process.
_TIMERS = {
    "wall": (signal.ITIMER_REAL, signal.SIGALRM),
    "cpu": (signal.ITIMER_PROF, signal.SIGPROF),
}

#: A run that had to compile a kernel is repeated, up to this many runs in all.
_MAX_ATTEMPTS = 3


class Runner:
    """The two parents, and a `folder` for the complexes that they have built."""

    def __init__(self, folder: Path, clock: str, max_bytes: int) -> None:
        self._folder = folder
        self._clock = clock
        self._max_bytes = max_bytes
        self._states: dict[Path, int] = {}
        spawn = multiprocessing.get_context("spawn")
        self._cold = ProcessPoolExecutor(1, spawn, _import_library)
        self._warm = ProcessPoolExecutor(1, spawn, _load_kernels)

    def close(self) -> None:
        self._cold.shutdown()
        self._warm.shutdown()

    def measure(self, job: Job, cap: float) -> Run:
        """Run `job` for at most `cap` seconds."""
        path = self._folder / f"{job.family}-{job.size}.pickle"
        if path not in self._states:
            # Building may load kernels, which the cold parent must not.
            self._states[path] = self._warm.submit(_build, job, path).result()

        parent = self._warm if job.start == "warm" else self._cold
        limits = _Limits(self._clock, cap, self._max_bytes)
        for _ in range(_MAX_ATTEMPTS):
            before = _last_compilation()
            run = parent.submit(_fork, job, path, self._states[path], limits).result()
            if _last_compilation() == before:
                break
        return run


class _Limits(NamedTuple):
    clock: str
    seconds: float
    bytes: int


def _last_compilation() -> float:
    """Return the time at which a kernel was last saved to the usual cache on disk."""
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(cw.__file__).parent)
    return max((path.stat().st_mtime for path in folder.rglob("*.nbc")), default=0)


def _import_library() -> None:
    """Prepare the cold parent. The library imports its modules only on first use."""
    warnings.simplefilter("ignore")
    logging.getLogger("tnx_crosswalk").setLevel(logging.ERROR)
    for question in QUESTIONS.values():
        getattr(cw, question.algorithm)
    # The second that this takes would pass for a cliff in the questions that return a table.
    importlib.import_module("pandas")
    assert "numba" not in sys.modules


def _load_kernels() -> None:
    """Prepare the warm parent."""
    _import_library()
    inputs.warm_up()
    K = families.weighted(families.connected("mesh-2d", 6000), "counts")
    cw.sample_walks(K, 100)
    cw.link_resistances(K, method="sparse")
    cw.simulate_occupation(K, 10**6)
    cw.explorability_sensitivity(K, method="sparse")
    cw.hitting_times(K, K.nodes[0], method="cg")


def _build(job: Job, path: Path) -> int:
    """Store the complex of `job` at `path`, and return its number of states."""
    K = families.connected(job.family, job.size)
    path.write_bytes(pickle.dumps(K))
    return len(K)


def _fork(job: Job, path: Path, states: int, limits: _Limits) -> Run:
    """Run `job` in a child of this process, on the complex that is stored at `path`."""
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        result = Path(scratch, "run.pickle")
        child = os.fork()
        if child == 0:
            try:
                # In a group of its own, it can be ended together with its children.
                os.setpgid(0, 0)
                if job.start == "uncompiled":
                    os.environ["NUMBA_CACHE_DIR"] = scratch
                result.write_bytes(pickle.dumps(_call(job, path, limits)))
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(0)

        try:
            _, status = os.waitpid(child, 0)
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child, signal.SIGKILL)

        code = os.waitstatus_to_exitcode(status)
        _, timer_signal = _TIMERS[limits.clock]
        if code == -timer_signal:
            return Run(job.method, "stopped", limits.seconds, states)
        if code != 0 or not result.exists():
            message = f"the process ended with the code {code}, and no answer"
            return Run(job.method, "failed", 0, states, message=message)
        return pickle.loads(result.read_bytes())


def _call(job: Job, path: Path, limits: _Limits) -> Run:
    """Ask the question in this process, which the `limits` then bind for good."""
    hard = resource.getrlimit(resource.RLIMIT_AS)[1]
    if sys.platform == "linux" and not 0 <= hard <= limits.bytes:
        resource.setrlimit(resource.RLIMIT_AS, (limits.bytes, hard))

    K = families.weighted(pickle.loads(path.read_bytes()), job.weights)
    question = QUESTIONS[job.question]
    keywords = question.keywords(K, job.method)

    status = "answered"
    message = ""
    timer, _ = _TIMERS[limits.clock]
    signal.setitimer(timer, limits.seconds)
    wall_start = time.perf_counter()
    cpu_start = time.process_time()
    try:
        answer = question.ask(K, keywords)
    except Exception as error:
        status = "refused" if isinstance(error, cw.CrosswalkError) else "failed"
        message = f"{type(error).__name__}: {error}"
    wall = time.perf_counter() - wall_start
    cpu = time.process_time() - cpu_start
    signal.setitimer(timer, 0)

    seconds = wall if limits.clock == "wall" else cpu
    digest = question.digest(answer) if status == "answered" else []
    return Run(job.method, status, seconds, len(K), wall, cpu, digest, message)
