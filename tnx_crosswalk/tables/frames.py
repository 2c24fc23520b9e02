"""The tables that programs hold: rows, arrays, frames, records, and columns by name."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple, Self
from zoneinfo import ZoneInfo

import numpy as np

from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.interop import (
    has_default_index,
    is_array,
    is_frame,
    is_mapping,
    is_missing,
    is_pandas,
    plain,
    plain_list,
    to_numpy,
)
from tnx_crosswalk._utils.types import Label
from tnx_crosswalk.classes.labels import encode_integers
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.tables import vocabulary
from tnx_crosswalk.tables.clocks import may_crash
from tnx_crosswalk.tables.columns import Column, column_of, is_list
from tnx_crosswalk.tables.table import Row, Table

if TYPE_CHECKING:
    import pandas as pd

#: A mapping with more keys than this holds named groups, whatever some of them are called.
_MAX_COLUMNS_OF_MAPPING = 99


class _NamedColumns(NamedTuple):
    """The name and the cells of each column. `named` is false if the names only count."""

    columns: list[tuple[Label, Any]]
    named: bool = True
    index_start: int | None = None


@dataclass(eq=False)
class Frame(Table):
    """A table held by columns, each of any library. Only those in use are converted."""

    parts: list[Any]

    @property
    def max_row_length(self) -> int:
        """The number of parts."""
        return len(self.parts)

    def cells_of(self, part: slice) -> list[Row]:
        """Return some rows."""
        columns = [_plain_cells(cells[part]) for cells in self.parts]
        return list(map(list, zip(*columns, strict=True)))

    def column(self, place: int) -> Column:
        """Convert one part."""
        return column_of(self.parts[place])

    def after(self, count: int) -> Self:
        """Drop the first rows."""
        parts = [cells[count:] for cells in self.parts]
        return replace(self, parts=parts, lines=self.lines[count:])


@dataclass(eq=False)
class Listed(Table):
    """A table held by rows: a list of them, or a 2-D array of numbers."""

    data: Any

    @cached_property
    def max_row_length(self) -> int:
        """The length of the longest row."""
        rows = self.data[:1] if isinstance(self.data, np.ndarray) else self.data
        return max(map(len, rows), default=0)

    def cells_of(self, part: slice) -> list[Row]:
        """Return some rows."""
        rows = self.data[part]
        if isinstance(rows, np.ndarray):
            rows = rows.tolist()
        are_plain = set(map(type, chain.from_iterable(rows))) <= {int, str}
        if are_plain:
            return list(map(list, rows))
        return list(map(_plain_cells, rows))

    def column(self, place: int) -> Column:
        """Gather one column."""
        if isinstance(self.data, np.ndarray):
            return column_of(self.data[:, place])
        return column_of(
            [row[place] if place < len(row) else None for row in self.data]
        )

    def after(self, count: int) -> Self:
        """Drop the first rows."""
        return replace(self, data=self.data[count:], lines=self.lines[count:])

    def encode(self, places: Sequence[int], integers: bool = False) -> Rows:
        """Take whole rows without gathering the columns."""
        if len(places) == self.max_row_length and isinstance(self.data, list):
            return Rows.of_labels(self.data, padded=True)
        whole = len(places) == self.max_row_length and not np.ma.is_masked(self.data)
        if whole and self.data.dtype.kind in "iu":
            return Rows.of_array(*encode_integers(np.asarray(self.data)))
        return super().encode(places, integers)


def is_table(X: Any) -> bool:
    """Tell whether `X` names its columns, where it could also be taken for rows."""
    if is_frame(X) or (isinstance(X, np.ndarray) and X.dtype.names):
        return True
    if is_mapping(X):
        return len(X) <= _MAX_COLUMNS_OF_MAPPING and vocabulary.are_a_header(list(X))
    if not isinstance(X, list | tuple) or not X:
        return False
    fields = getattr(X[0], "_fields", None)
    if fields:
        has_attribute = any(map(vocabulary.is_attribute, fields))
        return has_attribute or bool(vocabulary.declared_nodes(fields))
    return _is_record(X[0])


def as_table(X: object) -> Table:
    """Return the table that `X` holds. Plain rows and arrays have no names."""
    columns, named, index = _columns_of(X)
    names = [name for name, _ in columns]
    parts = [_sliceable(cells) for _, cells in columns]
    if any(part is None for part in parts) or len(set(map(len, parts))) > 1:
        raise InvalidInputError(
            f"The columns {brief(names)} must be lists of one length. If each is a "
            "simplex, pass list(X.values())."
        )
    lines = range(len(parts[0]) if parts else 0)
    return Frame(parts, lines=lines, names=names if named else None, index=index)


def _columns_of(X: Any) -> _NamedColumns:
    if is_pandas(X, "DataFrame"):
        return _pandas_columns(X)
    if is_frame(X):
        return _arrow_columns(X)
    if is_mapping(X):
        return _NamedColumns(list(X.items()))
    if isinstance(X, np.ndarray) and X.dtype.names:
        return _NamedColumns([(name, X[name].ravel()) for name in X.dtype.names])
    if is_array(X):
        array = to_numpy(X)
        if array.ndim == 2:
            return _NamedColumns(list(enumerate(array.T)), named=False)
    if isinstance(X, Iterable) and not isinstance(X, str | bytes):
        return _record_columns(X)
    raise InvalidInputError(
        f"{type(X).__name__} {brief(X)} is no table. Pass a data frame, records or "
        "rows; to open a file, use read_complex."
    )


def _pandas_columns(frame: "pd.DataFrame") -> _NamedColumns:
    """Return a frame's columns, and then the levels of its index that are no columns too."""
    columns = [(name, cells.array) for name, cells in frame.items()]
    if has_default_index(frame.index):
        return _NamedColumns(columns, named=not has_default_index(frame.columns))

    levels = [
        ("" if name is None else name, frame.index.get_level_values(level).array)
        for level, name in enumerate(frame.index.names)
        if name is None or name not in frame.columns
    ]
    return _NamedColumns(columns + levels, index_start=len(columns) if levels else None)


