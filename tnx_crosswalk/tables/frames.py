"""The tables that programs hold: frames, records, and columns by name."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import chain
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.interop import (
    is_array,
    is_frame,
    is_missing,
    is_pandas,
    plain,
    plain_list,
    to_numpy,
)
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.tables import names
from tnx_crosswalk.tables.table import Column, Table


def is_table(X: Any) -> bool:
    """Tell whether `X` is a table, where it could also be taken for rows."""
    if is_frame(X) or (isinstance(X, np.ndarray) and X.dtype.names):
        return True
    if isinstance(X, Mapping):
        heads = list(X)
        return len(heads) < 100 and names.are_a_header(heads)
    if not isinstance(X, list | tuple) or not X:
        return False
    if fields := getattr(X[0], "_fields", None):
        return len(names.node_columns(fields)) < len(fields)
    return _is_record(X[0])


def as_table(X: Any) -> Table:
    """Return the table that `X` holds. Plain rows and arrays have numbered columns."""
    if is_pandas(X, "DataFrame"):
        columns = [(name, X.iloc[:, at]) for at, name in enumerate(X.columns)]
        columns += [
            (name, X.index.get_level_values(at))
            for at, name in enumerate(X.index.names)
            if name is not None and name not in X.columns
        ]
    elif is_frame(X):
        import pyarrow as pa

        X = pa.table(X)
        columns = list(zip(X.column_names, X.columns, strict=True))
    elif isinstance(X, Mapping):
        columns = list(X.items())
    elif isinstance(X, np.ndarray) and X.dtype.names:
        columns = [(name, X[name].ravel()) for name in X.dtype.names]
    elif is_array(X) and (array := to_numpy(X)).ndim == 2:
        columns = list(enumerate(array.T))
    elif isinstance(X, Iterable) and not isinstance(X, str | bytes):
        records = list(map(_as_record, X))
        heads = dict.fromkeys(chain.from_iterable(records))
        columns = [(name, [each.get(name) for each in records]) for name in heads]
    else:
        raise InvalidInputError(
            f"{type(X).__name__} {brief(X)} is no table. Pass a data frame, records or "
            "rows; to open a file, use read_complex."
        )
    heights = {len(cells) if _is_list(cells) else None for _, cells in columns}
    if len(heights) > 1 or None in heights:
        raise InvalidInputError(
            f"The columns {brief([name for name, _ in columns])} must be lists of one "
            "length. If each is a simplex, pass list(X.values())."
        )
    named = [name for name, _ in columns] != list(range(len(columns)))
    return Table([_column(*each) for each in columns], max(heights, default=0), named)  # type: ignore[type-var, arg-type]


def exploded(column: Column) -> Column:
    """Return a column of collections as the column of their members."""
    lists = [
        plain_list(to_numpy(cell))
        if is_array(cell)
        else cell
        if _is_list(cell)
        else [cell]
        for cell in column.cells
    ]
    members = _column(column.name, list(chain.from_iterable(lists)))
    rows = np.repeat(column.owners, list(map(len, lists)))[members.owners]
    return Column(column.name, members.cells, rows, lists=True)


def _is_record(row: Any) -> bool:
    is_instance = dataclasses.is_dataclass(row) and not isinstance(row, Iterable | type)
    return is_instance or isinstance(row, Mapping)


def _is_list(cells: Any) -> bool:
    if is_array(cells):
        return getattr(cells, "ndim", 1) > 0
    return isinstance(cells, Sequence | Set) and not isinstance(cells, str | bytes)


def _as_record(row: Any) -> Mapping[Any, Any]:
    if isinstance(row, Mapping):
        return row
    if hasattr(row, "_asdict"):
        return row._asdict()
    if _is_record(row):
        return {each.name: getattr(row, each.name) for each in dataclasses.fields(row)}
    if not _is_list(row):
        raise InvalidInputError(
            f"{brief(row)} is no row of a table. Give each row as a record or a list."
        )
    return dict(enumerate(plain_list(to_numpy(row)) if is_array(row) else row))


def _column(name: Any, cells: Any) -> Column:
    """Return the cells of any library as a column, without the missing ones."""
    import pyarrow as pa

    if isinstance(cells, pa.Array | pa.ChunkedArray):
        return _from_arrow(name, cells)
    if hasattr(cells, "to_arrow"):
        return _from_arrow(name, cells.to_arrow())
    kind = getattr(cells, "dtype", None)
    if is_pandas(cells, "Series") or is_pandas(cells, "Index"):
        if is_pandas(kind, "CategoricalDtype") or is_pandas(kind, "SparseDtype"):
            cells = cells.astype(object)
        elif not isinstance(kind, np.dtype) and hasattr(cells.array, "__arrow_array__"):
            if not is_pandas(kind, "PeriodDtype") and not is_pandas(
                kind, "IntervalDtype"
            ):
                return _from_arrow(name, pa.array(cells))
            cells = cells.astype(object)
    array = to_numpy(cells) if is_array(cells) else np.fromiter(cells, object)
    if array.ndim > 1:
        array = np.fromiter(array, object)
    if array.dtype.kind in "UT":
        return _from_arrow(name, pa.array(array.astype(object), pa.string()))
    if array.dtype.kind in "fmM":
        return _without(name, array, np.isnan(array))
    return _from_objects(name, array) if array.dtype == object else Column(name, array)


def _from_objects(name: Any, cells: Array) -> Column:
    import pandas as pd
    import pyarrow as pa

    column = _without(name, cells, pd.isna(cells))
    kind = pd.api.types.infer_dtype(column.cells, skipna=False)
    try:
        if kind == "string":
            return _from_arrow(name, pa.array(cells, pa.string(), from_pandas=True))
        if kind in ("integer", "floating"):
            values = column.cells.astype(np.int64 if kind == "integer" else float)
            return Column(name, values, column.rows)
    except (OverflowError, UnicodeError, pa.ArrowException):
        pass  # Python's own integers and strings hold more
    cells = np.fromiter(map(plain, cells), object, len(cells))
    column = _without(name, cells, np.fromiter(map(is_missing, cells), bool))
    nested = any(_is_list(c) and not isinstance(c, tuple | frozenset) for c in cells)
    return exploded(column) if nested else column


def _from_arrow(name: Any, cells: Any) -> Column:
    import pyarrow as pa
    import pyarrow.compute as pc

    cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    if pa.types.is_dictionary(cells.type):
        cells = _from_view(cells.dictionary).take(cells.indices)
    cells = _from_view(cells)
    if hasattr(cells.type, "value_type") and not pa.types.is_map(cells.type):
        members = _from_arrow(name, pc.list_flatten(cells))
        sizes = pc.list_value_length(cells).fill_null(0).to_numpy()
        rows = np.repeat(np.arange(len(cells)), sizes)
        if members.lists:
            raise InvalidInputError(
                f"The column {name!r} holds lists of lists. Give each row one list."
            )
        return Column(name, members.cells, rows[members.owners], lists=True)
    if pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type):
        missing = pc.equal(cells, "").fill_null(True).to_numpy(zero_copy_only=False)
        return _without(name, cells, missing)
    missing = cells.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)
    column = _without(name, cells, missing)
    if pa.types.is_nested(cells.type) or getattr(cells.type, "tz", None):
        column.cells = np.fromiter(column.cells.to_pylist(), object)
    else:
        column.cells = column.cells.to_numpy(zero_copy_only=False)
    return column


def _from_view(cells: Any) -> Any:
    """Convert Arrow's string views, for which few of its kernels work."""
    return cells.cast("large_string") if str(cells.type) == "string_view" else cells


def _without(name: Any, cells: Any, missing: Array) -> Column:
    if not missing.any():
        return Column(name, cells)
    rows = np.flatnonzero(~missing)
    return Column(name, cells.take(rows), rows)
