"""Reading and checking the weights that an attribute or a mapping gives, for `weigh`.

A weight is a positive, finite number. No link uses the weight of a node, so an invalid
attribute on a node gives a note instead of an error.
"""

import datetime
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import chain, compress, repeat
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

import numpy as np

from tnx_crosswalk._utils.checks import (
    as_float,
    brief,
    is_integer,
    is_number,
    listed_attributes,
    warn,
)
from tnx_crosswalk._utils.interop import (
    has_default_index,
    is_array,
    is_mapping,
    plain,
    to_numpy,
)
from tnx_crosswalk._utils.messages import advise, mention, message_of
from tnx_crosswalk._utils.types import FloatArray, IntArray, Label, Simplex, SimplexLike
from tnx_crosswalk.classes.complex import (
    IndexedComplex,
    metadata_of,
    resolved_metadata,
)
from tnx_crosswalk.classes.groups import ByGroup, ByNode
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.classes.numbered import NumberedCell, is_node
from tnx_crosswalk.classes.values import Located, labelled_series, locate, require_found
from tnx_crosswalk.classes.weights import IGNORED_NODE_WEIGHTS, CellWeights
from tnx_crosswalk.exceptions import InvalidInputError

if TYPE_CHECKING:
    import pandas as pd

#: The attributes of one cell, by name. A name may be of any hashable type.
Attributes: TypeAlias = Mapping[Any, object]
#: Weights by simplex, which have not been checked yet.
WeightMapping: TypeAlias = "Mapping[SimplexLike, object] | pd.Series"


_UNUSED_WEIGHTS = (
    "The input has weights, which were not used. To use them, make the complex with "
    + advise(weight="weight")
    + "."
)

#: The values of the attribute "weight" that leave a cell as it is.
_UNIT_WEIGHTS = frozenset([None, 1])


class MissingAttribute(InvalidInputError):
    """No simplex has the attribute that should give the weights."""


def missing_attribute(name: str, present: Iterable[Label]) -> InvalidInputError:
    """Return the error for a weight attribute that is not among those `present`."""
    return MissingAttribute(
        mention("weight")
        + f"={name!r}: no simplex has that attribute. Those present: {listed_attributes(present)}."
    )


def _checked_weight(simplex: SimplexLike, value: object) -> float:
    """Return the weight of `simplex` as a float, if it is positive and finite."""
    number = as_float(value)
    if 0 < number < math.inf:
        return number
    raise _invalid_weight(simplex, value)


def _invalid_weight(simplex: SimplexLike, value: object) -> InvalidInputError:
    return InvalidInputError(
        f"The weight of {brief(simplex)} is {brief(value)}. A weight must be a "
        "positive, finite number: correct it, or leave the simplex out."
    )


def check_weight(weight: object, X: object = None) -> "str | WeightMapping | None":
    """Return the argument ``weight=`` as None, an attribute's name or weights by simplex.

    Values without labels are taken in the order of `X`, which must then be an
    `IndexedComplex`: no other input has an order of its simplices.
    """
    if weight is None or isinstance(weight, str) or is_mapping(weight):
        return weight

    series = labelled_series(weight, "weight")
    if series is not None and not has_default_index(series.index):
        repeated = series.index[series.index.duplicated()]
        if len(repeated):
            warn(
                f"weight has several values for {brief(repeated[0])}, "
                "which add up. To confirm this, pass weight.groupby(weight.index).sum()."
            )
        return series

    if is_array(weight):
        values = to_numpy(weight)
    elif isinstance(weight, list):
        values = np.array(weight, object)
    else:
        raise InvalidInputError(
            "weight must be a name, such as 'weight', or a mapping from simplex to "
            f"number, not {brief(weight)}."
        )
    if not isinstance(X, IndexedComplex) or values.shape != (len(X),):
        raise InvalidInputError(
            f"These {values.size:,} weights do not say which simplices they belong to. "
            "Name a column or an attribute, or pass "
            + mention("weight")
            + "=dict(zip(map(tuple, rows), values)). Only an IndexedComplex "
            "takes one value per simplex, in its order."
        )
    return dict(zip(X, values.tolist(), strict=True))


def check_count_weight(weight: str | None) -> str | None:
    """Return the `weight` of rows without attributes, which is None or "count"."""
    if weight not in (None, "count"):
        raise missing_attribute(str(weight), ["count"])
    return weight


