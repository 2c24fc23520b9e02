"""The points of a grid, and the fingerprints that identify values across runs.

The seed of a task is derived from the fingerprint of its point, and checkpoints store
fingerprints. So the fingerprint of a value must never change, not even between releases.
"""

import functools
import hashlib
import itertools
import json
import math
import numbers
from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.checks import brief, check_integer
from tnx_crosswalk.classes.communities import Communities
from tnx_crosswalk.classes.complex import IndexedComplex, with_metadata
from tnx_crosswalk.classes.metadata import Metadata
from tnx_crosswalk.classes.numbered import number_of_cell
from tnx_crosswalk.classes.scores import Scores
from tnx_crosswalk.classes.walk import Walk
from tnx_crosswalk.exceptions import InvalidInputError

#: The fields that a sweep adds to each task, and that no parameter can therefore be named.
_RESERVED_NAMES = ("seed", "repeat")

#: The bytes that a point of a ternary grid is taken to need: a tuple of three floats.
_BYTES_PER_TERNARY_POINT = 160.0

#: The bytes that a task is taken to need, for the dicts of its parameters and its record.
_BYTES_PER_TASK = 1000.0


class GridPoint(NamedTuple):
    """One combination of the values in a grid."""

    parameters: dict[str, object]
    fingerprint: str


def ternary_grid(divisions: int) -> list[tuple[float, float, float]]:
    """List evenly spaced points (p₁, p₂, p₃) of the triangle p₁ + p₂ + p₃ = 1.

    Parameters
    ----------
    divisions : int
        The number of steps along each side.

    Returns
    -------
    list of tuple
        The points, corners included.

    See Also
    --------
    sweep, plot_ternary

    Examples
    --------
    >>> cw.ternary_grid(2)[:3]
    [(0.0, 0.0, 1.0), (0.0, 0.5, 0.5), (0.0, 1.0, 0.0)]
    """
    n = check_integer(divisions, "divisions", 1)
    memory = _BYTES_PER_TERNARY_POINT * n * n / 2
    require_memory(memory, f"A triangle of {n:,} divisions", "Lower divisions.")
    return [
        (i / n, j / n, (n - i - j) / n) for i in range(n + 1) for j in range(n + 1 - i)
    ]


def grid_points(grid: object, repeats: int) -> list[GridPoint]:
    """Check `grid`, and return its Cartesian product. The last name varies fastest.

    `repeats` serves only to check that the tasks will fit in memory.
    """
    if not isinstance(grid, Mapping):
        raise InvalidInputError(
            f"grid must map each name to its values, as {{'n': [20, 50]}} does, not {brief(grid)}."
        )
    axes = [_axis(name, values) for name, values in grid.items()]

    n_tasks = repeats * math.prod(map(len, axes))
    task = f"A sweep of {n_tasks:,} tasks"
    require_memory(_BYTES_PER_TASK * n_tasks, task, "Use a coarser grid.")

    points = []
    for combination in itertools.product(*axes):
        parameters = {}
        fingerprints = {}
        for name, (value, digest) in zip(grid, combination, strict=True):
            parameters[name] = value
            fingerprints[name] = digest
        points.append(GridPoint(parameters, fingerprint(fingerprints)))
    return points


def _axis(name: object, values: object) -> list[tuple[object, str]]:
    """Check one parameter of a grid, and return each of its values with its fingerprint."""
    if not isinstance(name, str) or name in _RESERVED_NAMES:
        raise InvalidInputError(
            f"{brief(name)} cannot name a parameter. Use a string other than "
            f"{_RESERVED_NAMES}, which the sweep supplies."
        )

    # These can be iterated, but are more likely meant as one value, or have no order.
    looks_like_one_value = isinstance(values, str | bytes | Mapping | Set)
    if looks_like_one_value or not isinstance(values, Iterable):
        raise InvalidInputError(
            f"The values of {name!r} must be in a list, even a single one, not {brief(values)}."
        )
    return [(unwrap_scalar(value), fingerprint(value)) for value in values]


def unwrap_scalar(value: object) -> object:
    """Turn a NumPy scalar into the built-in type, and return anything else as it is."""
    if isinstance(value, np.generic):
        return value.item()
    return value


def fingerprint(value: object) -> str:
    """Return a digest that equal values share, in any process."""
    return hashlib.sha256(json.dumps(_canonical(value)).encode()).hexdigest()


def _canonical(value: object) -> object:
    """Return a form of `value` that JSON can write, and that equal values share."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()

    if value is None or isinstance(value, str | numbers.Integral):
        return value
    if isinstance(value, float):
        # 2.0 is the same point as 2.
        return int(value) if value.is_integer() else value
    if isinstance(value, Mapping):
        return {"mapping": sorted(map(fingerprint, value.items()))}
    if isinstance(value, Set):
        return {"set": sorted(map(fingerprint, value))}
    if isinstance(value, list | tuple | range):
        items = [_canonical(item) for item in value]
        number = number_of_cell(value)
        return {"numbered": [items, number]} if number else items
    return _canonical_object(value)


def _canonical_object(value: Any) -> dict[str, object]:
    """Return the canonical form of what is neither a number, text nor a container."""
    if isinstance(value, Walk):
        kind = "directed walk" if value.directed else "walk"
        return {kind: _canonical([value.function, value.arguments, value.rank])}
    if isinstance(value, functools.partial):
        return {"partial": _canonical([value.func, value.args, value.keywords])}

    if hasattr(value, "__qualname__"):
        # A function is known by its name, so that it can be fixed and its sweep resumed.
        if value.__name__ != "<lambda>":
            return {"function": value.__qualname__}
        # A lambda has only its code to be known by. Nested code objects are left out.
        code = value.__code__
        constants = [item for item in code.co_consts if not hasattr(item, "co_code")]
        return {"lambda": _canonical([code.co_code.hex(), code.co_names, constants])}

    # The pickle of a networkx graph holds its caches, which change as it is used.
    if hasattr(value, "adj") and hasattr(value, "edges"):
        return {"graph": _canonical([list(value.nodes), list(value.edges(data=True))])}
    return {"object": _hash_pickle(value)}


def _hash_pickle(value: object) -> str:
    """Return joblib's hash of `value`, with each complex in it stripped of its metadata.

    A complex is thus known by its cells and weights, however it was read. Likewise scores
    are known without their name, and communities as a plain list.
    """
    from joblib.hashing import NumpyHasher

    class Hasher(NumpyHasher):
        def save(self, obj: object) -> None:
            if isinstance(obj, IndexedComplex):
                obj = with_metadata(obj, Metadata())
            elif isinstance(obj, Scores) and obj.name is not None:
                obj = obj.with_name(None)
            elif isinstance(obj, Communities):
                obj = list(obj)
            super().save(obj)

    return Hasher().hash(value)
