"""From the cells that a user names to their positions."""

from collections.abc import Collection, Mapping, Sequence, Set
from typing import Any

import numpy as np

from tnx_crosswalk._utils.interop import is_array, plain_list, to_numpy
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.labels import LabelIndex
from tnx_crosswalk.classes.structure import Structure


def find(structure: Structure, index: LabelIndex, items: Sequence[Any]) -> Array:
    """Return the position of each cell or label, or -1. What could be either is the cell."""
    found = np.fromiter(map(index.code, items), np.int64, len(items))
    groups: dict[tuple[int, bool], tuple[list[int], list[list[int]]]] = {}
    for place, item in enumerate(items):
        if (row := list(map(index.code, _members(item)))) and min(row) >= 0:
            places, rows = groups.setdefault(
                (len(row), not isinstance(item, Set)), ([], [])
            )
            places.append(place)
            rows.append(row)
    for (_, ordered), (places, rows) in groups.items():
        located = structure.locate(np.array(rows), ordered)
        found[places] = np.where(located >= 0, located, found[places])
    return found


def _members(item: Any) -> Collection[Any]:
    """Return the labels that `item` lists; none if it is a label, or holds values."""
    if type(item) is tuple:
        return item
    if isinstance(item, str | bytes | Mapping):
        return ()
    if isinstance(item, list) and all(isinstance(each, bool) for each in item):
        return ()
    if is_array(item):
        array = to_numpy(item)
        return plain_list(array) if array.ndim and array.dtype != bool else ()
    return list(item) if isinstance(item, Collection) else ()
