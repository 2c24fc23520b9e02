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


def states_of(K: IndexedComplex, n: int, simplices: Sequence[SimplexLike]) -> Array:
    """Return the positions of `simplices`, which must be among the first `n`."""
    return _visited(K, n, K.positions(simplices))


def state_of(K: IndexedComplex, n: int, simplex: SimplexLike) -> int:
    """Return the position of one simplex, which a mask may mark."""
    if (marked := _marked(K, n, simplex)) is None:
        return int(states_of(K, n, [simplex])[0])
    if len(marked) != 1:
        raise InvalidInputError(
            f"The mask marks {len(marked):,} states where one is needed. Name one simplex."
        )
    return int(marked[0])


def one_or_many(K: IndexedComplex, n: int, given: Any) -> Array:
    """Return the positions of a collection of simplices, a mask, or a single simplex.

    What can be hashed, such as a tuple, is a single simplex if the complex has it.
    """
    if given is K.nodes:
        return np.arange(len(K.nodes))
    if isinstance(given, Nodes):
        return states_of(K, n, [(label,) for label in given])
    if isinstance(given, tuple) and given and all(getattr(a, "ndim", 0) for a in given):
        return _from_where(K, n, given)
    if (marked := _marked(K, n, given)) is not None:
        return marked
    if is_array(given) and not isinstance(given, np.generic):
        series = as_series(given)
        array = to_numpy(given if series is None else series)
        given = plain_list(np.atleast_1d(array))
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return states_of(K, n, [given])
    if type(given).__hash__ is not None and not isinstance(given, range) and given in K:
        return states_of(K, n, [given])
    return states_of(K, n, list(given))


def ordered_states(K: IndexedComplex, n: int, given: Any, name: str) -> Array:
    """Do as `one_or_many`, where the result follows the order of `given`."""
    states = one_or_many(K, n, given)
    if isinstance(given, set | frozenset) and len(states) > 1:
        warn(
            f"{name} is a set, so the order of the result may differ between runs. Pass "
            "a list."
        )
    return states


def target_set(K: IndexedComplex, n: int, given: Any) -> Array:
    """Return the distinct positions of at least one target."""
    targets = np.unique(one_or_many(K, n, given))
    if len(targets) == 0:
        raise InvalidInputError("There are no targets. Name at least one simplex.")
    return targets


def distribution(K: IndexedComplex, n: int, given: Any, name: str) -> Array:
    """Normalise weights that are given by simplex, or one per state."""
    if isinstance(given, Scores) and given.complex is K and given.span == range(n):
        given = np.asarray(given)
    states, values = located_values(K, given, name, (n,))
    if not (valid := np.isfinite(values) & (values >= 0)).all():
        at = np.flatnonzero(~valid)[:1]
        raise InvalidInputError(
            f"{name} gives {brief(K.cells_at(states[at])[0])} the weight {brief(values[at][0])}. "
            "Weights must be finite numbers, and not negative."
        )
    if n == 0:
        return np.zeros(0)
    if not values.any():
        raise InvalidInputError(
            f"{name} has no positive weight. Give one to at least one simplex."
        )
    total = np.bincount(_visited(K, n, states), values / values.max(), n)
    return total / total.sum()


def start_of(K: IndexedComplex, n: int, start: Any) -> int | Array:
    """Return the one state that `start` names, or the distribution that it gives."""
    if (marked := _marked(K, n, start)) is not None:
        start = np.bincount(marked, minlength=n).astype(float)
    if is_labelled(start):
        return distribution(K, n, start, "start")
    listed = isinstance(start, list | tuple) or (
        is_array(start) and np.ndim(start) == 1
    )
    floats = is_array(start) and listed and to_numpy(start).dtype.kind == "f"
    if floats or (
        listed
        and len(start) == n
        and not 0 <= K.positions([start], strict=False)[0] < n
    ):
        return distribution(K, n, start, "start")
    return state_of(K, n, start)


def _visited(K: IndexedComplex, n: int, states: Array) -> Array:
    if (states >= n).any():
        raise SimplexNotFound(
            f"{brief(K.cells_at(states.max(keepdims=True))[0])} is no state of this walk, which "
            "visits only nodes. Name a node, or use walk='adjacent'."
        )
    return states


def _marked(K: IndexedComplex, n: int, given: Any) -> Array | None:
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
    states, values = located_values(K, given, "The mask", (n, len(K.nodes), len(K)))
    return _visited(K, n, np.sort(states[values != 0]))


def _from_where(K: IndexedComplex, n: int, arrays: tuple[Any, ...]) -> Array:
    """Take the positions that ``numpy.where`` returns, if the labels agree with them."""
    if len(arrays) > 1 or (found := to_numpy(arrays[0])).dtype.kind not in "iu":
        return states_of(K, n, arrays)
    if found.ndim > 1 or not np.array_equal(
        K.positions(found.tolist(), strict=False), found
    ):
        raise InvalidInputError(
            "These look like the positions that numpy.where returns, and differ from the "
            "labels of the nodes there. Pass the mask itself, or a list of labels."
        )
    return _visited(K, n, found.astype(np.int64))
