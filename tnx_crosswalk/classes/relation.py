"""Pairs of a cell and a face, as arrays."""

from dataclasses import dataclass

from tnx_crosswalk._utils.types import Array


@dataclass(frozen=True, eq=False)
class Relation:
    """Weighted links between cells, each listed once. A walk may return one as its W.

    Attributes
    ----------
    faces, cells : numpy.ndarray
        The positions of the two ends of each link.
    weights : numpy.ndarray or None
        The weight of each link; None if all weigh 1.

    Examples
    --------
    >>> links = cw.as_complex([[0, 1]]).cover_relation()
    >>> links.faces.tolist(), links.cells.tolist(), links.weights
    ([0, 1], [2, 2], None)
    """

    faces: Array
    cells: Array
    weights: Array | None = None
