"""Growth by preferential attachment.

The complex is built as facet tables. That of dimension k has a row for each k-simplex,
which holds the numbers of its k + 1 facets: first the facet without the simplex's last
vertex, which is its *prefix*, and last the one without its first vertex. While the complex
grows, the simplices of a dimension are numbered in order of birth. They are sorted at the end.
"""

import math
import numbers
from collections.abc import Sequence

import numpy as np

from tnx_crosswalk._runtime.jit import kernel, kernel_helper
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.arrays import offsets_of
from tnx_crosswalk._utils.checks import (
    as_float,
    as_generator,
    brief,
    check_choice,
    check_integer,
    warn,
)
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import ComplexLike, FloatArray, IntArray, Seed
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.classes import faces
from tnx_crosswalk.classes.complex import IndexedComplex, require_simplicial
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.exceptions import InvalidInputError, TooLargeError

#: The most by which the sum of `p` may differ from 1. It allows for rounded fractions.
_SUM_TOLERANCE = 1e-6

#: The bytes for each attachment that are required before the dimensions are drawn.
_BYTES_PER_DRAW = 48

#: The bytes of the random number by which an attachment picks its simplex.
_BYTES_PER_PICK = 8

#: The bytes for each entry of a facet table: an int32 in order of birth, and one sorted.
_BYTES_PER_FACET = 8

#: The bytes for each simplex, beyond its facets, for the work arrays of growing or sorting.
_BYTES_PER_SIMPLEX = 16

#: A first simplex is sized as if it had at most this many nodes. That is far too large
#: already, and spares computing a huge power of 2.
_MAX_SIZED_NODES = 64

#: Beside this attractiveness every degree is lost in rounding, so a larger one picks alike.
#: Its sum over the simplices could overflow.
_MAX_ATTRACTIVENESS = 1e100

_REMEDY = "Lower n, the dimensions in p, or the number of attachments."


def preferential_attachment_complex(
    n: int,
    p: Sequence[float],
    *,
    attachments: int = 1,
    attractiveness: float = 0,
    degree: str = "upper",
    initial: int | ComplexLike | None = None,
    seed: Seed = None,
) -> IndexedComplex:
    """Grow a complex by preferential attachment, in linear time.

    Each new node draws a dimension d, picks a (d−1)-simplex in proportion to its
    degree, and forms a d-simplex with it. If all have degree 0, the pick is uniform.

    Parameters
    ----------
    n : int
        The number of nodes at the end. They are labelled 0 to n − 1, oldest first.
    p : sequence of float
        The probabilities of d = 1, 2, ...; they sum to 1. While the complex has no
        (d−1)-simplex for some d, the draw is among the other dimensions. If none of
        those can be drawn, it takes the highest dimension that is possible.
    attachments : int, default 1
        How many times each new node draws a dimension and picks a simplex. All its picks
        are among the simplices that were there before it, by the degrees that they had
        then. A pick that repeats another, or is a face of another, adds nothing.
    attractiveness : float, default 0
        A number ε ≥ 0. A simplex of dimension 1 or more is picked in proportion to its
        degree + ε, so a larger ε gives smaller hubs. Nodes go by their degree alone.
    degree : {"upper", "total"}, default "upper"
        Count a simplex's cofaces alone, or its faces too.
    initial : int or complex, optional
        The start: a simplex of this dimension, by default ``len(p)``; or a complex,
        whose nodes are renumbered in order and whose weights are dropped.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness.

    Returns
    -------
    IndexedComplex
        The complex.

    Raises
    ------
    TooLargeError
        If it might not fit in memory. Room is needed as if no attachments shared a face.

    Warns
    -----
    InputWarning
        If `attractiveness` has no effect, because `p` picks only nodes.

    See Also
    --------
    sweep, ternary_grid

    Notes
    -----
    With all of `p` on one dimension and the default options, this is Bianconi and
    Rahmede's network geometry with flavor 1. With ``p=(1,)`` and ``attachments=m``, it
    is the Barabási–Albert graph.

    References
    ----------
    D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across Dimensions: Exploring
    Simplicial Complexes*, arXiv:2601.16086.

    Examples
    --------
    >>> cw.preferential_attachment_complex(50, (0, 0, 1), seed=1).shape
    (50, 144, 142, 47)
    >>> cw.preferential_attachment_complex(50, (0, 1), attachments=2, seed=1).shape
    (50, 179, 95)
    """
    n = check_integer(n, "n", 1)
    probabilities = _check_probabilities(p)
    attachments = check_integer(attachments, "attachments", 1)
    attractiveness = _check_attractiveness(attractiveness, probabilities)
    rng = as_generator(seed)
    count_faces = check_choice(degree, "degree", ("upper", "total")) == "total"
    if initial is None:
        initial = len(probabilities)
    start = _initial_complex(initial, n)

    # The dimensions alone bound the size of the complex, so it is checked before it is built.
    _check_size(n, _BYTES_PER_DRAW * n * attachments)
    n_new_nodes = n - start.shape[0]
    dims = _draw_dimensions(n_new_nodes, attachments, probabilities, start.dim, rng)
    tables = _grown_tables(start, dims, count_faces, attractiveness, rng)
    return IndexedComplex(np.arange(n), _sort_tables(tables))


