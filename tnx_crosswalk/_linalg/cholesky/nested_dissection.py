"""Nested dissection by METIS (Karypis and Kumar, SIAM J. Sci. Comput. 20, 1998).

METIS runs in a process of its own. It does not hear Ctrl-C, and it installs a handler of
SIGTERM that crashes the process if the signal reaches another thread.
"""

import logging
import subprocess
import sys

import numpy as np

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.types import Array

# Signals are for the parent, which may handle them and go on. If it is interrupted it kills
# this process; if it dies, this one ends with its ordering.
_PROGRAM = """
import array, signal, sys
if hasattr(signal, "pthread_sigmask"):
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM])
n, sys.path[:] = int(sys.argv[1]), sys.argv[2:]
import pymetis
numbers = memoryview(bytearray(sys.stdin.buffer.read())).cast("q")
graph = pymetis.CSRAdjacency(numbers[: n + 1], numbers[n + 1 :])
_, position = pymetis.nested_dissection(graph)
sys.stdout.buffer.write(array.array("q", position))
"""


def nested_dissection(graph: Links) -> Array | None:
    """Return each state's position, or None where METIS cannot be run."""
    command = [sys.executable, "-I", "-S", "-c", _PROGRAM, str(graph.n), *sys.path]
    numbers = np.concatenate(graph.neighbours(), dtype=np.int64)
    try:
        if not sys.executable or getattr(sys, "frozen", False):
            raise OSError("this program cannot start Python")
        done = subprocess.run(
            command, input=numbers.tobytes(), capture_output=True, check=True
        )
        position = np.frombuffer(done.stdout, np.int64)
        if not np.array_equal(np.sort(position), np.arange(graph.n)):
            raise ValueError("its output is no ordering")
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        cause = getattr(error, "stderr", error)
        logging.getLogger("tnx_crosswalk").info("METIS could not be run: %s", cause)
        return None
    return position.astype(np.int32)
