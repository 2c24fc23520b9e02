"""The kernels give the same results with vector instructions and with the plain fallback."""

import json
import os

import networkx as nx
import pytest

import tnx_crosswalk as cw
from tests import cases
from tnx_crosswalk._linalg.cg import kernels, plain_rows, rows
from tnx_crosswalk._linalg.engine import WIDTH


def test_the_installed_numba_compiles_the_vector_instructions():
    """A failure here means that the package works, but more slowly than it could."""
    assert rows.operations.__name__.endswith(".simd")


def test_the_two_variants_have_different_fingerprints():
    assert rows._identify(plain_rows) != rows.VARIANT
    assert rows.VARIANT in kernels.multiply._fingerprint


def test_a_trial_that_gives_a_wrong_answer_chooses_the_plain_rows(monkeypatch, caplog):
    monkeypatch.setattr(rows, "CompiledFunction", lambda *_: lambda *blocks: None)
    assert rows._choose_operations() is plain_rows
    assert "Slower code is used instead" in caplog.text


def test_interpreted_kernels_agree_with_compiled_ones(monkeypatch):
    """In Python, every operation on rows is the plain one."""
    G = nx.gnp_random_graph(WIDTH, 0.4, seed=1)
    compiled = cw.mean_first_passage_times(G, method="cg")
    for name in (
        "multiply",
        "add_leaks",
        "update_residual",
        "update_direction",
        "substitute",
    ):
        monkeypatch.setattr(kernels, name, getattr(kernels, name)._interpret)
    cases.close(cw.mean_first_passage_times(G, method="cg"), compiled, 1e-8)


#: Solves in both precisions, with hubs of two, three and more spokes. It reports the
#: variant, the results, and which of the block kernels had to be compiled.
SOLVE = """
import json, warnings, networkx as nx, numpy as np, tnx_crosswalk as cw
from numba.core.event import install_recorder
warnings.simplefilter("error")

K = cw.as_complex(nx.powerlaw_cluster_graph(40, 4, 0.9, seed=1), max_dim=3)
K = K.with_weights(np.random.default_rng(0).uniform(1, 30, len(K)))
with install_recorder("numba:compile") as recorder:
    mean = cw.explorability(K, method="cg")
    times = np.asarray(cw.mean_first_passage_times(K, method="cg"))

from tnx_crosswalk._linalg.cg import kernels, rows
functions = [event.data["dispatcher"].py_func for _, event in recorder.buffer]
compiled = {f.__name__ for f in functions if f.__module__ == kernels.__name__}
print(json.dumps({
    "variant": rows.operations.__name__.rpartition(".")[2],
    "results": [mean, *times[::7, ::7].ravel()],
    "compiled": sorted(compiled - {"_fetch_ahead"}),
}))
"""

ALL_KERNELS = [
    "add_leaks",
    "multiply",
    "substitute",
    "update_direction",
    "update_residual",
]

#: numba imports its own modules on demand, so it is used once before it is altered.
USE_NUMBA = """
import numba, numba.extending, llvmlite.ir
numba.njit(lambda x: x + 1)(1)
"""

#: Changes after which `simd` cannot be imported.
REMOVALS = [
    "del numba.extending.register_model",
    "del numba.extending.models.PrimitiveModel",
]

#: Changes after which `simd` imports, but does not compile or computes something else.
BREAKAGES = [
    "del llvmlite.ir.IRBuilder.shuffle_vector",
    "llvmlite.ir.IRBuilder.shuffle_vector = lambda self, first, second, mask: first",
]


def solve_after(change, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return json.loads(cases.python(USE_NUMBA + change + SOLVE, env=environment))


@pytest.mark.slow
def test_the_fallback_agrees_with_simd_and_neither_takes_the_code_of_the_other(
    tmp_path,
):
    # All the processes share one cache. The broken ones come first, as a trial that has
    # compiled once is not compiled again.
    broken = solve_after(BREAKAGES[0], tmp_path)
    assert broken["variant"] == "plain_rows"
    assert broken["compiled"] == ALL_KERNELS

    simd = solve_after("", tmp_path)
    assert simd["variant"] == "simd"
    assert simd["compiled"] == ALL_KERNELS
    cases.close(broken["results"], simd["results"], 1e-8)

    # Now both variants are cached, and each finds its own.
    for removal in REMOVALS:
        assert solve_after(removal, tmp_path) == broken | {"compiled": []}
    assert solve_after("", tmp_path) == simd | {"compiled": []}


@pytest.mark.slow
def test_instructions_that_compile_to_something_else_are_not_used(tmp_path):
    code = (
        "\nfrom tnx_crosswalk._linalg.cg import rows; print(rows.operations.__name__)"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    chosen = cases.python(USE_NUMBA + BREAKAGES[1] + code, env=environment)
    assert chosen == plain_rows.__name__
