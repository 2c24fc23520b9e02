"""A numba without the private members that we use costs speed, and never a result."""

import os

import numpy as np
import pytest

from tests import cases
from tnx_crosswalk._runtime import compiler
from tnx_crosswalk._runtime.jit import Kernel


def test_the_installed_numba_needs_no_fallback():
    """A failure here means that the package works, but more slowly than it could."""
    assert compiler.INLINE_OPTIONS == {"forceinline": True, "_nrt": False}
    assert compiler._numba_lock is not None
    assert compiler._LINKS_BY_SYMBOL


def test_a_kernel_that_does_not_compile_is_interpreted_with_one_warning():
    def count_call(calls):
        calls[0] += 1
        return object()

    kernel = Kernel(count_call)
    calls = np.zeros(1)
    with pytest.warns(RuntimeWarning, match="compile the kernel count_call"):
        kernel(calls)
    # The test suite makes a second RuntimeWarning an error.
    kernel(calls)
    assert calls[0] == 2


@pytest.mark.parametrize(
    "odd", [{1.0}.__iter__(), np.ones(2, ">f8")], ids=["object", "dtype"]
)
def test_arguments_that_do_not_compile_leave_the_others_compiled(odd):
    # Compiled integers have 64 bits and wrap around, which tells the two apart.
    def quadruple(_, large):
        return large * 4

    kernel = Kernel(quadruple)
    with pytest.warns(RuntimeWarning, match="compile the kernel quadruple"):
        assert kernel(odd, 2**62) == 2**64
    assert kernel(np.ones(2), 2**62) == 0


def test_an_error_of_running_code_is_raised_and_the_code_is_not_run_again():
    def count_and_fail(calls):
        calls[0] += 1
        raise ValueError("from the kernel")

    calls = np.zeros(1)
    with pytest.raises(ValueError, match="from the kernel"):
        Kernel(count_and_fail)(calls)
    assert calls[0] == 1


def test_a_blas_routine_can_be_called_by_interpreted_code():
    n = np.array([3], np.int32)
    stride = np.array([1], np.int32)
    factor = np.array([2.0])
    x = np.arange(3.0)
    dscal = compiler.blas_function("dscal", 4)
    dscal(*(array.ctypes.data for array in (n, factor, x, stride)))
    assert x.tolist() == [0, 2, 4]


#: numba imports its own modules on demand, so it is used once before it is altered.
USE_NUMBA = """
import numba
numba.njit(lambda x: x + 1)(1)

def hide(module, name):
    # As after a renaming: others cannot get it, but the module's own code still works.
    def refuse(_):
        raise AttributeError(name)
    module.__class__ = type("Altered", (type(module),), {name: property(refuse)})
"""

#: Code that makes numba look as a later release might.
CHANGES = {
    "no cache class": "del numba.core.caching.FunctionCache",
    "no file in the cache": """
numba.core.caching.Cache.__init__ = lambda self, function: None
""",
    "cache fails": """
del numba.core.caching.Cache._index_key
del numba.core.caching.IndexDataCacheFile.flush
""",
    "cache cannot be replaced": """
from numba.core.caching import NullCache
def refuse(dispatcher, cache):
    if not isinstance(cache, NullCache):
        raise AttributeError("_cache")
numba.core.dispatcher.Dispatcher._cache = property(lambda _: NullCache(), refuse)
""",
    "no global lock": "hide(numba.core.compiler_lock, 'global_compiler_lock')",
    "no inner lock": """
lock = numba.core.compiler_lock.global_compiler_lock
inner = vars(lock).pop("_lock")
type(lock).acquire = lambda self: inner.acquire()
type(lock).release = lambda self: inner.release()
type(lock).is_locked = lambda self: inner._is_owned()
""",
    "no _nrt": """
for options in numba.core.cpu.CPUTargetOptions.__mro__:
    if "_nrt" in vars(options):
        del options._nrt
""",
    "no list of options": "hide(numba.core.cpu, 'CPUTargetOptions')",
    "no add_symbol": "import llvmlite.binding; del llvmlite.binding.add_symbol",
    "add_symbol does nothing": """
import llvmlite.binding
llvmlite.binding.add_symbol = lambda name, address: None
""",
}

#: A kernel that uses a helper and BLAS, as those of the Cholesky factor do.
MODULE = """
import numpy as np
from tnx_crosswalk._runtime.compiler import blas_function
from tnx_crosswalk._runtime.jit import Kernel, kernel_helper

dscal = blas_function("dscal", 4)

@kernel_helper
def address(array):
    return np.int64(array.ctypes.data)

def scale(n, factor, x, stride):
    dscal(address(n), address(factor), address(x), address(stride))

def run(variant):
    x = np.arange(3.0)
    Kernel(scale, variant)(np.array([3]), np.array([2.0]), x, np.array([1]))
    return x.tolist()
"""


def run_strictly(code, **options):
    """Run code in a new interpreter. The warning of an interpreted kernel is an error there."""
    strict = "import warnings; warnings.simplefilter('error', RuntimeWarning)\n"
    strict += "warnings.simplefilter('error', numba.NumbaWarning)\n"
    return cases.python(USE_NUMBA + strict + code, **options)


@pytest.fixture(scope="module")
def cached_module(tmp_path_factory):
    """The folder of `MODULE`, whose kernel an unaltered numba has cached."""
    folder = tmp_path_factory.mktemp("cached")
    (folder / "scaling.py").write_text(MODULE)
    assert (
        run_strictly("import scaling; print(scaling.run(0))", cwd=folder)
        == "[0.0, 2.0, 4.0]"
    )
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES)
def test_kernels_still_compile_after_a_change_in_numba(cached_module, change):
    # The first variant may come from the cache. The second must be compiled.
    calls = f"\nimport scaling; print(scaling.run(0)); print(scaling.run({change!r}))"
    printed = run_strictly(CHANGES[change] + calls, cwd=cached_module)
    assert printed.splitlines() == ["[0.0, 2.0, 4.0]"] * 2


@pytest.mark.slow
def test_the_cholesky_engine_is_right_with_every_fallback_at_once():
    changes = ["no cache class", "no global lock", "no _nrt", "no add_symbol"]
    code = (
        "\n".join(CHANGES[change] for change in changes)
        + """
import networkx as nx, tnx_crosswalk as cw
K = cw.as_complex(nx.complete_graph(14), max_dim=2)
print(cw.explorability(K, method="sparse"), cw.explorability(K, method="dense"))
import sys
assert "tnx_crosswalk._linalg.cholesky.block_factor" in sys.modules
"""
    )
    sparse, dense = run_strictly(code).split()
    cases.close(float(sparse), float(dense))


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="forks")
@pytest.mark.parametrize(
    "change", ["", CHANGES["no global lock"]], ids=["usual", "no lock"]
)
def test_a_child_forked_while_another_thread_compiles_can_compile(change):
    code = """
import os, signal, threading, time
from numba.extending import overload
from tnx_crosswalk._runtime.jit import Kernel

is_compiling = threading.Event()
def slow_to_compile(): pass
@overload(slow_to_compile)
def _():
    is_compiling.set()
    time.sleep(0.5)
    return lambda: None

threading.Thread(target=Kernel(lambda: slow_to_compile())).start()
is_compiling.wait()
if os.fork() == 0:
    signal.alarm(60)
    print(Kernel(lambda x: x + 1)(1), flush=True)
    os._exit(0)
os.wait()
"""
    assert run_strictly(change + code) == "2"
