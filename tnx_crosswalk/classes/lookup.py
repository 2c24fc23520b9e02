"""From the cells that a user names to their positions."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence, Set

import numpy as np

from tnx_crosswalk._utils.interop import is_array, plain_list, to_numpy
from tnx_crosswalk._utils.types import IntArray
from tnx_crosswalk.classes.labels import LabelIndex
from tnx_crosswalk.classes.numbered import NumberedCell
from tnx_crosswalk.classes.structure import Structure


def find_positions(
    structure: Structure, index: LabelIndex, items: Sequence[object]
) -> IntArray:
    """Return the position of each item, which is a cell or a bare label; -1 if it is absent.

    An item that could be either, such as a tuple, is the cell if the complex has that.
    """
    positions = np.fromiter(map(index.code, items), np.int64, len(items))

    # Items are located in batches that have one size, and are all ordered or all sets.
    # A batch holds their indices in `items`, and their nodes.
    batches: dict[tuple[int, bool], tuple[list[int], list[list[int]]]]
    batches = defaultdict(lambda: ([], []))
    for i, item in enumerate(items):
        row = list(map(index.code, listed_labels(item)))
        if isinstance(item, NumberedCell):
            positions[i] = structure.locate_numbered(row, item.number)
        elif row and min(row) >= 0:
            ordered = not isinstance(item, Set)
            indices, rows = batches[len(row), ordered]
            indices.append(i)
            rows.append(row)

    for (_, ordered), (indices, rows) in batches.items():
        as_cells = structure.locate(np.array(rows), ordered)
        positions[indices] = np.where(as_cells >= 0, as_cells, positions[indices])
    return positions


def listed_labels(item: object) -> Collection[object]:
    """Return the labels that `item` lists. A bare label, a mapping and a mask list none."""
    if type(item) is tuple:
        return item
    if isinstance(item, str | bytes | Mapping):
        return ()
    if isinstance(item, list) and all(isinstance(entry, bool) for entry in item):
        return ()
    if is_array(item):
        array = to_numpy(item)
        lists_labels = array.ndim > 0 and array.dtype != bool
        return plain_list(array) if lists_labels else ()
    return list(item) if isinstance(item, Collection) else ()
