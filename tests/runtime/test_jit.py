"""When a kernel is compiled, and when it is interpreted."""

import os
import sys

import pytest

from tests import cases
from tnx_crosswalk._runtime import jit
from tnx_crosswalk._runtime.context import solving


def never_called(x):
    return x


@pytest.mark.parametrize(
    ("steps", "compile_seconds", "is_compiled"),
    [
        (4999, 0, False),
        (5000, 0, True),
        # A step is charged 8 µs, so 125,000 of them take one second.
        (124_000, 1, False),
        (126_000, 1, True),
    ],
)
def test_work_is_interpreted_if_that_is_quicker(steps, compile_seconds, is_compiled):
    kernel = jit.Kernel(never_called)
    with solving(compile_seconds=compile_seconds):
        assert (kernel.sized(steps) is kernel) == is_compiled


@pytest.fixture
def new_account(monkeypatch):
    monkeypatch.setattr(jit.Kernel, "_all_lost_seconds", 0)


@pytest.mark.usefixtures("new_account")
@pytest.mark.parametrize("reproducible", [False, True])
def test_a_loop_compiles_once_it_has_lost_as_much_as_that_costs(reproducible):
    kernel = jit.Kernel(never_called)
    with solving(reproducible=reproducible):
        is_compiled = [kernel.sized(30_000) is kernel for _ in range(130)]
    # Each call loses 0.03 s, and the next is charged 0.24 s. Compiling is charged 4 s.
    assert is_compiled == [False] * 126 + [True] * 4


@pytest.mark.usefixtures("new_account")
def test_losses_are_shared_for_loading_but_not_for_compiling(monkeypatch):
    kernel = jit.Kernel(never_called)
    jit.Kernel(never_called).record_loss(0.5)
    assert kernel.compile_seconds() == 4

    monkeypatch.setattr(kernel, "_is_on_disk", lambda: True)
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    assert kernel.compile_seconds() == pytest.approx(0.7)


@pytest.mark.usefixtures("new_account")
def test_losses_do_not_change_the_route_of_a_reproducible_solve():
    kernel = jit.Kernel(never_called)
    kernel.record_loss(100)
    with solving(reproducible=True):
        assert kernel.compile_seconds() == 0.6


@pytest.mark.slow
def test_a_loop_loads_the_kernels_only_if_its_calls_are_middle_sized():
    code = """
import copy, sys, networkx as nx, tnx_crosswalk as cw
from tnx_crosswalk._runtime import jit
# Whatever is on disk, a few middle-sized calls repay the kernels.
jit.LOAD_SECONDS = jit.COMPILE_SECONDS = 0.15
for _ in range(100):
    cw.explorability(nx.karate_club_graph())
K = cw.as_complex(nx.path_graph(1000))
values = [cw.explorability(copy.copy(K))]
print("numba" in sys.modules)
values += [cw.explorability(copy.copy(K)) for _ in range(20)]
print("numba" in sys.modules, max(values) / min(values) - 1 < 1e-12)
"""
    assert cases.python(code).split() == ["False", "True", "True"]


@pytest.mark.slow
def test_every_engine_works_with_the_compiler_disabled():
    code = """
import networkx as nx, tnx_crosswalk as cw
G = nx.karate_club_graph()
H = cw.as_complex(nx.complete_graph(14), max_dim=2)
assert abs(cw.explorability(H, method="sparse") / cw.explorability(H) - 1) < 1e-9
print(*(cw.explorability(G, method=m) for m in ("sparse", "cg")))
assert cw.estimate_explorability(G, rtol=0.2, method="cg", seed=1).value > 400
assert cw.simulate_occupation([[0, 1]], 30_000)[0, 1] == 0.5
"""
    printed = cases.python(code, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    # ⟨T⟩ of the karate club, as the dense recipe in tests/recipe.py gives it.
    cases.close(printed.split(), [507.0230043] * 2)


@pytest.mark.slow
def test_middle_sized_input_compiles_nothing_and_large_input_says_so(tmp_path):
    code = """
import io, os, sys, pathlib, networkx as nx, numpy as np, tnx_crosswalk as cw
from scipy.spatial import Delaunay
class Terminal(io.StringIO):
    def isatty(self):
        return True
sys.stderr = Terminal()
mesh = Delaunay(np.random.default_rng(0).random((2000, 2)))
for X in mesh, nx.powerlaw_cluster_graph(1000, 3, 0.5, seed=1):
    cw.explorability(X), cw.pagerank(X)
print(len(list(pathlib.Path(os.environ["NUMBA_CACHE_DIR"]).rglob("*.nbc"))))
print(sys.stderr.getvalue().count("Compiling"))
cw.simulate_occupation([[0, 1]], 10**6)
print(sys.stderr.getvalue().count("Compiling"))
"""
    printed = cases.python(code, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    assert printed.split() == ["0", "0", "1"]
