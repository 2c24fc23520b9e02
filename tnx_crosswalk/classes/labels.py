"""Node labels, and the integer codes that stand for them."""

import contextlib
import datetime
import numbers
import operator
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.interop import is_missing, plain
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.exceptions import InvalidInputError

PADDING = -1  # the code of a missing value


def number_labels(
    given: Iterable[Any], *, padded: bool = False, arbitrary: bool = False
) -> tuple[Array, Array]:
    """Return the distinct labels in order, and the code of each that is `given`.

    Labels are sorted if possible. Otherwise they stay as they first appear, unless that
    order is `arbitrary`, as a set's is. If `padded`, missing values are no labels.
    """
    values = list(given)
    if (kinds := set(map(type, values))) == {int}:
        with contextlib.suppress(OverflowError):
            return encode_integers(np.array(values, np.int64))
    values = values if kinds <= {int, str} else list(map(plain, values))
    labels: list[Any] = list(dict.fromkeys(values))
    if padded:
        labels = [label for label in labels if not is_missing(label)]
    for label in labels:
        if isinstance(label, float) and label != label:
            raise InvalidInputError(
                f"{brief(label)} cannot be a node label, as it does not equal itself. "
                "Remove that node."
            )
    try:
        ordered = sorted(labels)
        # Sets sort without complaint, though their order is only partial.
        total = all(map(operator.lt, ordered, ordered[1:]))
    except TypeError:
        total = False
    if total:
        labels = ordered
    elif arbitrary:
        labels.sort(key=_by_type_and_value)
    code = dict(zip(labels, range(len(labels)), strict=True))
    codes = np.fromiter((code.get(v, PADDING) for v in values), np.int32, len(values))
    return label_array(labels), codes


def encode_rows(
    rows: Sequence[Collection[Any]],
    *,
    nodes: Iterable[Any] | None = None,
    padded: bool = False,
    arbitrary: bool = False,
) -> tuple[Array, Array]:
    """Do as `number_labels` for the rows end to end. `nodes`, if given, has all labels."""
    try:
        seen = list(
            dict.fromkeys(chain.from_iterable(rows) if nodes is None else nodes)
        )
    except TypeError:
        rows = [list(map(_hashable, row)) for row in rows]
        seen = list(dict.fromkeys(chain.from_iterable(rows)))
    labels, codes = number_labels(seen, padded=padded, arbitrary=arbitrary)
    cells = chain.from_iterable(rows)
    if set(map(type, seen)) != {int} or seen != codes.tolist():
        cells = map(dict(zip(seen, codes.tolist(), strict=True)).__getitem__, cells)  # type: ignore[assignment]
    return labels, np.fromiter(cells, np.int32)


def encode_integers(values: Array) -> tuple[Array, Array]:
    """Do as `number_labels` for an array of integers, of any shape."""
    if values.size == 0:
        return np.empty(0, np.int64), np.zeros(values.shape, np.int32)
    least, most = int(values.min()), int(values.max())
    if most - least > 4 * values.size or most >= 2**63:
        labels, codes = np.unique(values, return_inverse=True)
        return labels, codes.astype(np.int32).reshape(values.shape)
    least = 0 if 0 <= least <= values.size else least  # which spares a copy
    places = (
        np.subtract(values, least, dtype=np.int64, casting="unsafe")
        if least
        else values
    )
    used = np.zeros(most - least + 1, bool)
    used[places] = True
    return np.flatnonzero(used) + least, (np.cumsum(used, dtype=np.int32) - 1)[places]


def whole_numbers(values: Array) -> Array | None:
    """Return floats as integers; None if one has a fraction or is not finite."""
    if not (np.isfinite(values) & (values == np.rint(values))).all():
        return None
    exact = 2.0 ** min(np.finfo(values.dtype).nmant + 1, 63)
    if (largest := float(np.abs(values).max(initial=0))) >= exact:
        raise InvalidInputError(
            f"The id {largest:.0f} is too large for {values.dtype}, so different nodes "
            "may have been rounded to one. Load the ids as integers or as text."
        )
    return values.astype(np.int64)


def label_array(labels: Sequence[Hashable]) -> Array:
    """Store labels as machine integers where they all are such, else as objects."""
    if set(map(type, labels)) <= {int}:
        try:
            return np.array(labels, np.int64)
        except OverflowError:
            pass
    return np.fromiter(labels, object, len(labels))


class Nodes(tuple[Hashable, ...]):
    """Labels that stand for several nodes, where a plain tuple would be one simplex."""

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        return Nodes(found) if isinstance(key, slice) else found

    def __add__(self, other: Any) -> Any:
        joined = super().__add__(other)
        return Nodes(joined) if isinstance(other, Nodes) else joined


class LabelIndex(dict[Any, int]):
    """From a label to its code, in whichever library's type the label comes."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        super().__init__(zip(labels, range(len(labels)), strict=True))

    def code(self, label: Any) -> int:
        """Return the code of `label`, or -1."""
        try:
            return self[label]
        except (KeyError, TypeError):
            pass
        label = plain(label)
        spellings = [label]
        if type(label) is datetime.date:
            spellings.append(datetime.datetime.combine(label, datetime.time()))
        elif isinstance(label, datetime.datetime) and not is_missing(label):
            midnight = datetime.datetime.combine(label, datetime.time(), None)
            spellings += [label.date()] * (label == midnight)
        try:
            return next((self[each] for each in spellings if each in self), -1)
        except TypeError:
            return -1


def _hashable(label: Any) -> Hashable:
    try:
        hash(label := plain(label))
    except TypeError:
        remedy = (
            "If the rows are a graph's edges with their data, pass the graph itself."
            if isinstance(label, dict)
            else "Use tuples in place of lists, and check that the rows are not nested "
            "one level too deep."
        )
        raise InvalidInputError(
            f"A node label must be hashable, and {brief(label)} is not. {remedy}"
        ) from None
    return label


def _by_type_and_value(label: Any) -> tuple[str, Any]:
    """Order any labels, alike in every process."""
    if isinstance(label, numbers.Real):
        return "", label
    if isinstance(label, tuple):
        return "tuple", list(map(_by_type_and_value, label))
    if isinstance(label, frozenset):
        return "frozenset", sorted(map(_by_type_and_value, label))
    return type(label).__qualname__, label if isinstance(label, str) else repr(label)
