"""The one way in: `as_complex`."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import ComplexLike
from tnx_crosswalk.adapters.rows import from_rows
from tnx_crosswalk.adapters.weights import missing_attribute, weigh_by_mapping
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import MAX_SIMPLICES, Limits
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.registry import find_adapter


def as_complex(
    X: ComplexLike,
    *,
    max_dim: int | None = None,
    max_simplices: int | None = MAX_SIMPLICES,
    weight: str | Mapping[Any, float] | None = None,
) -> IndexedComplex:
    """Take a snapshot of a complex, a graph or a list of simplices.

    Every function calls this on its first argument. Call it yourself to set the
    options, or to convert once for several functions.

    Parameters
    ----------
    X : complex
        A TopoNetX ``SimplicialComplex``; a networkx graph, for its clique complex; an
        iterable of rows of nodes or a 2-D integer array, for their closure; an XGI
        complex or hypergraph; a GUDHI ``SimplexTree``; an `IndexedComplex`; or a type
        added with `register_adapter`. It is never changed.
    max_dim : int, optional
        Keep the simplices up to this dimension; 2 stops at triangles.
    max_simplices : int or None, default 20_000_000
        Refuse to build a larger complex. None lifts the limit.
    weight : str or mapping, optional
        An attribute name, or a mapping from simplex to positive weight. A simplex
        without a weight has 1, and repeated simplices add theirs. Rows and hyperedges
        have the attribute ``"count"``: how many of them contain the simplex.

    Returns
    -------
    IndexedComplex
        `X` itself if it is one and the options change nothing.

    Raises
    ------
    InvalidInputError
        If `X` is no simplicial complex, or a weight is not positive and finite.
    TooLargeError
        If the complex would pass `max_simplices` or the free memory.

    Examples
    --------
    >>> cw.as_complex(nx.karate_club_graph()).shape
    (34, 78, 45, 11, 2)
    >>> cw.as_complex([range(30)], max_dim=2).shape
    (30, 435, 4060)
    """
    limits = Limits(max_dim, max_simplices)
    if isinstance(weight, Mapping):
        K = as_complex(X, max_dim=max_dim, max_simplices=max_simplices)
        return weigh_by_mapping(K, weight, limits)
    if weight is not None and not isinstance(weight, str):
        raise InvalidInputError(
            "weight must be an attribute name or a mapping from simplex to number, "
            f"not {brief(weight)}."
        )
    if isinstance(X, IndexedComplex):
        if weight is not None and (weight != "weight" or X._weights is None):
            raise missing_attribute(weight, [] if X._weights is None else ["weight"])
        if limits.allows(X.dim):
            return X
        return X._restrict(np.arange(len(X)) < X._span(limits.max_dim).stop)

    adapter = find_adapter(type(X)) or from_rows
    options: dict[str, Any] = {
        "max_dim": max_dim,
        "max_simplices": max_simplices,
        "weight": weight,
    }
    named = inspect.signature(adapter).parameters
    result = adapter(X, **{key: options[key] for key in options if key in named})
    if result is None or type(result) is type(X):
        raise InvalidInputError(
            f"The adapter for {type(X).__name__} returned {brief(result)}. "
            "It must return rows of nodes or another kind of complex."
        )
    if "weight" in named:
        options["weight"] = None
    return as_complex(result, **options)
