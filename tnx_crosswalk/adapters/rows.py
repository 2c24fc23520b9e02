"""Rows of nodes and integer arrays, which stand for their closure."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import scipy.sparse as sp
from networkx.classes.reportviews import EdgeView

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.adapters.weights import missing_attribute, weigh_by_attribute
from tnx_crosswalk.classes.closure import close
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.labels import encode, label_array, ordered_labels
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.registry import register_adapter


def from_rows(
    X: Any, *, max_dim: int | None, max_simplices: int | None, weight: str | None
) -> IndexedComplex:
    """Close an iterable of rows. This serves every type that has no adapter."""
    if remedy := _why_not_rows(X):
        raise InvalidInputError(
            f"Cannot make a complex from {type(X).__name__} {brief(X)}. {remedy}"
        )
    rows = [row if type(row) in (list, tuple) else _as_row(row) for row in X]
    return close_rows(rows, Limits(max_dim, max_simplices), count=_counted(weight))


@register_adapter(np.ndarray)
def from_array(
    X: Array, *, max_dim: int | None, max_simplices: int | None, weight: str | None
) -> IndexedComplex:
    """Close the rows of an array."""
    X = np.asarray(X) if isinstance(X, np.matrix) else X
    if (X.dtype.kind in "fbc" and X.size) or X.ndim == 0 or np.ma.is_masked(X):
        raise InvalidInputError(
            "An array must be 2-D and hold one simplex per row, as integers with none "
            f"missing, not {X.dtype} of shape {X.shape}. Use X.astype(int), or "
            "networkx.from_numpy_array(X) for an adjacency matrix."
        )
    if X.ndim != 2 or X.dtype.kind not in "iu":
        return from_rows(
            X.tolist(), max_dim=max_dim, max_simplices=max_simplices, weight=weight
        )
    labels, codes = np.unique(np.asarray(X).ravel(), return_inverse=True)
    sizes = np.full(len(X), X.shape[1])
    limits = Limits(max_dim, max_simplices)
    return IndexedComplex(
        labels, *close(codes, sizes, len(labels), limits, count=_counted(weight))
    )


def close_rows(
    rows: Sequence[Collection[Any]],
    limits: Limits,
    *,
    nodes: Iterable[Any] = (),
    count: bool = False,
) -> IndexedComplex:
    """Close `rows`. `nodes` may name isolated nodes, and comes first in appearance."""
    labels = ordered_labels(chain(nodes, chain.from_iterable(rows)))
    codes = encode(labels, chain.from_iterable(rows))
    sizes = np.fromiter(map(len, rows), np.int64, len(rows))
    lonely = np.flatnonzero(np.bincount(codes, minlength=len(labels)) == 0)
    codes = np.concatenate([codes, lonely])
    sizes = np.concatenate([sizes, np.ones_like(lonely)])
    return IndexedComplex(
        label_array(labels), *close(codes, sizes, len(labels), limits, count=count)
    )


def close_records(
    rows: Sequence[Collection[Any]],
    attributes: Sequence[Mapping[Any, Any]],
    nodes: Mapping[Any, Mapping[Any, Any]],
    weight: str | None,
    limits: Limits,
) -> IndexedComplex:
    """Close rows that have attributes, given one mapping per row or none at all."""
    count = weight == "count" and not any("count" in each for each in attributes)
    K = close_rows(rows, limits, nodes=nodes, count=count)
    if weight is None or count:
        return K
    records = chain(
        zip(rows, attributes, strict=False),
        (((node,), each) for node, each in nodes.items() if each),
    )
    return weigh_by_attribute(K, records, weight, limits)


def _counted(weight: str | None) -> bool:
    if weight not in (None, "count"):
        raise missing_attribute(str(weight), ["count"])
    return weight == "count"


def _why_not_rows(X: Any) -> str | None:
    if isinstance(X, str | bytes | os.PathLike):
        return "To open a file, use read_complex."
    if sp.issparse(X):
        return "For an adjacency matrix, pass networkx.from_scipy_sparse_array(X)."
    if isinstance(X, Mapping) and not isinstance(X, EdgeView):
        return "Pass its keys or its values, whichever are the rows of nodes."
    if hasattr(X, "itertuples"):
        return "For one simplex per row of a table, pass X.itertuples(index=False)."
    if not isinstance(X, Iterable):
        return (
            "Pass a TopoNetX SimplicialComplex, a networkx graph or rows of nodes, "
            "or add its type with register_adapter."
        )
    return None


def _as_row(row: Any) -> list[Any]:
    if isinstance(row, str | bytes) or not isinstance(row, Iterable):
        raise InvalidInputError(
            f"{brief(row)} is not a row: each row must be a collection of nodes, as "
            "in [[1, 2, 3], [3, 4]]. Put a single simplex in a list of its own."
        )
    return row.tolist() if isinstance(row, np.ndarray) else list(row)
