"""Teleportation matrices, and the chain that a walk and a teleportation make."""

import math
from typing import Any

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._markov.chain import Chain, JumpMatrix
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.checks import as_generator, check_fraction
from tnx_crosswalk._utils.interop import is_pandas
from tnx_crosswalk._utils.types import Array, ComplexLike, Seed, Teleport, WalkLike
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.values import index_places, is_labelled, real_array
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.states import distribution
from tnx_crosswalk.operators.walks import links_of


def build_chain(
    K: IndexedComplex, walk: WalkLike, alpha: float = 1.0, teleport: Teleport = None
) -> Chain:
    """Check the three arguments that describe a chain, and return it."""
    alpha = check_fraction(alpha, "alpha")
    links = links_of(K, walk)
    if teleport is None:
        return Chain(links, alpha)
    if is_pandas(teleport, "DataFrame") and teleport.shape[1] > 1:
        teleport = _by_label(K, links.span, teleport)
    elif not (is_labelled(teleport) or sp.issparse(teleport)):
        teleport = real_array(teleport, "teleport")
    if is_labelled(teleport) or (teleport.ndim == 1 and not sp.issparse(teleport)):
        return Chain(links, alpha, distribution(K, links.span, teleport, "teleport"))
    return Chain(links, alpha, _jump_matrix(K, links.span, teleport))


def _by_label(K: IndexedComplex, span: range, frame: Any) -> Array:
    """Return a frame's numbers with its rows and columns in the order of the states."""
    S = real_array(frame, "teleport")
    for axis, index in enumerate(frame.axes):
        places = index_places(K, index, "teleport", (span,))
        if not np.array_equal(np.sort(places), span):
            raise InvalidInputError(
                f"teleport must have one row and one column for each of the {len(span)} states."
            )
        S = S.take(np.argsort(places), axis)
    return S


def _jump_matrix(K: IndexedComplex, span: range, S: Teleport) -> JumpMatrix | None:
    if S.shape != (n := len(span), n):
        raise InvalidInputError(
            f"teleport has the shape {S.shape}, and this walk has {n} states. Pass a "
            f"{n} by {n} matrix, as teleportation_matrix makes for the same walk, or a "
            "mapping from simplex to weight."
        )
    if n == 0:
        return None
    J = sp.csr_array(S, copy=True)
    J.data = real_array(J.data, "teleport")
    if not (valid := np.isfinite(J.data) & (J.data >= 0)).all():
        raise InvalidInputError(
            f"teleport holds {J.data[~valid][0]}. Its entries must be finite, and not "
            "negative."
        )
    J.sum_duplicates()
    J.eliminate_zeros()
    sizes = np.diff(J.indptr)
    if not sizes.all():
        raise InvalidInputError(
            f"The row of teleport for {K.cells_at([span[sizes.argmin()]])[0]} is empty. "
            "Give every state somewhere to jump to."
        )
    for scale in (np.maximum, np.add):  # the largest first, so that no sum overflows
        J.data /= np.repeat(scale.reduceat(J.data, J.indptr[:-1]), sizes)
    J.eliminate_zeros()
    return JumpMatrix(J)


def teleportation_matrix(
    X: ComplexLike, density: float, *, walk: WalkLike = "adjacent", seed: Seed = None
) -> sp.csr_array:
    """Draw the paper's random teleportation matrix S.

    A random path through all N states is laid first, so that jumps alone reach every
    state. Further pairs, diagonal ones included, are then drawn uniformly.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    density : float
        The share δ of entries that are 1, from 2(N − 1)/N² to 1.
    walk : str or callable, default "adjacent"
        The walk whose states S connects.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness.

    Returns
    -------
    scipy.sparse.csr_array
        Symmetric, with δN² ones to within one. Pass it as ``teleport``.

    Raises
    ------
    InvalidInputError
        If `density` is too low for the path. The message gives the lowest.
    TooLargeError
        If S would not fit in memory.

    See Also
    --------
    transition_matrix, structural_gain

    References
    ----------
    D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across Dimensions: Exploring
    Simplicial Complexes*, arXiv:2601.16086.

    Examples
    --------
    >>> S = cw.teleportation_matrix([[0, 1, 2, 3]], 0.4, seed=1)
    >>> S.shape, abs(S.nnz - 0.4 * 15**2) <= 1
    ((15, 15), True)
    """
    density, rng = check_fraction(density, "density"), as_generator(seed)
    n = links_of(as_complex(X), walk).n
    if n < 2:
        return sp.csr_array(np.ones((n, n)))
    wanted, least = math.floor(density * n * n + 1e-6), 2 * (n - 1)
    if wanted < least:
        digits = 10 ** (3 - math.floor(math.log10(least / n**2)))
        raise InvalidInputError(
            f"density={density:g} is too low to connect {n} states. The lowest density "
            f"is {math.ceil(least * digits / n**2) / digits:g}."
        )
    require_memory(
        64.0 * wanted,
        f"A teleportation matrix with {wanted:,} entries",
        "Lower the density, or pass teleport=None, which is density 1 and is not stored.",
    )
    stops = rng.permutation(n)
    low, high = np.minimum(stops[:-1], stops[1:]), np.maximum(stops[:-1], stops[1:])
    i, j = _more_pairs(n, np.sort(high * (high + 1) // 2 + low), wanted - least, rng)
    off = i != j
    rows, columns = (
        np.concatenate([low, high, i, j[off]]),
        np.concatenate([high, low, j, i[off]]),
    )
    entries = np.ones(len(rows)), (rows.astype(np.int32), columns.astype(np.int32))
    return sp.csr_array(entries, shape=(n, n))


def _more_pairs(
    n: int, taken: Array, entries: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Draw pairs j ≤ i, numbered i(i+1)/2 + j, until they fill `entries` entries."""
    free = n * (n + 1) // 2 - len(taken)
    pairs = rng.choice(free, min(free, entries, entries // 2 + n), replace=False)
    pairs += np.searchsorted(taken - np.arange(len(taken)), pairs, side="right")
    firsts = np.arange(n) * np.arange(1, n + 1) // 2
    i = np.searchsorted(firsts, pairs, side="right") - 1
    j = pairs - firsts[i]
    count = np.searchsorted(np.cumsum(1 + (i != j)), entries) + 1
    return i[:count], j[:count]
