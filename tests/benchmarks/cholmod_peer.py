"""Time CHOLMOD's ordering and factorisation of a grounded Laplacian, in any Python that has it.

    python cholmod_peer.py W.npz amd|metis

It needs scikit-sparse 0.5, and imports nothing of this project. It prints the least time of
several runs, and then the commute time between the first two states, which is not timed.
"""

import sys
import time

import numpy as np
import scipy.sparse as sp

MAX_RUNS = 7
SECONDS = 2


def main(path, order):
    from sksparse.cholmod import cho_factor

    W = sp.load_npz(path)
    diagonal = W.sum(axis=1)
    diagonal[0] += 1
    A = sp.csc_array(sp.diags_array(diagonal) - W)
    # CHOLMOD is quicker with short indices.
    A.indices = A.indices.astype(np.int32)
    A.indptr = A.indptr.astype(np.int32)

    times = []
    while len(times) < MAX_RUNS and sum(times) < SECONDS:
        factor = None
        start = time.perf_counter()
        factor = cho_factor(A, order=order, lower=True)
        times.append(time.perf_counter() - start)

    current = np.zeros(len(diagonal))
    current[:2] = 1, -1
    print(min(times), W.sum() * (current @ factor.solve(current)))


if __name__ == "__main__":
    main(*sys.argv[1:])
