"""Reading two million edges from CSV, against pandas."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp

import tnx_crosswalk as cw
from tests.benchmarks.measure import Outcome, timed

EDGES = 2_000_000
PEAK = """
import sys, tnx_crosswalk as cw
from tests.benchmarks.measure import peak_memory
cw.read_complex(sys.argv[1])
before = peak_memory()
cw.read_complex(sys.argv[2])
print(peak_memory() - before)
"""


def write_edges(path, count, text):
    frame = pd.DataFrame(
        np.random.default_rng(0).integers(count // 10, size=(count, 2)),
        columns=["source", "target"],
    )
    ("user" + frame.astype(str) if text else frame).to_csv(path, index=False)
    return path


def with_pandas(path, text):
    ends = pd.read_csv(path).to_numpy().ravel()
    if text:
        codes, labels = pd.factorize(ends)
    else:
        labels, codes = np.unique(ends, return_inverse=True)
    entries = np.ones(len(codes) // 2), (codes[::2], codes[1::2])
    return sp.coo_array(entries, (len(labels),) * 2).tocsr()


def edges_from_csv(text):
    with tempfile.TemporaryDirectory() as folder:
        tiny, tenth, path = (
            write_edges(Path(folder, f"{count}.csv"), count, text)
            for count in (100, EDGES // 10, EDGES)
        )
        ours, K = timed(lambda: cw.read_complex(path))
        small, _ = timed(lambda: cw.read_complex(tenth))
        theirs, A = timed(lambda: with_pandas(path, text))
        peak = int(subprocess.check_output([sys.executable, "-c", PEAK, tiny, path]))
    assert K.shape == (A.shape[0], sp.triu(A + A.T, 1).nnz)
    kind = "text" if text else "integer"
    work = f"2·10⁶ {kind} edges from CSV, {peak / EDGES:.0f} bytes each"
    yield Outcome(work, ours, "pandas and SciPy", theirs, 1 / 1.5, peak, 150 * EDGES)
    yield Outcome("the same", ours, "13 times a tenth of the size", 13 * small, 1, peak)
