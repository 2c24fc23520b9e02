"""Recognising one value per state: by label where there are labels, else in order."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import as_float, brief, is_number, warn
from tnx_crosswalk._utils.interop import (
    as_series,
    has_default_index,
    is_array,
    plain,
    to_numpy,
)
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.exceptions import InvalidInputError


def is_labelled(given: Any) -> bool:
    """Tell whether `given` is a mapping or a series."""
    return isinstance(given, Mapping) or as_series(given) is not None


def located_values(
    K: IndexedComplex, given: Any, name: str, spans: tuple[range, ...]
) -> tuple[Array, Array]:
    """Return the positions of the simplices that `given` has values for, and these.

    Values without labels must have one of the `spans`.
    """
    if (series := as_series(given)) is not None:
        places = index_places(K, series.index, name, spans)
        if (twice := np.bincount(places, minlength=1) > 1).any():
            warn(
                f"{name} has several values for {brief(K.cells_at([twice.argmax()])[0])}, which "
                f"add up. To confirm this, pass {name}.groupby(level=0).sum()."
            )
        return places, real_array(series, name)
    if isinstance(given, Mapping):
        return K.positions(list(given)), real_array(list(given.values()), name)
    values = real_array(given, name)
    lengths = list(map(len, spans))
    if values.ndim != 1 or len(values) not in lengths:
        counts = " or ".join(f"{count:,}" for count in dict.fromkeys(lengths))
        raise InvalidInputError(
            f"{name} must be a mapping from simplex to number, or hold one value per "
            f"state ({counts}), not an array of shape {values.shape}."
        )
    return _counted(spans, len(values)), values


def index_places(
    K: IndexedComplex, index: Any, name: str, spans: tuple[range, ...]
) -> Array:
    """Return the positions that a pandas index names, or counts if it names none."""
    keys = index.tolist()
    if not has_default_index(index) or len(keys) not in map(len, spans):
        return K.positions(keys)
    found, counted = K.positions(keys, strict=False), _counted(spans, len(keys))
    if (found >= 0).all():
        return found
    if ((found >= 0) & (found != counted)).any():
        warn(
            f"The index of {name} counts from 0, and only some of its numbers are nodes, "
            "so the values were taken in the order of the states. To confirm this, pass "
            f"{name}.to_numpy(); otherwise set the index to the nodes."
        )
    return counted


def _counted(spans: tuple[range, ...], length: int) -> Array:
    """Return the positions of the first span of this length."""
    return next(s.start for s in spans if len(s) == length) + np.arange(length)


def real_array(given: Any, name: str) -> Array:
    """Return `given` as an array of floats. A boolean is 0 or 1, and None is NaN."""
    try:
        values = to_numpy(given) if is_array(given) else np.asarray(given)
    except (TypeError, ValueError):
        values = np.fromiter(given, object)
    if values.dtype.kind in "biuf":
        return values.astype(float, copy=False)
    cells = list(map(plain, values.flat))
    for cell in cells:
        if not (
            is_number(cell) or isinstance(cell, bool) or (cell is None and values.ndim)
        ):
            raise InvalidInputError(
                f"{name} must be a mapping from simplex to number, or an array of real "
                f"numbers, but holds {brief(cell)}."
            )
    numbers = [float(c) if isinstance(c, bool) else as_float(c) for c in cells]
    return np.reshape(numbers, values.shape)
