"""The resistances of the links on each engine. The package's docstring derives formula (1)."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.cholesky.factor import Cholesky
from tnx_crosswalk._linalg.dense import Dense
from tnx_crosswalk._linalg.engine import ACCURACY, Engine
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.refusal import memory_remedy
from tnx_crosswalk._linalg.resistances.cholesky import from_cholesky
from tnx_crosswalk._linalg.star_mesh import Round, StarMesh, look_up
from tnx_crosswalk._runtime.blas import limit_blas_threads
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray

#: The relative error of formula (1). It exceeds that of a factor, since about half cancels.
#: Against extended precision, the largest that was seen is 1.3e-14.
_RECURRENCE_ERROR = 2e-14
#: Rows of a dense matrix that share one matrix product, so that BLAS does most of the work.
_PANEL_ROWS = 96
#: The links that an iteration solves for at a time, which bounds the memory.
_BATCH_LINKS = 32


class Resistances(NamedTuple):
    """G_ii for each state, G_ii + G_jj − 2 G_ij for each link, and their relative error."""

    to_ground: FloatArray
    across: FloatArray
    error: float


def resistances(A: Laplacian, engine: Engine) -> Resistances:
    """Return the resistances in the network `A`, whose `engine` cannot be used afterwards.

    The work of the engine must include the whole diagonal.
    """
    i = A.links.tail.astype(np.intp)
    j = A.links.head.astype(np.intp)
    is_ground = np.isinf(A.leak)
    leak = np.where(is_ground, 0, A.leak + A.to_grounds)

    if isinstance(engine, Cholesky):
        to_ground, across = from_cholesky(engine.factor, leak, i, j)
    elif isinstance(engine, StarMesh):
        to_ground, across = _from_star_mesh(engine, leak, i, j)
    elif isinstance(engine, Dense):
        to_ground, across = _from_dense(engine, leak, i, j)
    else:
        return _by_iteration(engine, A.links)

    # The factors hold a link to a ground as a leak, and not as a link.
    grounded = np.flatnonzero(is_ground[i] | is_ground[j])
    across[grounded] = to_ground[i[grounded]] + to_ground[j[grounded]]
    return Resistances(to_ground, across, _RECURRENCE_ERROR)


def _from_dense(
    engine: Dense, leak: FloatArray, i: IntArray, j: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Return the resistances to the ground, and between the pairs `i`, `j`."""
    # Row k has the pivot, and right of that the shares with their signs flipped. The last
    # row and column are those of the ground, and are blank.
    factor = engine.lu.T
    position = engine.position
    ground = len(factor) - 1
    require_memory(factor.nbytes, "A table of resistances", memory_remedy())

    # Each state passes its leak on to the later ones.
    inherited = np.zeros(len(factor))
    inherited[position] = leak
    for k in range(ground):
        inherited[k + 1 :] -= inherited[k] * factor[k, k + 1 :]
    inverse_pivots = 1 / factor.diagonal()

    R = np.zeros(factor.shape)
    with limit_blas_threads(len(factor)):
        for start in reversed(range(0, ground, _PANEL_ROWS)):
            end = min(start + _PANEL_ROWS, ground)
            shares = -factor[start:end]
            shares[:, ground] = inherited[start:end] * inverse_pivots[start:end]
            from_later_panels = shares[:, end:] @ R[end:, end:]

            for k in reversed(range(start, end)):
                v = shares[k - start, k + 1 :]
                in_panel = R[k + 1 : end, k + 1 :]
                width = len(in_panel)
                Y_after_panel = v[:width] @ in_panel[:, width:]
                Y_after_panel += from_later_panels[k - start]
                Y = np.concatenate([in_panel @ v, Y_after_panel])
                R[k, k + 1 :] = Y + (inverse_pivots[k] - v @ Y / 2)
                R[k + 1 :, k] = R[k, k + 1 :]
    return R[ground, position], R[position[i], position[j]]


def _from_star_mesh(
    engine: StarMesh, leak: FloatArray, i: IntArray, j: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Return the resistances to the ground, and between the linked pairs `i`, `j`."""
    ground_shares = []
    for stars, remaining, inverse_pivots, X in engine.rounds:
        ground_shares.append(leak[stars] * inverse_pivots)
        leak = leak[remaining] + X.T @ leak[stars]

    core = engine.core_links
    to_ground, across = _from_dense(engine.core, leak, core.row, core.col)
    R = sp.csr_array((across, (core.row, core.col)), core.shape)

    for step in reversed(engine.rounds):
        to_ground, R = _extend_to_stars(to_ground, R, step, ground_shares.pop())
    return to_ground, look_up(R, i, j)


def _extend_to_stars(
    to_ground: FloatArray, R: sp.csr_array, step: Round, ground_share: Array
) -> tuple[FloatArray, sp.csr_array]:
    """Extend the resistances from the remaining states of a round to its stars, by (1)."""
    stars, remaining, inverse_pivots, X = step
    star_of_entry = step.star_of_entry

    through_ground = ground_share[star_of_entry] * to_ground[X.indices]
    Y = through_ground + step.product_on_pattern(R)
    Y_ground = X @ to_ground
    mean_Y = ground_share * Y_ground + np.bincount(
        star_of_entry, X.data * Y, len(stars)
    )
    offset = inverse_pivots - mean_Y / 2

    n = len(stars) + len(remaining)
    extended = np.empty(n)
    extended[remaining] = to_ground
    extended[stars] = Y_ground + offset

    inner = R.tocoo()
    centres = stars[star_of_entry]
    neighbours = remaining[X.indices]
    spokes = Y + offset[star_of_entry]
    rows = np.concatenate([remaining[inner.row], centres, neighbours])
    columns = np.concatenate([remaining[inner.col], neighbours, centres])
    entries = np.concatenate([inner.data, spokes, spokes])
    return extended, sp.csr_array((entries, (rows, columns)), (n, n))


def _by_iteration(engine: Engine, links: Links) -> Resistances:
    """Take the resistances from the entries of G, and solve for those that cancel."""
    diagonal, link_entries = engine.on_links(links.tail, links.head)
    positive = diagonal[links.tail] + diagonal[links.head]
    across = positive - 2 * link_entries
    imprecise = np.flatnonzero(engine.loses_precision(across, 2 * positive))

    # A unit current from one end to the other makes no potential larger than their resistance.
    states = np.arange(links.n)
    with bar("Solving per link", len(imprecise), len(imprecise) > 0) as advance:
        for start in range(0, len(imprecise), _BATCH_LINKS):
            batch = imprecise[start : start + _BATCH_LINKS]
            at_tails = (links.tail[batch], np.arange(len(batch)))
            at_heads = (links.head[batch], np.arange(len(batch)))
            currents = np.zeros((links.n, len(batch)))
            currents[at_tails] = 1
            currents[at_heads] = -1

            potentials = engine.solve_roughly(states, currents, ACCURACY / 2)
            across[batch] = potentials[at_tails] - potentials[at_heads]
            advance(len(batch))
    return Resistances(diagonal, across, ACCURACY)
