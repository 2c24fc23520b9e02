"""Teleportation, and the Markov chain that it makes together with a walk.

The chain is P = αM + (1 − α)J. M follows the links of the walk, and J is the teleportation
matrix S with each row divided by its sum. J is stored only if the user passes a matrix.
Otherwise all its rows are equal, and are uniform or held as one vector.
"""

import math

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.jumps import JumpMatrix
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.checks import as_generator, check_fraction, check_positive
from tnx_crosswalk._utils.interop import has_default_index, is_pandas
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import (
    ComplexLike,
    FloatArray,
    IntArray,
    Seed,
    Teleport,
    WalkLike,
)
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.classes.complex import IndexedComplex, metadata_of
from tnx_crosswalk.classes.order import check_input_order
from tnx_crosswalk.classes.values import is_labelled, real_array
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.alignment import frame_in_state_order
from tnx_crosswalk.operators.states import distribution_of
from tnx_crosswalk.operators.walks import any_links_of, span_of

#: The bytes that are needed for each entry of a random S, while it is drawn.
_BYTES_PER_ENTRY = 64.0

#: Entries of S within this factor of 1 are used as they are: no sum or ratio of them leaves the
#: range of a float.
_MAX_UNSCALED_ENTRY = 1e30

#: Added to δN² before it is rounded down, so that a rounding error cannot lose an entry.
_ROUNDING_SLACK = 1e-6


def build_chain(
    K: IndexedComplex, walk: WalkLike, alpha: float = 1.0, teleport: Teleport = None
) -> Chain:
    """Check the three arguments that describe a chain, and return it."""
    alpha = check_fraction(alpha, "alpha")
    links = any_links_of(K, walk)
    if teleport is None:
        return Chain(links, alpha)

    if is_labelled(teleport):
        return Chain(links, alpha, distribution_of(K, links.span, teleport, "teleport"))
    if is_pandas(teleport, "DataFrame"):
        S = frame_in_state_order(K, links.span, teleport, "teleport")
        has_labels = not any(map(has_default_index, teleport.axes))
    else:
        S = teleport if sp.issparse(teleport) else real_array(teleport, "teleport")
        has_labels = False
    if S.ndim == 1 and not sp.issparse(S):
        return Chain(links, alpha, distribution_of(K, links.span, teleport, "teleport"))

    jumps = _jump_matrix(K, links.span, S)
    if not has_labels:
        check_input_order(metadata_of(K), links.span, teleport, square=True)
    return Chain(links, alpha, jumps)


def _jump_matrix(
    K: IndexedComplex, span: range, S: FloatArray | sp.sparray
) -> JumpMatrix | None:
    """Validate S. Return None for a walk without states."""
    n = len(span)
    if S.shape != (n, n):
        raise InvalidInputError(
            f"teleport has the shape {S.shape}, and this walk has {n} states. Pass a "
            f"{n} by {n} matrix, as teleportation_matrix makes for the same walk, or a "
            "mapping from simplex to weight."
        )
    if n == 0:
        return None

    # Most matrices need no change, and are then not copied.
    J = sp.csr_array(S)
    J = sp.csr_array((real_array(J.data, "teleport"), J.indices, J.indptr), J.shape)
    least = J.data.min(initial=1)
    largest = J.data.max(initial=1)
    if not (least >= 0 and largest < np.inf):
        invalid = J.data[~(np.isfinite(J.data) & (J.data >= 0))]
        raise InvalidInputError(
            f"teleport holds {invalid[0]}. Its entries must be finite, and not negative."
        )

    needs_scaling = least < 1 / _MAX_UNSCALED_ENTRY or largest > _MAX_UNSCALED_ENTRY
    if needs_scaling:
        J = J.copy()
        J.eliminate_zeros()
    row_sizes = np.diff(J.indptr)
    if not row_sizes.all():
        cell = K.cells_at([span[row_sizes.argmin()]])[0]
        raise InvalidInputError(
            f"The row of teleport for {cell} is empty. "
            "Give every state somewhere to jump to."
        )

    if needs_scaling:
        # Divide each row by its largest entry, so that its sum cannot overflow.
        J.data /= np.repeat(np.maximum.reduceat(J.data, J.indptr[:-1]), row_sizes)
        # Tiny entries may have underflowed.
        J.eliminate_zeros()
    return JumpMatrix(J)


