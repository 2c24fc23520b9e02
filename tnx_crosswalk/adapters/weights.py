"""Putting weights on a complex."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import as_float, brief, is_number
from tnx_crosswalk._utils.types import SimplexLike
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.exceptions import InvalidInputError

Records = Iterable[tuple[Collection[Any], Mapping[Any, Any]]]


class MissingAttribute(InvalidInputError):
    """No simplex has the attribute that should give the weights."""


def missing_attribute(name: str, known: Iterable[Any]) -> InvalidInputError:
    """Return the error for a weight attribute that no simplex has."""
    listed = ", ".join(sorted(map(brief, set(known)))[:12]) or "none"
    return MissingAttribute(
        f"weight={name!r}: no simplex has that attribute. Those present: {listed}."
    )


def weigh_by_attribute(
    K: IndexedComplex, records: Records, name: str, limits: Limits
) -> IndexedComplex:
    """Weigh `K` from pairs of a simplex and its attributes; repeats add up."""
    simplices, values, known = [], [], set[Any]()
    for nodes, attributes in records:
        simplex = tuple(dict.fromkeys(nodes))
        known.update(attributes)
        if simplex and limits.allows(len(simplex) - 1):
            simplices.append(simplex)
            values.append(_checked(simplex, attributes.get(name, 1.0)))
    if name not in known and len(K):
        raise missing_attribute(name, known)
    return _weighted(K, simplices, values)


def weigh_by_mapping(
    K: IndexedComplex, weights: Mapping[Any, Any], limits: Limits
) -> IndexedComplex:
    """Weigh `K` from a mapping, passing over the simplices that `max_dim` cut off."""
    keys = list(weights)
    simplices, values = [], []
    for key, value, index in zip(keys, weights.values(), K._find(keys), strict=True):
        is_row = isinstance(key, Collection) and not isinstance(key, str | bytes)
        if index >= 0 or not is_row or limits.allows(len(key) - 1):
            simplices.append(key)
            values.append(_checked(key, value))
    return _weighted(K, simplices, values)


def _checked(simplex: SimplexLike, value: Any) -> float:
    if is_number(value) and 0 < as_float(value) < math.inf:
        return float(value)
    raise InvalidInputError(
        f"The weight of {brief(simplex)} is {brief(value)}. A weight must be a "
        "positive, finite number: correct it, or leave the simplex out."
    )


def _weighted(
    K: IndexedComplex, simplices: list[SimplexLike], values: list[float]
) -> IndexedComplex:
    weights = np.bincount(K._indices(simplices), values, len(K)).astype(float)
    weights[weights == 0] = 1
    if np.isinf(weights).any():
        _checked(K._at(np.flatnonzero(np.isinf(weights))[:1])[0], math.inf)
    return IndexedComplex(K._labels, K._facets, weights)
