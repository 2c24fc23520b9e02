"""Long work is interruptible by Ctrl-C, and leaves other signals alone."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest

import tnx_crosswalk as cw

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends a signal")


@pytest.fixture
def interruptible():
    """Respond to Ctrl-C here and in child processes, as a background job would not."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_stops_compiled_threads(interruptible):
    # Compile first, so that the signal arrives while the kernel runs.
    cw.simulate_occupation([[0, 1]], 10**6)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        cw.simulate_occupation([[0, 1]], 10**14, walkers=4)


def test_ctrl_c_stops_a_long_eigenvalue_problem(interruptible):
    code = """
import networkx as nx, tnx_crosswalk as cw, numpy as np
def endless(matrix):  # stands for one call of LAPACK that takes hours
    print("inside", flush=True)
    import signal, time
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    time.sleep(3600)
np.linalg.eigh = endless
cw.spectral_communities(nx.path_graph(300), 200)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as child:
        try:
            assert child.stdout.readline() == "inside\n"
            time.sleep(0.2)
            child.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


@pytest.mark.slow
def test_ctrl_c_works_under_a_handler_that_restarts_waits(interruptible):
    code = """
import os, signal, threading, tnx_crosswalk as cw
cw.simulate_occupation([[0, 1]], 10**6)
signal.siginterrupt(signal.SIGINT, False)  # as importing polars does
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    cw.simulate_occupation([[0, 1]], 10**14, walkers=4)
except KeyboardInterrupt:
    print("stopped")
"""
    printed = subprocess.check_output([sys.executable, "-c", code], timeout=60)
    assert printed.strip() == b"stopped"


@pytest.mark.slow
@pytest.mark.parametrize("nodes", [5001, 9000])
def test_ctrl_c_is_heard_before_lapack_has_the_whole_spectrum(interruptible, nodes):
    # An even cycle is bipartite, and gets singular values in place of eigenvalues.
    code = f"""
import os, signal, threading, networkx as nx, tnx_crosswalk as cw
from tnx_crosswalk._linalg.eigen import spectrum
all_eigenvalues = spectrum._all_eigenvalues
def observed(links):
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    all_eigenvalues(links)
    print("finished", flush=True)
spectrum._all_eigenvalues = observed
try:
    cw.laplacian_spectrum(nx.cycle_graph({nodes}), walk="graph")
except KeyboardInterrupt:
    print("stopped", flush=True)
os._exit(0)
"""
    printed = subprocess.check_output([sys.executable, "-c", code], timeout=300)
    assert printed.strip() == b"stopped"
