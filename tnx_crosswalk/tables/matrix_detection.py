"""Numbers that could be rows of nodes, but look like something else."""

import numpy as np

from tnx_crosswalk._utils.types import Array

ADJACENCY, INCIDENCE = "adjacency", "incidence"


def matrix_kind(values: Array) -> str | None:
    """Tell whether 2-D numbers are an `ADJACENCY` or an `INCIDENCE` matrix, or neither.

    A simplex names each node once, while a matrix repeats its zeros and ones.
    """
    height, width = values.shape
    if height < 2 or width < 3 or not values.any():
        return None
    zero, square = values == 0, height == width
    hollow = square and zero.diagonal().all()
    symmetric = square and np.array_equal(values, values.T)
    laplacian = symmetric and not values.sum(axis=1).any()
    # Ids from 1 that are padded with zeros have these only at the end of a row.
    padded = (zero[:, :-1] <= zero[:, 1:]).all() and values.max() > 1
    sparse = np.mean(zero.sum(axis=1) > 1) > 0.5 and not padded
    binary = (zero | (np.abs(values) == 1)).all()
    if not (sparse or binary or laplacian or (hollow and (symmetric or width > 3))):
        return None
    return ADJACENCY if hollow or symmetric else INCIDENCE


def matrix_advice(shape: tuple[int, ...]) -> str:
    """Name the calls that take a matrix of this shape."""
    incidence = (
        "from_incidence_matrix(X) if it has a row for each node and a column for each "
        "group"
    )
    if shape[-1] - shape[0] not in (0, 1):  # one column may hold the labels
        return f"Call {incidence}"
    return f"Call from_adjacency_matrix(X) if it links nodes to nodes, or {incidence}"


def doubt_about(values: Array) -> str | None:
    """Say what else the rows of this integer array could mean, if anything."""
    height, width = values.shape
    if height < 2:
        return None
    if height == 2 and (
        width > 3 or min(map(len, map(np.unique, values))) < width == 3
    ):
        return (
            f"These 2 rows were read as simplices of {width:,} nodes. If they are an "
            "edge index, with one edge per column, pass the transpose, X.T."
        )
    if width == 2 and height > 2 and np.isin(values, (0, 1)).all():
        return (
            f"These zeros and ones were read as nodes. {matrix_advice(values.shape)}."
        )
    if (filler := padding_of(values)) is not None:
        return (
            f"{filler} was read as a node. If it only pads the rows, pass "
            f"numpy.ma.masked_equal(X, {filler})."
        )
    return None


def padding_of(values: Array) -> int | None:
    """Return the integer that seems to fill up the shorter rows, if one does."""
    least = int(values.min(initial=1))
    if least > 0 or values.shape[1] < 2:
        return None
    filled = values == least
    if least == -1 and not filled.all():
        return least
    trailing = (filled[:, :-1] <= filled[:, 1:]).all() and not filled[:, 0].any()
    outlying = least < -1 and ((values >= 0) | filled).all()
    return least if trailing and (outlying or filled[:, -2].any()) else None
