"""Rows of nodes in Python's containers, which stand for their closure."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from itertools import chain
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief, is_number, warn
from tnx_crosswalk._utils.interop import is_array, is_missing, plain_list, to_numpy
from tnx_crosswalk.adapters.weights import weigh_by_attribute
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.tables import matrix_detection

_TYPED_BY_HAND = 4  # nodes in a row, up to which repeats are no sign of a matrix
_CONFIRM = "To confirm this reading, pass list(map(set, X))."


def iterable_rows(X: Iterable[Any]) -> Rows:
    """Take an iterable of rows. Missing values are padding."""
    given = X if isinstance(X, list) else list(X)
    kinds = set(map(type, given))
    rows = given if kinds <= {list, tuple} else list(map(_as_row, given))
    unordered = any(issubclass(kind, Set) for kind in kinds)
    coded = Rows.of_labels(
        rows, padded=True, arbitrary=unordered or isinstance(X, set | frozenset)
    )
    even = len(rows) > 1 and len(coded.codes) == len(rows) * coded.sizes.max()
    if even and not unordered and (doubt := _doubt_about(coded)):
        warn(f"{doubt} {_CONFIRM}")
    return coded


def close_records(
    rows: Sequence[Collection[Any]],
    attributes: Sequence[Mapping[Any, Any]],
    nodes: Mapping[Any, Mapping[Any, Any]],
    weight: str | None,
    limits: Limits,
    *,
    arbitrary: bool = False,
) -> IndexedComplex:
    """Close rows that have attributes, given one mapping per row or none at all."""
    count = weight == "count" and not any("count" in each for each in attributes)
    coded = Rows.of_labels(rows, nodes=nodes, arbitrary=arbitrary)
    K = coded.to_complex(limits, count=count)
    if weight is None or count:
        return K
    records = chain(
        zip(rows, attributes, strict=False),
        (((node,), each) for node, each in nodes.items() if each),
    )
    return weigh_by_attribute(K, records, weight, limits)


def _as_row(row: Any) -> list[Any]:
    if isinstance(row, Mapping):
        raise InvalidInputError(
            f"The mapping {brief(row)} stands among rows of nodes. Make every row a "
            "collection of nodes, or every row a record for from_table."
        )
    if is_array(row) and (array := to_numpy(row)).ndim:
        return plain_list(array)
    if isinstance(row, Iterable) and not (
        isinstance(row, str | bytes) or is_array(row)
    ):
        return list(row)
    if is_missing(row):
        return []
    raise InvalidInputError(
        f"{brief(row)} is not a row: each row must be a collection of nodes, as "
        "in [[1, 2, 3], [3, 4]]. Put a single simplex in a list of its own."
    )


def _doubt_about(rows: Rows) -> str | None:
    """Say what else these rows, which are all of one length, could be."""
    codes = rows.codes.reshape(len(rows.sizes), -1)
    width, labels = codes.shape[1], rows.labels
    if width < 3:
        return None
    if labels.dtype == object:
        numeric = np.fromiter(map(is_number, labels), bool, len(labels))
        floats = np.array([isinstance(label, float) for label in labels])
        for weightlike in (numeric, floats) if width == 3 else ():
            if weightlike[codes[:, 2]].any() and not weightlike[codes[:, :2]].any():
                return (
                    "The third entry of each row was read as a node. If it is the weight "
                    "of an edge, call from_table(X, columns=[0, 1], weight=2)."
                )
        if not all(isinstance(label, float | bool) for label in labels):
            return None
    values = labels.astype(float if labels.dtype == object else labels.dtype)[codes]
    kind, wide = matrix_detection.matrix_kind(values), width > _TYPED_BY_HAND
    if kind and wide:
        raise InvalidInputError(
            f"These {len(codes):,} rows of {width:,} numbers are a matrix, not rows of "
            f"nodes. {matrix_detection.matrix_advice(codes.shape)}."
        )
    ordered = np.sort(values, axis=1)
    repeats = ordered[:, 1:] == ordered[:, :-1]
    if kind and (
        (kind == matrix_detection.ADJACENCY and not values.diagonal().any())
        or (len(values) > 2 and labels.tolist() == [0, 1] and values.any(axis=1).all())
    ):
        return f"These numbers were read as nodes. {matrix_detection.matrix_advice(codes.shape)}."
    if len(codes) == 2 and wide and repeats.any():
        return (
            f"These 2 rows were read as simplices of {width:,} nodes. If they are an "
            "edge index, pass the transpose, zip(*X)."
        )
    filled = values == -1
    trailing = (filled[:, :-1] <= filled[:, 1:]).all() and not filled[:, 0].any()
    if labels[0] == -1 and trailing and not (repeats & (ordered[:, 1:] >= 0)).any():
        return (
            "-1 was read as a node. If it only pads the rows, pass "
            "numpy.ma.masked_equal(X, -1)."
        )
    return None
