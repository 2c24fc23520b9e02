"""Rows of nodes in Python's containers, which stand for their closure."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.interop import (
    is_array,
    is_missing,
    plain_list,
    to_numpy,
)
from tnx_crosswalk.adapters.registry import find_adapter
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.tables.frames import Listed
from tnx_crosswalk.tables.table import Table


def iterable_rows(X: Any) -> Table | Rows:
    """Take rows as a table. Sets have no columns and no first row, and so are not one."""
    if is_array(X):
        masked = isinstance(X, np.ma.MaskedArray) and X.dtype.kind in "iuf"
        values = X if masked else to_numpy(X)
        if values.size and (values.ndim == 0 or values.dtype.kind == "c"):
            raise InvalidInputError(
                f"An array must be 2-D and hold one simplex per row, not {brief(X)}."
            )
        if values.ndim == 2 and values.dtype.kind in "biuf":
            return Listed(values, lines=range(len(values)))
        X = plain_list(to_numpy(X)) if values.size else []
    given = X if isinstance(X, list) else list(X)
    kinds = set(map(type, given)) - {list, tuple}
    rows = list(map(as_row, given)) if kinds else given
    whole = [kind for kind in kinds if find_adapter(kind)]
    unordered = isinstance(X, set | frozenset) or any(issubclass(k, Set) for k in kinds)
    if not whole and not unordered:
        return Listed(rows, lines=range(len(rows)))
    notes = [
        warn(
            f"Each {kind.__name__} was read as one simplex, of what iterating it gives. Pass "
            "list(map(set, X)) to confirm, or one at a time for its own complex."
        )
        for kind in whole
    ]
    return replace(
        Rows.of_labels(rows, padded=True, arbitrary=unordered), notes=tuple(notes)
    )


def as_row(row: Any) -> list[Any]:
    """Return one row as a list."""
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