def teleportation_matrix(
    X: ComplexLike,
    density: float | None = None,
    *,
    per_row: float | None = None,
    walk: WalkLike = "adjacent",
    seed: Seed = None,
) -> sp.csr_array:
    """Draw a random symmetric teleportation matrix S of a given density.

    This is the construction of Febbe et al. A random path through all N states is laid first,
    so that teleportation alone reaches every state. Further pairs, diagonal ones included,
    are then drawn uniformly.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    density : float, optional
        The fraction δ of entries that are 1, from 2(N − 1)/N² to 1.
    per_row : float, optional
        In place of `density`, the mean number δN of ones in a row, from 2 to N.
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
        If `density` is too low for the path. The message gives the lowest valid density.
        Also unless exactly one of `density` and `per_row` is given.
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
    >>> round(cw.teleportation_matrix([[0, 1, 2, 3]], per_row=4, seed=1).nnz / 15)
    4
    """
    rng = as_generator(seed)
    n = len(span_of(as_complex(X), walk))
    # The structural gain draws a matrix for the graph too, whose states are only the nodes.
    where = " in the graph" if isinstance(walk, str) and walk == "graph" else ""
    density = _density_of(n, density, per_row, where)
    if n < 2:
        return sp.csr_array(np.ones((n, n)))

    n_entries = math.floor(density * n * n + _ROUNDING_SLACK)
    path_entries = 2 * (n - 1)
    if n_entries < path_entries:
        raise InvalidInputError(
            mention("density")
            + f"={density:g} is too low to connect {n} states{where}. The lowest density "
            f"is {_rounded_up_ratio(path_entries, n**2):g}."
        )
    require_memory(
        _BYTES_PER_ENTRY * n_entries,
        f"A teleportation matrix with {n_entries:,} entries",
        "Lower the density, or pass teleport=None, which is density 1 and is not stored.",
    )

    path = rng.permutation(n)
    low = np.minimum(path[:-1], path[1:])
    high = np.maximum(path[:-1], path[1:])
    path_pairs = np.sort(_pairs_before_row(high) + low)
    i, j = _draw_pairs(n, path_pairs, n_entries - path_entries, rng)

    # Each pair off the diagonal is entered in both directions.
    off_diagonal = i != j
    rows = np.concatenate([low, high, i, j[off_diagonal]]).astype(np.int32)
    columns = np.concatenate([high, low, j, i[off_diagonal]]).astype(np.int32)
    return sp.csr_array((np.ones(len(rows)), (rows, columns)), shape=(n, n))


def _density_of(
    n: int, density: float | None, per_row: float | None, where: str
) -> float:
    """Check the two ways to say how full S is among `n` states, and return its density.

    `where` follows the number of states in an error.
    """
    if (density is None) == (per_row is None):
        raise InvalidInputError(
            "Pass either " + mention("density") + " or " + mention("per_row") + "."
        )
    if per_row is None:
        return check_fraction(density, "density")

    per_row = check_positive(per_row, "per_row")
    if n < 2:
        return 1.0
    if per_row > n:
        raise InvalidInputError(
            mention("per_row")
            + f"={per_row:g} is more than a row holds, as there are {n} states{where}. Use at most "
            + advise(per_row=n)
            + "."
        )
    if per_row * n + _ROUNDING_SLACK < 2 * (n - 1):
        raise InvalidInputError(
            mention("per_row")
            + f"={per_row:g} is too low to connect {n} states{where}. Use at least "
            + advise(per_row=2)
            + "."
        )
    return per_row / n


def _rounded_up_ratio(numerator: int, denominator: int) -> float:
    """Return a ratio below 1, rounded up to four significant digits."""
    scale = 10 ** (3 - math.floor(math.log10(numerator / denominator)))
    return math.ceil(numerator * scale / denominator) / scale


def _pairs_before_row(i: IntArray) -> IntArray:
    """Return i(i + 1)/2. The pair (i, j) of the lower triangle is numbered this plus j."""
    return i * (i + 1) // 2


def _draw_pairs(
    n: int, taken: IntArray, n_entries: int, rng: np.random.Generator
) -> tuple[IntArray, IntArray]:
    """Draw distinct pairs j ≤ i < n until they fill `n_entries` entries of a symmetric matrix.

    `taken` holds the sorted numbers of the pairs to avoid. Return the arrays i and j.
    """
    # A pair fills two entries, except for the n on the diagonal, so these draws suffice.
    n_free = n * (n + 1) // 2 - len(taken)
    n_draws = min(n_free, n_entries, n_entries // 2 + n)
    pairs = rng.choice(n_free, n_draws, replace=False)

    # Turn an index among the free pairs into one among all, by skipping the taken ones.
    free_before_taken = taken - np.arange(len(taken))
    pairs += np.searchsorted(free_before_taken, pairs, side="right")

    row_starts = _pairs_before_row(np.arange(n))
    i = np.searchsorted(row_starts, pairs, side="right") - 1
    j = pairs - row_starts[i]

    entries_filled = np.cumsum(np.where(i == j, 1, 2))
    n_needed = np.searchsorted(entries_filled, n_entries) + 1
    return i[:n_needed], j[:n_needed]