def _arrow_columns(frame: object) -> _NamedColumns:
    """Return the columns of any frame that Arrow can take."""
    import pyarrow as pa

    table = pa.table(frame)
    columns = list(zip(table.column_names, table.columns, strict=True))
    # pandas stores an index of evenly spaced integers as a range, and in no column.
    for index in (table.schema.pandas_metadata or {}).get("index_columns", ()):
        if not isinstance(index, dict) or index["name"] in (None, *table.column_names):
            continue
        bounds = index["start"], index["stop"], index["step"]
        if len(range(*bounds)) == len(table):
            columns.append((index["name"], np.arange(*bounds)))
    return _NamedColumns(columns)


def _record_columns(rows: Iterable[object]) -> _NamedColumns:
    """Return a column for each field that any record has. A plain row numbers its fields."""
    records = list(map(_as_record, rows))
    names = list(dict.fromkeys(chain.from_iterable(records)))
    columns = [(name, [record.get(name) for record in records]) for name in names]
    return _NamedColumns(columns, named=names != list(range(len(names))))


def _sliceable(cells: Any) -> Any:
    """Return a column in a form that is sliced by position; None if it is no column."""
    if is_pandas(cells, "Series") or is_pandas(cells, "Index"):
        cells = cells.array
    cells = _safe_to_iterate(cells)
    if is_pandas(cells, "arrays.NumpyExtensionArray"):
        return np.asarray(cells)
    if not is_list(cells):
        return None
    return cells if is_array(cells) or isinstance(cells, list) else list(cells)


def _safe_to_iterate(cells: Any) -> Any:
    """Move early dates from a zone of pytz, in which pandas 2 crashes, to that of zoneinfo."""
    is_categorical = is_pandas(cells, "Categorical")
    dates = cells.categories.array if is_categorical else cells
    if not is_pandas(dates, "arrays.DatetimeArray") or not may_crash(dates, dates.tz):
        return cells
    dates = dates.tz_convert(ZoneInfo(dates.tz.zone))
    return dates.take(cells.codes, allow_fill=True) if is_categorical else dates


def _plain_cells(cells: Any) -> list[Any]:
    if hasattr(cells, "to_pylist"):
        cells = cells.to_pylist()
    elif isinstance(cells, np.ndarray):
        cells = plain_list(to_numpy(cells))
    return list(map(_plain_cell, cells))


def _plain_cell(cell: Any) -> object:
    """Return a cell as Python's own value, or "" if it is missing."""
    if is_array(cell) and is_list(cell) and hasattr(cell, "tolist"):
        return cell.tolist()
    value = plain(cell)
    return "" if is_missing(value) else value


def _is_record(row: object) -> bool:
    is_instance = dataclasses.is_dataclass(row) and not isinstance(row, Iterable | type)
    return is_instance or isinstance(row, Mapping)


def _as_record(row: Any) -> Mapping[Any, Any]:
    if isinstance(row, Mapping):
        return row
    if hasattr(row, "_asdict"):
        return row._asdict()
    if _is_record(row):
        return {each.name: getattr(row, each.name) for each in dataclasses.fields(row)}
    if not is_list(row):
        raise InvalidInputError(
            f"{brief(row)} is no row of a table. Give each row as a record or a list."
        )
    return dict(enumerate(plain_list(to_numpy(row)) if is_array(row) else row))