def split_weight(weight: object) -> "tuple[Any, WeightMapping | None]":
    """Split ``weight=`` into a column or attribute, and weights by simplex.

    The first is a name or a column's position. At least one of the two is None.
    """
    if weight is None or isinstance(weight, str) or is_integer(weight):
        return weight, None
    return None, check_weight(weight)


def unused_weight_notes(records: Sequence[Attributes]) -> tuple[str, ...]:
    """Return a note if any of the `records` has a weight, for a complex that is made without."""
    try:
        # This stops at the first weight, and runs no Python code for each record.
        weights = map(dict.get, records, repeat("weight"))  # type: ignore[arg-type]
        all_weigh_one = _UNIT_WEIGHTS.issuperset(weights)
    except TypeError:
        # A record is not a dict, or a value cannot be hashed.
        values = (record.get("weight") for record in records)
        all_weigh_one = _UNIT_WEIGHTS.issuperset(filter(is_number, map(plain, values)))
    return () if all_weigh_one else (_UNUSED_WEIGHTS,)


def attribute_weights(
    records: Sequence[Attributes],
    name: str,
    cell_of: Callable[[int], Simplex],
    limits: Limits,
) -> tuple[FloatArray, tuple[str, ...]]:
    """Return the attribute `name` of each record as a weight, 1 by default, and any notes.

    `cell_of` gives the nodes of a record by its index, or none if it belongs to no cell. It
    is called only for an invalid value, which is an error on a cell that `limits` allow,
    and otherwise becomes 0.
    """
    values = np.array([as_float(record.get(name, 1.0)) for record in records], float)
    is_valid = (values > 0) & (values < np.inf)

    notes: tuple[str, ...] = ()
    for row in np.flatnonzero(~is_valid).tolist():
        cell = cell_of(row)
        if not isinstance(cell, NumberedCell):
            # A row may name a node twice.
            cell = tuple(dict.fromkeys(cell))
        if is_node(cell):
            notes = (IGNORED_NODE_WEIGHTS,)
        elif cell and limits.allows(_rank(cell, limits)):
            raise _invalid_weight(cell, records[row][name])
    return np.where(is_valid, values, 0.0), notes


def require_attribute(records: Sequence[Attributes], name: str) -> None:
    """Refuse a weight attribute that none of the `records` has."""
    if not any(name in record for record in records):
        raise missing_attribute(name, chain.from_iterable(records))


def weights_at(
    K: IndexedComplex, positions: IntArray, records: Sequence[Attributes], name: str
) -> CellWeights:
    """Read the attribute `name` of the cells at `positions`, where -1 stands for no cell."""

    def cell_of(row: int) -> Simplex:
        return () if positions[row] < 0 else K.cells_at(positions[[row]])[0]

    if len(K):
        require_attribute(records, name)
    values, notes = attribute_weights(records, name, cell_of, Limits())
    return CellWeights(positions, values, name, notes)


def mapped_weights(
    K: IndexedComplex, weights: WeightMapping, limits: Limits
) -> CellWeights:
    """Look up weights by simplex or by group, without those that `max_dim` has cut off."""
    located = locate(K, weights, "weight", (range(len(K)),), strict=False)
    assert located is not None  # These weights have labels.

    keys = located.keys or K.cells_at(located.positions)
    rows = []
    values = []
    for row, (key, value) in enumerate(zip(keys, located.entries, strict=True)):
        if located.positions[row] >= 0 or not _is_cut_off(K, key, limits):
            rows.append(row)
            values.append(_checked_weight(key, value))

    positions = located.positions[rows]
    require_found(
        K, Located(positions, values, [keys[row] for row in rows]), weights, "weight"
    )
    notes = () if located.doubt is None else (located.doubt,)
    return CellWeights(positions, np.array(values, float), notes=notes)


