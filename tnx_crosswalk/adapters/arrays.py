"""Arrays and tensors of any library, with one simplex per row."""

from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.interop import plain_list, to_numpy
from tnx_crosswalk.adapters.rows import iterable_rows
from tnx_crosswalk.classes.labels import PADDING, encode_integers, whole_numbers
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.tables.matrix_detection import (
    doubt_about,
    matrix_advice,
    matrix_kind,
)


def array_rows(X: Any) -> Rows:
    """Take the rows of an array. NaN and masked entries are padding."""
    masked = isinstance(X, np.ma.MaskedArray) and X.dtype.kind in "iuf"
    values = np.asarray(X.data) if masked else to_numpy(X)
    if values.size == 0:
        return Rows.of_labels([])
    if values.ndim == 0 or values.dtype.kind == "c":
        raise InvalidInputError(
            f"An array must be 2-D and hold one simplex per row, not {brief(X)}."
        )
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        return iterable_rows(plain_list(values if not masked else to_numpy(X)))

    missing = np.ma.getmaskarray(X) if masked else np.zeros(values.shape, bool)
    if values.dtype.kind == "f":
        missing = missing | np.isnan(values)
    padded = missing.any()
    if values.dtype.kind == "b" or matrix_kind(np.where(missing, 1 << 6, values)):
        raise InvalidInputError(
            f"This {values.shape[0]:,} by {values.shape[1]:,} array is a matrix, not "
            f"rows of nodes. {matrix_advice(values.shape)}."
        )
    ids = values[~missing] if padded else values
    if values.dtype.kind == "f" and (ids := whole_numbers(ids)) is None:  # type: ignore[assignment]
        weighted = (
            "For edges with weights, call from_table(X, columns=[0, 1], weight=2). "
            if values.shape[1] == 3
            else ""
        )
        raise InvalidInputError(
            f"This array holds fractions, which are no node ids. {weighted}"
            f"{matrix_advice(values.shape)}."
        )
    labels, codes = encode_integers(ids)
    if padded:
        codes, found = np.full(values.shape, PADDING, np.int32), codes
        codes[~missing] = found
    elif doubt := doubt_about(ids):
        warn(f"{doubt} To confirm this reading, pass list(map(set, X.tolist())).")
    return Rows.of_array(labels, codes)
