"""What all estimates share: their units, and the sizes of the matrix."""

from typing import NamedTuple

#: Seconds per floating-point operation in a product of dense matrices.
FLOP_SECONDS = 2e-11
#: Seconds to apply one entry of a matrix to one vector.
MATVEC_ENTRY_SECONDS = 1.5e-9
#: Seconds per entry of a sparse matrix that SciPy rearranges a few times.
REARRANGE_ENTRY_SECONDS = 100e-9
#: Bytes of a float64.
FLOAT_BYTES = 8.0
#: The cost of each further vector in SciPy's product with a block, relative to the first.
FURTHER_VECTOR_COST = 0.5


class Cost(NamedTuple):
    """An estimate of time and peak memory."""

    seconds: float
    bytes: float


class Sizes(NamedTuple):
    """What the cost model needs to know of the matrix D − αW.

    Attributes
    ----------
    states : int
        The order of the matrix.
    links : int
        The number of entries of W below its diagonal.
    alpha : float
        The factor α.
    unevenness : float
        The ratio of the weights' arithmetic mean to their geometric mean. It is 1 if they are
        equal, 1.4 if they are uniform, and 1,500 if they span nine orders of magnitude.
    coarse : int
        The number of nodes in the coarse space of conjugate gradients; 0 if there is none.
    """

    states: int
    links: int
    alpha: float = 1
    unevenness: float = 1
    coarse: int = 0