class WeightsInParts:
    """Weights by cell or by group, for complexes that each hold a part of one input.

    The time that a part takes grows with its own size, however many weights there are.
    """

    def __init__(self, weights: WeightMapping) -> None:
        self._weights = weights
        self._pairs: list[tuple[Any, object]] = list(weights.items())
        self._is_used = np.zeros(len(self._pairs), bool)
        self._rows_by_labels: dict[frozenset[object], list[int]] = {}
        for row, (key, _) in enumerate(self._pairs):
            # A tuple may be one label, or list several.
            readings = [[key], key] if _lists_labels(key) else [[key]]
            for labels in readings:
                self._rows_by_labels.setdefault(_label_set(labels), []).append(row)

    def within(self, K: IndexedComplex) -> WeightMapping:
        """Keep the weights of the cells or the groups that `K` has. Keys keep their meaning."""
        candidates = self._candidates(K)
        keys = [self._pairs[row][0] for row in candidates]
        rows = list(compress(candidates, self._are_in(K, keys)))
        self._is_used[rows] = True

        pairs = [self._pairs[row] for row in rows]
        if isinstance(self._weights, ByGroup):
            return ByGroup(pairs)
        if isinstance(self._weights, ByNode):
            return ByNode(pairs)
        by_key = dict(pairs)
        return by_key if len(by_key) == len(pairs) else _series_of(pairs)

    def unused_keys(self) -> list[Label]:
        """Return the keys that no part has had so far."""
        unused = compress(self._pairs, ~self._is_used)
        return list(dict.fromkeys(key for key, _ in unused))

    def _candidates(self, K: IndexedComplex) -> Sequence[int]:
        """Return the rows whose keys may be in `K`: all, unless it has fewer cells."""
        if len(self._pairs) <= len(K):
            return range(len(self._pairs))
        rows: set[int] = set()
        for labels in chain(K, ([name] for name in K.groups)):
            rows.update(self._rows_by_labels.get(_label_set(labels), ()))
        return sorted(rows)

    def _are_in(self, K: IndexedComplex, keys: list[Any]) -> Iterable[bool]:
        if isinstance(self._weights, ByGroup):
            return [name in K.groups for name in keys]
        if isinstance(self._weights, ByNode):
            keys = [(node,) for node in keys]
        return K.positions(keys, strict=False) >= 0


def _label_set(labels: Iterable[object]) -> frozenset[object]:
    """Return a set that is the same for all ways to name a cell. A date is its midnight."""
    return frozenset(
        datetime.datetime.combine(label, datetime.time())
        if type(label) is datetime.date
        else label
        for label in map(plain, labels)
    )


def _series_of(pairs: list[tuple[Any, object]]) -> "pd.Series":
    """Return weights whose keys repeat, and which add up."""
    import pandas as pd

    keys = pd.Index([key for key, _ in pairs], dtype=object, tupleize_cols=False)
    return pd.Series([value for _, value in pairs], keys, dtype=object)


def _lists_labels(key: object) -> TypeGuard[Collection[Label]]:
    return isinstance(key, Collection) and not isinstance(key, str | bytes)


def is_above_max_dim(key: object, limits: Limits) -> bool:
    """Tell whether a key lists the nodes of a cell that the `limits` leave out."""
    return _lists_labels(key) and not limits.allows(_rank(key, limits))


def _is_cut_off(K: IndexedComplex, key: SimplexLike, limits: Limits) -> bool:
    """Tell whether a key that `K` lacks is a group of its input, or a row above `max_dim`."""
    is_group = metadata_of(K).source_groups.code(key) >= 0
    return is_group or is_above_max_dim(key, limits)


def carried_weights(K: IndexedComplex, name: str) -> CellWeights:
    """Read the weights from an attribute that a complex carries."""
    column = list(resolved_metadata(K).attribute_values(name))
    if all(value is None for _, value in column):
        present = list(metadata_of(K).attribute_names)
        if K.weights is not None:
            present.append("weight")
        raise MissingAttribute(
            message_of(missing_attribute(name, present))
            + " To count groups, or use the weights of a "
            "source, pass " + advise(weight=...) + " where the complex is made from it."
        )

    node_count = len(K.labels)
    positions = []
    records: list[Attributes] = []
    for position, value in column:
        if value is not None:
            positions.append(position)
            records.append({name: value})
        elif position >= node_count:
            # A row without a value still adds 1 to the weight of its cell.
            positions.append(position)
            records.append({})
    return weights_at(K, np.array(positions), records, name)


def _rank(row: Collection[Label], limits: Limits) -> int:
    """Return the rank of the cell that a row becomes. Every hyperedge has rank 1."""
    dim = len(row) - 1
    return dim if limits.close else min(dim, 1)
