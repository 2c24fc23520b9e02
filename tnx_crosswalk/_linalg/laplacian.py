"""The linear system of a chain."""

from dataclasses import dataclass

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.types import Array


@dataclass(frozen=True, eq=False)
class System:
    """A = diag(leak) + the Laplacian of ``scale * links``: a leaking resistor network.

    An infinite leak holds its state at 0, and makes its row and column of G = A⁻¹
    zero. Every component must leak somewhere. The diagonal of A is never stored: the
    direct engines rebuild each pivot as a sum of positive terms, as Grassmann, Taksar
    and Heyman do, so each entry of G keeps its digits however near singular A is.
    """

    links: Links
    scale: float
    leak: Array