def _grown_tables(
    start: IndexedComplex,
    dims: IntArray,
    count_faces: bool,
    attractiveness: float,
    rng: np.random.Generator,
) -> list[IntArray]:
    """Attach a node to `start` for each row of `dims`. Return the tables in order of birth."""
    shape = _largest_shape(start, dims)
    # Nodes have no facets.
    widths = [0] + [k + 1 for k in range(1, len(shape))]
    table_sizes = [width * count for width, count in zip(widths, shape, strict=True)]
    memory = (
        _BYTES_PER_FACET * sum(table_sizes)
        + _BYTES_PER_SIMPLEX * sum(shape)
        + _BYTES_PER_PICK * dims.size
    )
    _check_size(sum(shape), memory)

    table_starts = offsets_of(table_sizes)
    tables = np.empty(table_starts[-1], np.int32)
    for k in range(1, start.dim + 1):
        facets = start.faces_between(k - 1, k)[0]
        tables[table_starts[k] : table_starts[k] + len(facets)] = facets
    counts = np.zeros(len(shape) + 1, np.int64)
    counts[: start.dim + 1] = start.shape

    # The weight that a simplex of each dimension has in a pick, beside its cofaces.
    base_weights = np.zeros(len(shape))
    base_weights[1:] = attractiveness
    if count_faces:
        base_weights += widths

    # Only several attachments of one node can meet the same face twice.
    may_share_faces = dims.shape[1] > 1
    latest_joins = np.full(sum(shape) if may_share_faces else 0, -1, np.int32)

    grow = _grow.sized(4 * len(tables))
    uniforms = rng.random(dims.shape)
    grow(
        dims,
        uniforms,
        base_weights,
        tables,
        table_starts,
        counts,
        latest_joins,
        offsets_of(shape),
    )

    filled_tables = []
    for k, width in enumerate(widths):
        entries = tables[table_starts[k] : table_starts[k] + width * counts[k]]
        filled_tables.append(entries.reshape(counts[k], width))
    return filled_tables


def _check_attractiveness(value: object, probabilities: FloatArray) -> float:
    """Return the attractiveness as a float, and warn if it applies to no pick."""
    attractiveness = as_float(value)
    if not 0 <= attractiveness < math.inf:
        raise InvalidInputError(
            mention("attractiveness")
            + f" must be a finite number of at least 0, not {brief(value)}."
        )

    picks_only_nodes = not probabilities[1:].any()
    if attractiveness > 0 and picks_only_nodes:
        warn(
            mention("attractiveness")
            + " has no effect: it applies to edges and larger simplices, and this "
            + mention("p")
            + " picks only nodes. Leave it out, or give a higher dimension a chance, as in "
            + advise(p=(0.5, 0.5))
            + "."
        )
    return min(attractiveness, _MAX_ATTRACTIVENESS)


def _check_probabilities(p: object) -> FloatArray:
    """Return `p` as a vector, if it is a probability distribution."""
    try:
        probabilities = np.array(p, float)
    except (TypeError, ValueError):
        probabilities = np.zeros(0)

    is_distribution = (
        probabilities.ndim == 1
        and (probabilities >= 0).all()
        and abs(probabilities.sum() - 1) <= _SUM_TOLERANCE
    )
    if not is_distribution:
        raise InvalidInputError(
            mention("p")
            + " must list the probabilities of the dimensions 1, 2, ..., which are not "
            f"negative and sum to 1, such as (0.5, 0, 0.5); not {brief(p)}."
        )
    return probabilities


