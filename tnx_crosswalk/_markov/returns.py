"""The return probabilities (Pᵗ)_jj.

M is similar to the symmetric N = D^-½ W D^-½. So (Mˢ⁺ᵗ)_jj is the inner product of Nˢe_j
and Nᵗe_j, and half of the steps suffice. There are two routes. While these vectors stay
near j, it is quickest to visit only their support. Once they cover much of the complex,
blocks of dense vectors are faster.

If jumps land on v, where the walker is after a jump does not depend on j. So one more
vector, vPᵗ, serves all states.

A directed walk, or teleportation by a matrix, has no such short cuts.
"""

import threading
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._runtime.memory import require_time
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._runtime.threads import for_each_chunk
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray

#: The most vectors in a dense block, which share one pass over the matrix.
_MAX_BLOCK_WIDTH = 32

#: The most entries in a dense block, which bounds the memory of each thread.
_MAX_BLOCK_ENTRIES = 2**23

#: The kernel returns to Python after the state that takes it past this many entries of N,
#: so that it is interruptible.
_ENTRIES_PER_CALL = 2**24

#: The number of states that are followed first, to estimate the cost of the local route.
_TRIAL_STATES = 16

#: The number of states that a thread takes at a time on the local route.
_STATES_PER_CHUNK = 1024

#: Seconds for each entry of N that the local route visits.
_LOCAL_SECONDS_PER_ENTRY = 2.5e-9

#: Seconds for each entry of N and each vector of a dense block.
_BLOCK_SECONDS_PER_ENTRY = 0.5e-9

#: Up to this many states, their order does not matter to the processor's cache.
_MAX_STATES_IN_CACHE = 20_000

#: Reordering the states pays only if more than this share of them is followed.
_MIN_SHARE_FOR_REORDERING = 1 / 16

#: The row starts, columns and values of a sparse matrix.
_CsrArrays = tuple[Array, Array, Array]

#: Two dense vectors, and the list of the nonzero entries of each.
_SparseVectors = tuple[FloatArray, IntArray]

#: `_follow_locally`, compiled or interpreted.
_LocalKernel = Callable[..., tuple[int, int]]


def return_probabilities(chain: Chain, states: IntArray, steps: int) -> FloatArray:
    """Return (Pᵗ)_jj, indexed by the position of j in `states` and by t − 1."""
    out = np.zeros((len(states), steps))
    if out.size == 0:
        return out

    if chain.is_general:
        entries = chain.n_link_entries + chain.n
        if chain.jump_matrix is not None:
            entries += chain.jump_matrix.matrix.nnz
        seconds = len(states) * steps * entries * _BLOCK_SECONDS_PER_ENTRY
        _require_time(seconds, states, steps)
        _in_blocks(chain.n, states, out, partial(_follow_block_in_full, chain))
        return out

    if chain.alpha > 0:
        _fill_without_jumps(chain.symmetric_links, states, out)
    if chain.alpha == 1:
        out[chain.isolated[states]] = 1
    else:
        _add_jumps(chain, states, out)
    return out


def _require_time(seconds: float, states: IntArray, steps: int) -> None:
    require_time(
        seconds,
        f"Following {len(states):,} states for {steps:,} steps",
        "Take fewer steps, or name fewer states.",
    )


def _add_jumps(chain: Chain, states: IntArray, out: FloatArray) -> None:
    """Turn (Mᵗ)_jj in `out` into (Pᵗ)_jj.

    A walk never jumps, with probability αᵗ, or first jumps at some step s. For the jump
    probability q of j, the latter walks add Σ_s (1 − q)ˢ⁻¹ q (vPᵗ⁻ˢ)_j.
    """
    q = chain.jump_probability[states]
    after_jump = chain.landing
    with_jumps = np.zeros(len(states))
    for t in range(out.shape[1]):
        with_jumps = (1 - q) * with_jumps + q * after_jump[states]
        out[:, t] = chain.alpha ** (t + 1) * out[:, t] + with_jumps
        after_jump = chain.forward(after_jump)


def _fill_without_jumps(links: Links, states: IntArray, out: FloatArray) -> None:
    """Fill `out` with (Mᵗ)_jj, by the quicker of the two routes."""
    n = links.n
    steps = out.shape[1]
    starts, columns, weights = links.rows
    root_degree = np.sqrt(links.degree)
    values = weights / (root_degree[columns] * root_degree.repeat(np.diff(starts)))
    N = starts, columns, values

    # The entries that one state takes if its vectors are dense from the start.
    n_products = (steps + 1) // 2
    max_entries = (len(columns) + 2 * n) * n_products
    follow = _follow_locally.sized(len(states) * max_entries)
    if len(states) * max_entries <= _ENTRIES_PER_CALL:
        rows = np.arange(len(states))
        follow(N, states, rows, out, *_new_vectors(n), _ENTRIES_PER_CALL)
        return

    if steps < n:
        rows = np.linspace(0, len(states) - 1, _TRIAL_STATES).astype(np.int64)
        n_done, work = follow(N, states, rows, out, *_new_vectors(n), _ENTRIES_PER_CALL)
        local_entries = work / n_done
    else:
        # So many steps can cover the complex, and even one trial might take long.
        local_entries = max_entries
    local_seconds = local_entries * _LOCAL_SECONDS_PER_ENTRY
    block_seconds = max_entries * _BLOCK_SECONDS_PER_ENTRY
    _require_time(len(states) * min(local_seconds, block_seconds), states, steps)

    matrix = sp.csr_array((values, columns, starts), (n, n))
    if block_seconds < local_seconds:
        _in_blocks(n, states, out, partial(_follow_block_half_way, matrix))
        return

    if n > _MAX_STATES_IN_CACHE and len(states) > _MIN_SHARE_FOR_REORDERING * n:
        N, states = _reorder_for_cache(matrix, states)
        # Free the matrix in its old order.
        del matrix, values
    _in_threads(follow, N, states, out)


