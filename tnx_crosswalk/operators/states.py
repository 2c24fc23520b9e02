"""From the simplices that a user names, marks or weighs to the states of a walk."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.interop import (
    as_series,
    is_array,
    plain,
    plain_list,
    to_numpy,
)
from tnx_crosswalk._utils.types import Array, SimplexLike
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.labels import Nodes
from tnx_crosswalk.classes.scores import Scores
from tnx_crosswalk.classes.values import is_labelled, located_values
from tnx_crosswalk.exceptions import InvalidInputError, SimplexNotFound


def states_of(
    K: IndexedComplex, span: range, simplices: Sequence[SimplexLike]
) -> Array:
    """Return the places of `simplices` in the `span` of the walk's states, as all here do."""
    return _visited(K, span, K.positions(simplices))


def state_of(K: IndexedComplex, span: range, simplex: SimplexLike) -> int:
    """Return the position of one simplex, which a mask may mark."""
    if (marked := _marked(K, span, simplex)) is None:
        return int(states_of(K, span, [simplex])[0])
    if len(marked) != 1:
        raise InvalidInputError(
            f"The mask marks {len(marked):,} states where one is needed. Name one simplex."
        )
    return int(marked[0])


def one_or_many(K: IndexedComplex, span: range, given: Any) -> Array:
    """Return the positions of a collection of simplices, a mask, or a single simplex.

    What can be hashed, such as a tuple, is a single simplex if the complex has it.
    """
    if given is K.nodes:
        return _visited(K, span, np.arange(len(K.nodes)))
    if isinstance(given, Nodes):
        return states_of(K, span, [(label,) for label in given])
    if isinstance(given, tuple) and given and all(getattr(a, "ndim", 0) for a in given):
        return _from_where(K, span, given)
    if (marked := _marked(K, span, given)) is not None:
        return marked
    if is_array(given) and not isinstance(given, np.generic):
        series = as_series(given)
        array = to_numpy(given if series is None else series)
        given = plain_list(np.atleast_1d(array))
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return states_of(K, span, [given])
    if type(given).__hash__ is not None and not isinstance(given, range) and given in K:
        return states_of(K, span, [given])
    return states_of(K, span, list(given))


def ordered_states(K: IndexedComplex, span: range, given: Any, name: str) -> Array:
    """Do as `one_or_many`, where the result follows the order of `given`."""
    states = one_or_many(K, span, given)
    if isinstance(given, set | frozenset) and len(states) > 1:
        warn(
            f"{name} is a set, so the order of the result may differ between runs. Pass "
            "a list."
        )
    return states


def target_set(K: IndexedComplex, span: range, given: Any) -> Array:
    """Return the distinct positions of at least one target."""
    targets = np.unique(one_or_many(K, span, given))
    if len(targets) == 0:
        raise InvalidInputError("There are no targets. Name at least one simplex.")
    return targets


def lowest_states(K: IndexedComplex, span: range) -> Array:
    """Return the nodes, or all states of a walk that stays within another rank."""
    return np.arange(len(span) if span.start else len(K.labels))


def distribution(K: IndexedComplex, span: range, given: Any, name: str) -> Array:
    """Normalise weights that are given by simplex, or one per state."""
    if isinstance(given, Scores) and given.complex is K and given.span == span:
        given = np.asarray(given)
    states, values = located_values(K, given, name, (span,))
    if not (valid := np.isfinite(values) & (values >= 0)).all():
        at = np.flatnonzero(~valid)[:1]
        raise InvalidInputError(
            f"{name} gives {brief(K.cells_at(states[at])[0])} the weight {brief(values[at][0])}. "
            "Weights must be finite numbers, and not negative."
        )
    if not span:
        return np.zeros(0)
    if not values.any():
        raise InvalidInputError(
            f"{name} has no positive weight. Give one to at least one simplex."
        )
    total = np.bincount(_visited(K, span, states), values / values.max(), len(span))
    return total / total.sum()


def start_of(K: IndexedComplex, span: range, start: Any) -> int | Array:
    """Return the one state that `start` names, or the distribution that it gives."""
    if (marked := _marked(K, span, start)) is not None:
        start = np.bincount(marked, minlength=len(span)).astype(float)
    if is_labelled(start):
        return distribution(K, span, start, "start")
    listed = isinstance(start, list | tuple) or (
        is_array(start) and np.ndim(start) == 1
    )
    floats = is_array(start) and listed and to_numpy(start).dtype.kind == "f"
    if floats or (
        listed
        and len(start) == len(span)
        and int(K.positions([start], strict=False)[0]) not in span
    ):
        return distribution(K, span, start, "start")
    return state_of(K, span, start)


def _visited(K: IndexedComplex, span: range, states: Array) -> Array:
    if len(strays := states[(states < span.start) | (states >= span.stop)]):
        cells = f"cells of rank {K.ranks[span.start]}" if span.start else "nodes"
        raise SimplexNotFound(
            f"{brief(K.cells_at(strays[-1:])[0])} is no state of this walk, which visits "
            f"only {cells}. Name one of these, or use walk='adjacent'."
        )
    return states - span.start


def _marked(K: IndexedComplex, span: range, given: Any) -> Array | None:
    """Return the states that a boolean mask marks; None if `given` is no mask."""
    if isinstance(given, Mapping) and not isinstance(given, Scores):
        flags: Any = given.values()
    elif is_array(given):
        array = to_numpy(given)
        flags = array.flat[:1] if array.dtype != object else array.flat
        flags = list(flags) if array.ndim else []
    else:
        flags = given if isinstance(given, list | tuple) else []
    if not flags or not all(isinstance(plain(flag), bool) for flag in flags):
        return None
    if len(K.nodes) <= 2 and all(isinstance(label, bool) for label in K.nodes):
        return None  # the nodes themselves are True and False
    states, values = located_values(
        K, given, "The mask", (span, K.span(0), range(len(K)))
    )
    return _visited(K, span, np.sort(states[values != 0]))


def _from_where(K: IndexedComplex, span: range, arrays: tuple[Any, ...]) -> Array:
    """Take the positions that ``numpy.where`` returns, if the labels agree with them."""
    if len(arrays) > 1 or (found := to_numpy(arrays[0])).dtype.kind not in "iu":
        return states_of(K, span, arrays)
    if found.ndim > 1 or not np.array_equal(
        K.positions(found.tolist(), strict=False), found
    ):
        raise InvalidInputError(
            "These look like the positions that numpy.where returns, and differ from the "
            "labels of the nodes there. Pass the mask itself, or a list of labels."
        )
    return _visited(K, span, found.astype(np.int64))
