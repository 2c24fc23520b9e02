"""From the simplices that a user names, masks or weights to the states of a walk.

Each cell has a *position* in the complex. A walk visits a contiguous range of positions, its
`span`: all cells, or those of one rank. A *state* is an index into that range, so state 0 is
the cell at ``span.start``. The functions here take user input, check it and return states.
"""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.interop import (
    as_series,
    is_array,
    is_mapping,
    plain,
    plain_list,
    to_numpy,
)
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray, SimplexLike
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.groups import ByGroup
from tnx_crosswalk.classes.labels import Nodes
from tnx_crosswalk.classes.scores import Scores
from tnx_crosswalk.classes.values import indexed_by_cell, is_labelled, located_values
from tnx_crosswalk.exceptions import InvalidInputError, SimplexNotFound


def states_of(
    K: IndexedComplex, span: range, simplices: Sequence[SimplexLike]
) -> IntArray:
    """Return the state of each of the `simplices`."""
    return _states_at(K, span, K.positions(simplices))


def state_of(K: IndexedComplex, span: range, simplex: SimplexLike) -> int:
    """Return the state of one simplex, or the single state that a boolean mask marks."""
    marked = _masked_states(K, span, simplex)
    if marked is None:
        return int(states_of(K, span, [simplex])[0])
    if len(marked) != 1:
        raise InvalidInputError(
            f"The mask marks {len(marked):,} states where one is needed. Name one simplex."
        )
    return int(marked[0])


def select_states(K: IndexedComplex, span: range, selection: object) -> IntArray:
    """Return the states of a collection of simplices, of a boolean mask, or of one simplex.

    A hashable collection, such as a tuple, is one simplex if the complex contains it.
    """
    if selection is K.nodes:
        return _states_at(K, span, np.arange(len(K.nodes)))
    if isinstance(selection, Nodes):
        # These are the nodes of another complex. They are never one simplex.
        return states_of(K, span, [(label,) for label in selection])
    if isinstance(selection, tuple) and _holds_only_arrays(selection):
        return _states_from_where(K, span, selection)

    marked = _masked_states(K, span, selection)
    if marked is not None:
        return marked
    return states_of(K, span, _listed_simplices(K, selection))


def ordered_states(
    K: IndexedComplex, span: range, selection: object, name: str
) -> IntArray:
    """Return the selected states in the user's order, with a warning if that is a set's."""
    states = select_states(K, span, selection)
    if isinstance(selection, set | frozenset) and len(states) > 1:
        warn(
            f"{name} is a set, so the order of the result may differ between runs. Pass "
            "a list."
        )
    return states


def target_set(K: IndexedComplex, span: range, selection: object) -> IntArray:
    """Return the selected states, sorted and distinct. There must be at least one."""
    targets = np.unique(select_states(K, span, selection))
    if len(targets) == 0:
        raise InvalidInputError("There are no targets. Name at least one simplex.")
    return targets


def visits_nodes(span: range) -> bool:
    """Tell whether a walk's states include the nodes, which come first in a complex."""
    return span.start == 0


def default_states(K: IndexedComplex, span: range) -> IntArray:
    """Return the states of the nodes, or all states of a walk that does not visit them."""
    if visits_nodes(span):
        return np.arange(len(K.labels))
    return np.arange(len(span))


def states_of_rank(K: IndexedComplex, span: range, rank: int) -> range:
    """Return the states that are cells of one rank, which may be none."""
    cells = K.span(rank)
    start = max(cells.start, span.start)
    stop = min(cells.stop, span.stop)
    return range(start - span.start, stop - span.start)


def distribution_of(
    K: IndexedComplex, span: range, weights: object, name: str
) -> FloatArray:
    """Return a probability for each state, from weights by simplex or in state order.

    `name` is what error messages call the argument.
    """
    positions, values = located_values(K, weights, name, (span,))

    valid = np.isfinite(values) & (values >= 0)
    if not valid.all():
        first_invalid = valid.argmin()
        cell = K.cells_at([positions[first_invalid]])[0]
        raise InvalidInputError(
            f"{name} gives {brief(cell)} the weight {brief(values[first_invalid])}. "
            "Weights must be finite numbers, and not negative."
        )
    if not span:
        return np.zeros(0)
    if not values.any():
        raise InvalidInputError(
            f"{name} has no positive weight. Give one to at least one simplex."
        )

    # Dividing by the largest weight first keeps the sum from overflowing.
    totals = np.bincount(
        _states_at(K, span, positions), values / values.max(), minlength=len(span)
    )
    return totals / totals.sum()