def _initial_complex(initial: int | ComplexLike, n: int) -> IndexedComplex:
    """Return the complex from which the growth to `n` nodes starts."""
    if not isinstance(initial, numbers.Number):
        start = as_complex(initial)
        require_simplicial(start, "Growth by attachment")
        _check_initial_nodes(len(start.labels), n)
        return start

    n_nodes = check_integer(initial, "initial") + 1
    _check_initial_nodes(n_nodes, n)
    n_subsets = 2 ** min(n_nodes, _MAX_SIZED_NODES)
    _check_size(n_subsets - 1, _BYTES_PER_FACET * n_nodes * n_subsets)
    return as_complex([range(n_nodes)], max_simplices=None)


def _check_initial_nodes(n_nodes: int, n: int) -> None:
    if not 0 < n_nodes <= n:
        raise InvalidInputError(
            f"The start has {n_nodes} nodes, and must have from 1 to n={n}. Raise n, or "
            "pass another start as " + advise("initial", initial=...) + "."
        )


def _check_size(n_simplices: int, n_bytes: int) -> None:
    """Raise `TooLargeError` unless the simplices can be numbered and the memory is free."""
    max_simplices = Limits(None, None).max_count
    if n_simplices > max_simplices:
        raise TooLargeError(
            f"The complex needs room for {n_simplices:,} simplices, more than the "
            f"{max_simplices:,} that can be numbered. {_REMEDY}"
        )
    require_memory(n_bytes, "Growing the complex", _REMEDY)


def _draw_dimensions(
    count: int,
    attachments: int,
    probabilities: FloatArray,
    top_dim: int,
    rng: np.random.Generator,
) -> IntArray:
    """Draw a row of dimensions for each new node, at most one above the highest before it.

    All remaining rows are drawn at once. They stand up to the first that raises the
    dimension of the complex, `top_dim`, and those after it are drawn again.
    """
    dims = np.empty((count, attachments), np.int64)
    done = 0
    while done < count:
        possible = probabilities[: top_dim + 1]
        if possible.any():
            conditional = possible / possible.sum()
            dims[done:] = 1 + rng.choice(
                len(possible), dims[done:].shape, p=conditional
            )
        else:
            dims[done:] = top_dim + 1

        rises = np.flatnonzero(dims[done:] > top_dim)
        if len(rises) == 0:
            break
        done += int(rises[0]) // attachments + 1
        top_dim += 1
    return dims


def _largest_shape(start: IndexedComplex, dims: IntArray) -> list[int]:
    """Count the simplices of each dimension, if no attachments of a node share a face.

    With one attachment that is exact. Python's integers are used, which cannot overflow.
    """
    times_drawn = np.bincount(dims.ravel(), minlength=start.dim + 1).tolist()
    shape = [int(start.shape[0]) + len(dims)]
    for k in range(1, len(times_drawn)):
        # A new k-simplex joins the new node to k of the d older nodes of a d-simplex.
        count = sum(times * math.comb(d, k) for d, times in enumerate(times_drawn))
        if k <= start.dim:
            count += int(start.shape[k])
        shape.append(count)
    return shape


def _sort_tables(tables: list[IntArray]) -> list[IntArray]:
    """Return the facet table of each dimension, with the simplices in lexicographic order."""
    n = len(tables[0])
    sorted_tables = [faces.node_table(n)]
    facet_index = np.arange(n, dtype=np.int32)
    for by_birth in tables[1:]:
        index = np.empty(len(by_birth), np.int32)
        table = np.empty_like(by_birth)
        starts = np.zeros(len(facet_index) + 1, np.int32)
        sort = _sort_by_prefix.sized(2 * by_birth.size)
        sort(by_birth, facet_index, starts, index, table)
        sorted_tables.append(table)
        facet_index = index
    return sorted_tables


@kernel_helper
def _bit_count(mask: int) -> int:
    count = 0
    while mask:
        # This clears the lowest bit that is set.
        mask &= mask - 1
        count += 1
    return count


@kernel_helper
def _list_faces(
    d: int, tables: IntArray, table_starts: IntArray, face_of: IntArray
) -> None:
    """Fill `face_of` for all subsets of `d` vertices, given its entry for the whole set."""
    # A face comes before its facets. Masks 1 and 2 are single vertices, which have none.
    for mask in range((1 << d) - 1, 2, -1):
        k = _bit_count(mask) - 1
        if k == 0:
            continue
        entry = table_starts[k] + (k + 1) * face_of[mask]
        for bit in range(d - 1, -1, -1):
            if (mask >> bit) & 1:
                face_of[mask ^ (1 << bit)] = tables[entry]
                entry += 1


