"""Node labels, and the integer codes that stand for them."""

import operator
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.exceptions import InvalidInputError


def ordered_labels(occurrences: Iterable[Hashable]) -> list[Hashable]:
    """Return the distinct labels: sorted if possible, else as they first appear."""
    try:
        labels: list[Any] = [
            label.item() if isinstance(label, np.number | np.str_) else label
            for label in dict.fromkeys(occurrences)
        ]
    except TypeError as error:
        raise InvalidInputError(
            f"A node label must be hashable ({error}). Use tuples in place of lists, "
            "and check that the rows are not nested one level too deep."
        ) from None
    for label in labels:
        if isinstance(label, float) and label != label:
            raise InvalidInputError(
                f"{brief(label)} cannot be a node label, as it does not equal itself. "
                "Drop the missing values from the rows."
            )
    try:
        ordered = sorted(labels)
        # Sets sort without complaint, though their order is only partial.
        return ordered if all(map(operator.lt, ordered, ordered[1:])) else labels
    except TypeError:
        return labels


def label_array(labels: Sequence[Hashable]) -> Array:
    """Store labels as machine integers where they all are such, else as objects."""
    if set(map(type, labels)) <= {int}:
        try:
            return np.array(labels, np.int64)
        except OverflowError:
            pass
    return np.fromiter(labels, object, len(labels))


def encode(labels: Sequence[Hashable], occurrences: Iterable[Hashable]) -> Array:
    """Replace each occurrence of a label by its position in `labels`."""
    if set(map(type, labels)) <= {int} and labels == list(range(len(labels))):
        return np.fromiter(occurrences, np.int32)
    code = dict(zip(labels, range(len(labels)), strict=True))
    return np.fromiter(map(code.__getitem__, occurrences), np.int32)
