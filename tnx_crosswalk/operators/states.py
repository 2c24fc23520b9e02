"""From the simplices that a user names to the states of a walk."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import as_float, brief, is_number
from tnx_crosswalk._utils.types import Array, SimplexLike
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.scores import Scores
from tnx_crosswalk.exceptions import InvalidInputError, SimplexNotFound


def states_of(K: IndexedComplex, n: int, simplices: Sequence[SimplexLike]) -> Array:
    """Return the positions of `simplices`, which must be among the first `n`."""
    states = K._indices(simplices)
    if (states >= n).any():
        raise SimplexNotFound(
            f"{brief(simplices[int(states.argmax())])} is no state of this walk, which "
            "visits only nodes. Name a node, or use walk='adjacent'."
        )
    return states


def state_of(K: IndexedComplex, n: int, simplex: SimplexLike) -> int:
    """Return the position of one simplex."""
    return int(states_of(K, n, [simplex])[0])


def one_or_many(K: IndexedComplex, n: int, given: Any) -> Array:
    """Return the positions of a collection of simplices, or of a single one.

    What can be hashed, such as a tuple, is a single simplex if the complex has it.
    """
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return states_of(K, n, [given])
    if given is K.nodes:
        return np.arange(len(K.nodes))
    if type(given).__hash__ is not None and not isinstance(given, range) and given in K:
        return states_of(K, n, [given])
    return states_of(
        K, n, given.tolist() if isinstance(given, np.ndarray) else list(given)
    )


def target_set(K: IndexedComplex, n: int, given: Any) -> Array:
    """Return the distinct positions of at least one target."""
    targets = np.unique(one_or_many(K, n, given))
    if len(targets) == 0:
        raise InvalidInputError("There are no targets. Name at least one simplex.")
    return targets


def distribution(K: IndexedComplex, n: int, given: Any, name: str) -> Array:
    """Normalise a mapping from simplex to weight, or an array with one per state."""
    if isinstance(given, Scores) and given.complex is K and given._covers(n):
        given = np.asarray(given)
    if isinstance(given, Mapping):
        for key, value in given.items():
            if not is_number(value) or not 0 <= as_float(value) < np.inf:
                raise InvalidInputError(
                    f"{name} gives {brief(key)} the weight {brief(value)}. Weights "
                    "must be finite numbers, and not negative."
                )
        states, values = (
            states_of(K, n, list(given)),
            np.fromiter(given.values(), float),
        )
    else:
        states, values = np.arange(n), real_array(given, name)
        if values.shape != (n,):
            raise InvalidInputError(
                f"{name} must be a mapping from simplex to weight, or hold one weight "
                f"for each of the {n} states, not an array of shape {values.shape}."
            )
    if n == 0:
        return np.zeros(0)
    if not values.any():
        raise InvalidInputError(
            f"{name} has no positive weight. Give one to at least one simplex."
        )
    total = np.bincount(states, values / values.max(), n)
    return total / total.sum()


def real_array(given: Any, name: str) -> Array:
    """Return `given` as an array of finite, non-negative floats."""
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.array(None)
    if values.dtype.kind not in "biuf":
        raise InvalidInputError(
            f"{name} must be a mapping from simplex to weight, or an array of real "
            f"numbers, not {brief(given)}."
        )
    if not (valid := np.isfinite(values) & (values >= 0)).all():
        raise InvalidInputError(
            f"{name} holds {brief(values[~valid].flat[0])}. Its entries must be "
            "finite, and not negative."
        )
    return values.astype(float, copy=False)