def _new_vectors(n: int) -> _SparseVectors:
    # The kernel writes one place past the end of a list.
    return np.zeros((2, n)), np.empty((2, n + 1), np.uint32)


def _reorder_for_cache(
    matrix: sp.csr_array, states: IntArray
) -> tuple[_CsrArrays, IntArray]:
    """Renumber `matrix` and `states` so that neighbours lie near each other in memory."""
    n = matrix.shape[0]
    order = csgraph.reverse_cuthill_mckee(matrix, symmetric_mode=True)
    new_number = np.empty(n, np.int32)
    new_number[order] = np.arange(n)
    matrix = matrix[order]
    arrays = matrix.indptr.astype(np.int64), new_number[matrix.indices], matrix.data
    return arrays, new_number[states].astype(np.int64)


def _in_threads(
    follow: _LocalKernel, N: _CsrArrays, states: IntArray, out: FloatArray
) -> None:
    """Fill `out` by the local route, taking the states in their order in memory."""
    n = len(N[0]) - 1
    order = np.argsort(states)

    def run(chunk: slice, vectors: _SparseVectors, stop: threading.Event) -> None:
        rows = order[chunk]
        while len(rows) and not stop.is_set():
            n_done, _ = follow(N, states, rows, out, *vectors, _ENTRIES_PER_CALL)
            rows = rows[n_done:]
            advance(n_done)

    with bar("Returning", len(states), unit="states") as advance:
        for_each_chunk(run, len(states), _STATES_PER_CHUNK, lambda: _new_vectors(n))


def _in_blocks(
    n: int,
    states: IntArray,
    out: FloatArray,
    follow: Callable[[FloatArray, FloatArray, threading.Event], None],
) -> None:
    """Call ``follow(unit_vectors, rows_of_out, stop)`` on blocks of the `states`."""

    def run(chunk: slice, _: None, stop: threading.Event) -> None:
        block = states[chunk]
        unit_vectors = np.zeros((n, len(block)))
        unit_vectors[block, np.arange(len(block))] = 1
        follow(unit_vectors, out[chunk], stop)
        advance(len(block))

    width = min(max(_MAX_BLOCK_ENTRIES // n, 1), _MAX_BLOCK_WIDTH)
    with bar("Returning", len(states), unit="states") as advance:
        for_each_chunk(run, len(states), width, lambda: None)


def _follow_block_half_way(
    N: sp.csr_array, x: FloatArray, out: FloatArray, stop: threading.Event
) -> None:
    """Fill `out` for the unit vectors `x`, with one product for every two steps."""
    for t in range(out.shape[1]):
        if stop.is_set():
            return
        previous = x
        if t % 2 == 0:
            x = N @ x
        out[:, t] = np.einsum("ij,ij->j", previous, x)


def _follow_block_in_full(
    chain: Chain, p: FloatArray, out: FloatArray, stop: threading.Event
) -> None:
    """Fill `out` for the unit vectors `p`, by taking every step of the `chain`."""
    at_start = p.argmax(axis=0), np.arange(p.shape[1])
    for t in range(out.shape[1]):
        if stop.is_set():
            return
        p = chain.forward(p)
        out[:, t] = p[at_start]


@kernel
def _follow_locally(
    N: _CsrArrays,
    states: IntArray,
    rows: IntArray,
    out: FloatArray,
    vectors: FloatArray,
    supports: IntArray,
    budget: int,
) -> tuple[int, int]:
    """Fill the `rows` of `out`, until more than `budget` entries of N have been visited.

    Return the number of rows done, and of entries visited. `vectors` and `supports` come
    from `_new_vectors`, and `vectors` is left as zeros.
    """
    starts, columns, values = N
    steps = out.shape[1]
    work = 0
    for n_done in range(len(rows)):
        if work > budget:
            return n_done, work
        row = rows[n_done]
        x, y = vectors[0], vectors[1]
        x_support, y_support = supports[0], supports[1]
        x[states[row]] = 1.0
        x_support[0] = states[row]
        x_count = 1

        for t in range(0, steps, 2):
            # Compute y = Nx. Unsigned indices spare numba its check for negative ones.
            y_count = np.uint64(0)
            for position in range(x_count):
                j = x_support[position]
                x_j = x[j]
                first, last = starts[j], starts[j + 1]
                for entry in range(np.uint64(first), np.uint64(last)):
                    k = np.uint32(columns[entry])
                    before = y[k]
                    after = before + x_j * values[entry]
                    y[k] = after
                    # To avoid a branch, always write k, and keep it only if it is new.
                    y_support[y_count] = k
                    y_count += np.uint64((before == 0) & (after != 0))
                work += last - first + 1

            # x·y is the probability for step t + 1, and y·y that for step t + 2.
            x_dot_y = 0.0
            for position in range(x_count):
                j = x_support[position]
                x_dot_y += x[j] * y[j]
                x[j] = 0
            x_count = int(y_count)
            y_dot_y = 0.0
            for position in range(x_count):
                y_dot_y += y[y_support[position]] ** 2
            out[row, t] = x_dot_y
            if t + 1 < steps:
                out[row, t + 1] = y_dot_y

            x, y = y, x
            x_support, y_support = y_support, x_support

        for position in range(x_count):
            x[x_support[position]] = 0
    return len(rows), work
