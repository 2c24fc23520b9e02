"""From a complex back to TopoNetX."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import Array, Simplex
from tnx_crosswalk.classes.structure import Structure
from tnx_crosswalk.exceptions import InvalidInputError


def generating(count: int, faces: Array, weighted: bool) -> Array:
    """Return the cells that are none of `faces`, or all if they have weights to tell."""
    return np.flatnonzero((np.bincount(faces, minlength=count) == 0) | weighted)


def to_toponetx(
    structure: Structure,
    cells_at: Callable[[Array], list[Simplex]],
    weights: Array | None,
) -> Any:
    """Build the TopoNetX complex of the same kind."""
    import toponetx

    result = toponetx.SimplicialComplex()
    stated = generating(
        structure.offsets[-1], structure.covers()[0], weights is not None
    )
    for index, simplex in zip(stated, cells_at(stated), strict=True):
        try:
            result.add_simplex(
                simplex, **{} if weights is None else {"weight": float(weights[index])}
            )
        except TypeError:
            raise InvalidInputError(
                f"TopoNetX cannot hold {brief(simplex)}, whose labels cannot be "
                "sorted. Give the nodes labels of one type."
            ) from None
    return result
