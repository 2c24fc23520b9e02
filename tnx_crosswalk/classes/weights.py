"""`weigh`, the one function that gives a complex the weights of its input.

The same rules hold for every source. A cell without a weight weighs 1, and a cell that is
listed several times gets the sum.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import FloatArray, IntArray
from tnx_crosswalk.classes.complex import IndexedComplex, metadata_of, structure_of
from tnx_crosswalk.exceptions import InvalidInputError

#: The note of a reader that has put 0 in place of an invalid weight on a single node.
IGNORED_NODE_WEIGHTS = (
    "The weights of nodes that are not positive numbers were ignored: "
    "no link uses them."
)


class CellWeights(NamedTuple):
    """Weights that have been checked, and matched with the cells of one complex.

    Attributes
    ----------
    positions : numpy.ndarray
        The cell of each value. One may repeat, and -1 stands for no cell.
    values : numpy.ndarray
        Positive numbers, or 0 for an entry that adds nothing.
    name : object
        The user's ``weight=``, if it named the column or attribute that gave the values.
    notes : tuple of str
        What the user should know about them.
    """

    positions: IntArray
    values: FloatArray
    name: object = None
    notes: tuple[str, ...] = ()


def weigh(K: IndexedComplex, weights: CellWeights) -> IndexedComplex:
    """Return `K` with these weights, and with a record of where they came from."""
    is_cell = weights.positions >= 0
    totals = np.bincount(
        weights.positions[is_cell], weights.values[is_cell], minlength=len(K)
    ).astype(float)
    totals[totals == 0] = 1

    overflowed = np.flatnonzero(np.isinf(totals))
    if len(overflowed):
        [cell] = K.cells_at(overflowed[:1])
        raise InvalidInputError(
            f"The weights of {brief(cell)} add up to more than a float holds. "
            "Divide all weights by the same factor."
        )

    metadata = replace(metadata_of(K), weight=recorded_name(weights.name))
    metadata = metadata.with_notes(*weights.notes)
    return IndexedComplex(K.labels, structure_of(K), totals, metadata)


def recorded_name(weight: object) -> str | None:
    """Return what `Metadata.weight` keeps of the user's ``weight=``."""
    # "weight" needs no record, since that name always stands for the weights.
    return weight if isinstance(weight, str) and weight != "weight" else None
