"""Telling other libraries' scalars, arrays, series and frames, without importing them."""

import datetime
import sys
from collections.abc import Mapping
from decimal import Decimal
from operator import attrgetter
from typing import Any

import numpy as np

from tnx_crosswalk._utils.types import Array

_ALREADY_PLAIN = frozenset({int, str, float, tuple, frozenset, bool, bytes, list})


def is_pandas(value: object, name: str) -> bool:
    """Tell whether `value` is an instance of pandas' class `name`."""
    pandas = sys.modules.get("pandas")
    try:
        return isinstance(value, attrgetter(name)(pandas))
    except AttributeError:  # not imported, or not yet whole
        return False


def is_frame(value: object) -> bool:
    """Tell whether `value` is a table of pandas, or of any library that speaks Arrow."""
    speaks_arrow = hasattr(type(value), "__arrow_c_stream__")
    one_column = hasattr(type(value), "dtype") or hasattr(type(value), "chunks")
    return is_pandas(value, "DataFrame") or (speaks_arrow and not one_column)


def is_array(value: object) -> bool:
    """Tell whether `value` is an array or a tensor of some library."""
    return hasattr(type(value), "__array__") and not isinstance(value, Mapping)


def to_numpy(array: Any) -> Array:
    """Return an array of any library as NumPy's, with None where it is masked."""
    if np.ma.is_masked(array):
        cells = np.array(array.data, object if array.dtype.kind not in "mM" else None)
        cells[array.mask] = None
        return cells
    try:
        return np.asarray(array)
    except (TypeError, RuntimeError):  # a tensor on a GPU, or with a gradient
        return np.asarray(array.tolist())


def plain(value: Any) -> Any:
    """Return a scalar of any array library as Python's own. A date stays a date."""
    if type(value) in _ALREADY_PLAIN:
        return value
    if not isinstance(value, np.generic):
        if hasattr(type(value), "as_py"):
            return value.as_py()
        if not is_array(value) or getattr(value, "ndim", 0) != 0:
            return value
        if (array := to_numpy(value)).ndim:
            return value
        if not isinstance(value := array[()], np.generic):
            return value
    item = value.item()
    if value.dtype.kind in "mM" and isinstance(item, int):  # finer than Python's
        if np.datetime_data(value.dtype.str)[0] != "ns":
            return value
        import pandas as pd

        return (pd.Timestamp if value.dtype.kind == "M" else pd.Timedelta)(value)
    return item


def plain_list(array: Array) -> list[Any]:
    """Do as ``array.tolist()``, which alone would turn some dates into integers."""
    if array.dtype.kind not in "mM":
        return array.tolist()
    return list(map(plain if array.ndim == 1 else plain_list, array))


def is_missing(value: Any) -> bool:
    """Tell whether a plain value is None, NaN, NA, NaT or the empty string."""
    if isinstance(value, str):
        return not value
    if isinstance(value, float | Decimal | datetime.datetime):
        return bool(value != value)
    return value is None or value is getattr(sys.modules.get("pandas"), "NA", None)


def as_series(value: Any) -> Any:
    """Return values that carry their labels as a pandas Series; otherwise None."""
    if hasattr(type(value), "to_series") and getattr(value, "indexes", None):  # xarray
        return value.to_series() if value.ndim == 1 else None
    if is_pandas(value, "DataFrame") and value.shape[1] == 1:
        return value.iloc[:, 0]
    return value if is_pandas(value, "Series") else None


def has_default_index(index: Any) -> bool:
    """Tell whether a pandas index only counts its rows, as it does if none was given."""
    counts = is_pandas(index, "RangeIndex") and index.start == 0 and index.step == 1
    return counts and index.name is None