def start_of(K: IndexedComplex, span: range, start: object) -> int | FloatArray:
    """Return the one state that `start` names, or else its distribution over the states."""
    marked = _masked_states(K, span, start)
    if marked is not None:
        start = np.bincount(marked, minlength=len(span)).astype(float)
    if is_labelled(start) or _is_weight_vector(K, span, start):
        return distribution_of(K, span, start, "start")
    return state_of(K, span, start)


def _is_weight_vector(K: IndexedComplex, span: range, start: SimplexLike) -> bool:
    """Tell whether a sequence holds a weight for each state, and not the nodes of a simplex.

    An array of floats always holds weights. Any other sequence does if it has one entry for
    each state and names no simplex that the walk visits.
    """
    if not isinstance(start, list | tuple):
        if not is_array(start) or np.ndim(start) != 1:
            return False
        if to_numpy(start).dtype.kind == "f":
            return True
    if len(start) != len(span):
        return False
    position = int(K.positions([start], strict=False)[0])
    return position not in span


def _listed_simplices(K: IndexedComplex, selection: object) -> list[SimplexLike]:
    """Return a simplex, or a collection or an array of simplices, as a list of simplices."""
    if isinstance(selection, ByGroup):
        return list(K.from_groups(selection, combine=tuple))
    if is_array(selection) and not isinstance(selection, np.generic):
        series = as_series(selection)
        array = to_numpy(selection if series is None else series)
        return plain_list(np.atleast_1d(array))
    if isinstance(selection, str | bytes) or not isinstance(selection, Iterable):
        return [selection]

    has_hash = type(selection).__hash__ is not None
    if has_hash and not isinstance(selection, range) and selection in K:
        return [selection]
    return list(selection)


def _states_at(K: IndexedComplex, span: range, positions: IntArray) -> IntArray:
    """Convert positions to states, or raise if the walk does not visit one of them."""
    outside = positions[(positions < span.start) | (positions >= span.stop)]
    if len(outside):
        cell = K.cells_at(outside[-1:])[0]
        visited = (
            "nodes" if visits_nodes(span) else f"cells of rank {K.ranks[span.start]}"
        )
        raise SimplexNotFound(
            f"{brief(cell)} is no state of this walk, which visits only {visited}. "
            "Name one of these, or use " + advise(walk="adjacent") + "."
        )
    return positions - span.start


def _masked_states(K: IndexedComplex, span: range, mask: object) -> IntArray | None:
    """Return the sorted states that a boolean mask marks, or None if it is not a mask."""
    if not holds_only_booleans(indexed_by_cell(mask)):
        return None
    # If the nodes themselves are called True and False, booleans are labels.
    if len(K.nodes) <= 2 and all(isinstance(label, bool) for label in K.nodes):
        return None

    # A mask without labels may cover the states, the nodes or all cells.
    spans = (span, K.span(0), range(len(K)))
    positions, flags = located_values(K, mask, "The mask", spans)
    return _states_at(K, span, np.sort(positions[flags != 0]))


def holds_only_booleans(container: object) -> bool:
    """Tell whether this is a mapping, array, list or tuple of one or more booleans."""
    values: Collection[object]
    if is_mapping(container) and not isinstance(container, Scores):
        values = container.values()
    elif is_array(container):
        array = to_numpy(container)
        if array.ndim == 0:
            return False
        if array.dtype != object:
            return array.dtype == bool and array.size > 0
        values = list(array.flat)
    elif isinstance(container, list | tuple):
        values = container
    else:
        return False
    return len(values) > 0 and all(isinstance(plain(value), bool) for value in values)


def _holds_only_arrays(items: tuple[object, ...]) -> bool:
    return len(items) > 0 and all(getattr(item, "ndim", 0) for item in items)


def _states_from_where(
    K: IndexedComplex, span: range, arrays: tuple[Array, ...]
) -> IntArray:
    """Return the states for a tuple of arrays, which may be the result of ``numpy.where``.

    That is one array of integers. These could be positions or labels, so they are accepted
    only if both readings agree. In any other tuple, each array is a simplex.
    """
    if len(arrays) > 1:
        return states_of(K, span, arrays)
    indices = to_numpy(arrays[0])
    if indices.dtype.kind not in "iu":
        return states_of(K, span, arrays)

    readings_agree = indices.ndim == 1 and np.array_equal(
        K.positions(indices.tolist(), strict=False), indices
    )
    if not readings_agree:
        raise InvalidInputError(
            "These look like the positions that numpy.where returns, and differ from the "
            "labels of the nodes there. Pass the mask itself, or a list of labels."
        )
    return _states_at(K, span, indices.astype(np.int64))