@kernel_helper
def _pick(
    d: int,
    uniform: float,
    base_weight: float,
    tables: IntArray,
    table_starts: IntArray,
    counts: IntArray,
) -> int:
    """Pick a (d−1)-simplex in proportion to its number of cofaces plus `base_weight`.

    Only the first ``counts[k]`` simplices of each dimension k are considered.
    """
    # A simplex appears in the table of dimension d once for each coface, so each of those
    # entries is a ticket. After them come `base_weight` tickets for every simplex.
    coface_tickets = (d + 1) * counts[d]
    if coface_tickets == 0:
        # All degrees are equal, and perhaps 0.
        return int(uniform * counts[d - 1])

    ticket = uniform * (coface_tickets + base_weight * counts[d - 1])
    if ticket < coface_tickets:
        return int(tables[table_starts[d] + int(ticket)])
    # Rounding may carry the last ticket past the end.
    return min(int((ticket - coface_tickets) / base_weight), counts[d - 1] - 1)


@kernel_helper
def _write_join(
    d: int,
    mask: int,
    entry: int,
    tables: IntArray,
    face_of: IntArray,
    join_of: IntArray,
) -> None:
    """Write the facets of the join of a face with the new node, from ``tables[entry]`` on."""
    tables[entry] = face_of[mask]
    for bit in range(d - 1, -1, -1):
        if (mask >> bit) & 1:
            entry += 1
            tables[entry] = join_of[mask ^ (1 << bit)]


@kernel
def _grow(
    dims: IntArray,
    uniforms: FloatArray,
    base_weights: FloatArray,
    tables: IntArray,
    table_starts: IntArray,
    counts: IntArray,
    latest_joins: IntArray,
    join_starts: IntArray,
) -> None:
    """Attach one node for each row of `dims`, and append the new simplices to the facet tables.

    The table of dimension k begins at ``tables[table_starts[k]]``, and has ``counts[k]`` rows so
    far. `uniforms` holds a random number in [0, 1) for each attachment. A k-simplex weighs
    ``base_weights[k]`` more than its number of cofaces.

    ``latest_joins[join_starts[k] + i]`` is the number of the latest join of k-simplex i with a
    new node, or -1. It is not used if each node has one attachment.
    """
    # A subset of the vertices of the picked simplex is a bit mask. These arrays give the
    # number of that face, and of its join with the new node.
    max_dim = len(counts) - 2
    face_of = np.empty(1 << max_dim, np.int64)
    join_of = np.empty_like(face_of)
    counts_before = np.empty_like(counts)
    attachments = dims.shape[1]

    for step in range(len(dims)):
        for k in range(len(counts)):
            counts_before[k] = counts[k]
        # The join of the empty face is the new node itself.
        join_of[0] = counts[0]
        counts[0] += 1

        for draw in range(attachments):
            d = dims[step, draw]
            whole = (1 << d) - 1
            uniform = uniforms[step, draw]
            face_of[whole] = _pick(
                d, uniform, base_weights[d - 1], tables, table_starts, counts_before
            )
            _list_faces(d, tables, table_starts, face_of)

            # Join every face to the new node, unless an earlier attachment has done so.
            for mask in range(1, whole + 1):
                k = _bit_count(mask)
                if attachments > 1:
                    slot = join_starts[k - 1] + face_of[mask]
                    is_joined = latest_joins[slot] >= counts_before[k]
                    if is_joined:
                        join_of[mask] = latest_joins[slot]
                        continue
                    latest_joins[slot] = counts[k]

                join_of[mask] = counts[k]
                counts[k] += 1
                entry = table_starts[k] + (k + 1) * join_of[mask]
                _write_join(d, mask, entry, tables, face_of, join_of)


@kernel
def _sort_by_prefix(
    by_birth: IntArray,
    facet_index: IntArray,
    starts: IntArray,
    index: IntArray,
    table: IntArray,
) -> None:
    """Sort the facet table `by_birth` into `table`, and write each simplex's new `index`.

    `facet_index` is the new index of each simplex one dimension lower, and `starts` comes as
    zeros. Simplices with the same prefix were born in the order of their last nodes, so a
    stable counting sort by prefix gives the lexicographic order.
    """
    # `index` holds the prefixes at first.
    for i in range(len(by_birth)):
        index[i] = facet_index[by_birth[i, 0]]
        starts[index[i] + 1] += 1

    for prefix in range(1, len(starts)):
        starts[prefix] += starts[prefix - 1]

    for i in range(len(by_birth)):
        prefix = index[i]
        index[i] = starts[prefix]
        starts[prefix] += 1

    for i in range(len(by_birth)):
        for column in range(by_birth.shape[1]):
            table[index[i], column] = facet_index[by_birth[i, column]]
