"""Recognising other libraries' scalars, arrays, series and frames, without importing them."""

import datetime
import sys
from collections.abc import Mapping
from decimal import Decimal
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np

from tnx_crosswalk._utils.types import Array

if TYPE_CHECKING:
    import pandas as pd

#: The commonest built-in types, which `plain` returns without a closer look.
_ALREADY_PLAIN = frozenset({int, str, float, tuple, frozenset, bool, bytes, list})

#: The codes of NumPy's timedelta64 and datetime64 in ``dtype.kind``.
_TIME_KINDS = "mM"


def is_pandas(value: object, name: str) -> bool:
    """Tell whether `value` is an instance of pandas' class `name`."""
    pandas = sys.modules.get("pandas")
    try:
        return isinstance(value, attrgetter(name)(pandas))
    except AttributeError:
        # pandas is not imported, or another thread is still importing it.
        return False


def is_frame(value: object) -> bool:
    """Tell whether `value` is a table of pandas, or of any library that exports Arrow."""
    if is_pandas(value, "DataFrame"):
        return True
    exports_arrow = hasattr(type(value), "__arrow_c_stream__")
    is_one_column = hasattr(type(value), "dtype") or hasattr(type(value), "chunks")
    return exports_arrow and not is_one_column


def is_mapping(value: object) -> TypeGuard[Mapping[Any, Any]]:
    """Tell whether `value` is a mapping. SciPy's DOK matrices are dicts, but do not count."""
    # Every sparse matrix of SciPy has `tocsr`.
    return isinstance(value, Mapping) and not hasattr(type(value), "tocsr")


def is_array(value: object) -> bool:
    """Tell whether `value` is an array or a tensor of some library."""
    return hasattr(type(value), "__array__") and not isinstance(value, Mapping)


def to_numpy(array: Any) -> Array:
    """Return an array of any library as NumPy's, with None where it is masked."""
    if np.ma.is_masked(array):
        # An array of times stores None as NaT. Any other must hold objects.
        dtype = None if array.dtype.kind in _TIME_KINDS else object
        entries = np.array(array.data, dtype)
        entries[array.mask] = None
        return entries
    try:
        return np.asarray(array)
    except (TypeError, RuntimeError):
        # A tensor on a GPU, or with a gradient, refuses to be converted directly.
        return np.asarray(array.tolist())


def plain(value: Any) -> Any:
    """Return a scalar of any array library as Python's own. A date stays a date."""
    if type(value) in _ALREADY_PLAIN:
        return value
    if not isinstance(value, np.generic):
        if hasattr(type(value), "as_py"):
            return value.as_py()
        value = _unwrap_scalar(value)
        if not isinstance(value, np.generic):
            return value

    item = value.item()
    # NumPy gives an integer for a time that Python's types cannot hold.
    if value.dtype.kind in _TIME_KINDS and isinstance(item, int):
        return _as_pandas_time(value)
    return item


def _unwrap_scalar(value: object) -> object:
    """Return the content of an array without dimensions, and any other value as it is."""
    if not is_array(value) or getattr(value, "ndim", 0) != 0:
        return value
    array = to_numpy(value)
    if array.ndim:
        return value
    return array[()]


def _as_pandas_time(value: np.generic) -> object:
    """Convert a time in nanoseconds to pandas' type, and leave one in any other unit."""
    unit, _ = np.datetime_data(value.dtype.str)
    if unit != "ns":
        return value
    import pandas as pd

    if value.dtype.kind == "M":
        return pd.Timestamp(value)
    return pd.Timedelta(value)


def plain_list(array: Array) -> list[Any]:
    """Return nested lists of plain values. ``tolist`` would turn some dates into integers."""
    if array.dtype.kind not in _TIME_KINDS:
        return array.tolist()
    if array.ndim == 1:
        return [plain(value) for value in array]
    return [plain_list(row) for row in array]


def is_missing(value: object) -> bool:
    """Tell whether a plain value is None, NaN, NA, NaT or the empty string."""
    if isinstance(value, str):
        return not value
    if isinstance(value, float | Decimal | datetime.datetime):
        # Only NaN and NaT differ from themselves.
        return bool(value != value)
    return value is None or value is getattr(sys.modules.get("pandas"), "NA", None)


def as_series(value: Any) -> "pd.Series | None":
    """Return values that carry their labels as a pandas Series; otherwise None."""
    is_xarray = hasattr(type(value), "to_series") and getattr(value, "indexes", None)
    if is_xarray:
        return value.to_series() if value.ndim == 1 else None
    if is_pandas(value, "DataFrame") and value.shape[1] == 1:
        return value.iloc[:, 0]
    if is_pandas(value, "Series"):
        return value
    return None


def has_default_index(index: "pd.Index") -> bool:
    """Tell whether a pandas index only counts its rows, as it does if none was given."""
    if not is_pandas(index, "RangeIndex"):
        return False
    return index.start == 0 and index.step == 1 and index.name is None
